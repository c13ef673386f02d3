#ifndef tideline_meshes_files_mesh_file_h
#define tideline_meshes_files_mesh_file_h

#include "meshes/files/raw_mesh.h"

namespace tideline
{
  /** Runs `work` on a file in any format that we know. Faults are reported at the key that names
   * it. */
  void with_mesh_file(const files::ReadOptions                  &options,
                      const Origin                              &origin,
                      const std::function<void(files::RawMesh)> &work);

  CoarseMesh read_mesh(const std::filesystem::path &path,
                       unsigned int                 dimension,
                       unsigned int                 space_dimension,
                       const Origin                &origin);
} // namespace tideline

#endif
