#ifndef tideline_meshes_files_coarse_mesh_h
#define tideline_meshes_files_coarse_mesh_h

#include "meshes/files/raw_mesh.h"

namespace tideline::files
{
  /** Groups of faces become the boundaries, and groups of cells the regions. */
  CoarseMesh to_coarse_mesh(RawMesh raw, unsigned int dimension, unsigned int space_dimension);

  /** Throws a MeshFault unless all nodes are finite. */
  void check_nodes(const RawMesh &raw);
} // namespace tideline::files

#endif
