#ifndef tideline_meshes_files_mesh_file_h
#define tideline_meshes_files_mesh_file_h

#include <tideline/meshes/mesh.h>

#include <filesystem>

namespace tideline
{
  /** Reads a mesh in any format that we know. Faults are reported at the key that names it. */
  CoarseMesh read_mesh(const std::filesystem::path &path,
                       unsigned int                 dimension,
                       unsigned int                 space_dimension,
                       const Origin                &origin);
} // namespace tideline

#endif
