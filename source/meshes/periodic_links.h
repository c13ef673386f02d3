#ifndef tideline_meshes_periodic_links_h
#define tideline_meshes_periodic_links_h

#include "meshes/nodal_mesh.h"

namespace tideline
{
  /**
   * Joins the sides that CoarseMesh::periodic_vertices pairs: their faces leave the boundary, and
   * their nodes get common masters. The mesh must be whole.
   */
  void join_periodic_vertices(NodalMesh &mesh);
} // namespace tideline

#endif
