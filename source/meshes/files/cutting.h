#ifndef tideline_meshes_files_cutting_h
#define tideline_meshes_files_cutting_h

#include "meshes/files/raw_mesh.h"

namespace tideline::files
{
  /**
   * Cuts all cells into simplices that fit together, with the groups and the values of their cells.
   * Faces of solids are cut alike. Second-order cells gain nodes on their new edges.
   */
  void cut_into_simplices(RawMesh &mesh);
} // namespace tideline::files

#endif
