#ifndef tideline_meshes_files_formats_h
#define tideline_meshes_files_formats_h

#include "meshes/files/raw_mesh.h"

/** The readers. Each reads all the geometry and all the groups of a file, or throws a MeshFault. */
namespace tideline::files
{
  /** Finds the format by its signature, or else by the file's name. */
  RawMesh read_any(std::string bytes, const ReadOptions &options);

  // These get the bytes of a binary file, or decoded text.
  RawMesh read_gmsh(std::string_view bytes, const ReadOptions &options);
  RawMesh read_vtk(std::string_view bytes, const ReadOptions &options);
  RawMesh read_vtu(std::string_view bytes, const ReadOptions &options);
  RawMesh read_xdmf(std::string_view text, const ReadOptions &options);
  RawMesh read_abaqus(std::string_view text, const ReadOptions &options);
  RawMesh read_medit(std::string_view text, const ReadOptions &options);
  RawMesh read_off(std::string_view text, const ReadOptions &options);
  RawMesh read_ucd(std::string_view text, const ReadOptions &options);
  RawMesh read_unv(std::string_view text, const ReadOptions &options);
  RawMesh read_exodus(std::string bytes, const ReadOptions &options);
  RawMesh read_med(const ReadOptions &options);
  RawMesh read_surface(std::string bytes, const std::string &extension);
} // namespace tideline::files

#endif
