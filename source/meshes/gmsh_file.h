#ifndef tideline_meshes_gmsh_file_h
#define tideline_meshes_gmsh_file_h

#include <tideline/meshes/mesh.h>

#include <filesystem>

namespace tideline
{
  /**
   * Reads any version of Gmsh's format. Physical groups of faces become the boundaries. Faults are
   * reported at `origin`, the key that names the file.
   */
  CoarseMesh read_gmsh(const std::filesystem::path &path,
                       unsigned int                 dimension,
                       unsigned int                 space_dimension,
                       const Origin                &origin);
} // namespace tideline

#endif
