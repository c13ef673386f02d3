#ifndef tideline_meshes_files_welding_h
#define tideline_meshes_files_welding_h

#include "meshes/files/raw_mesh.h"

namespace tideline::files
{
  /** Makes one of nodes that are nearer than a thousandth of the shortest edge. */
  void weld(RawMesh &mesh);

  /** Adds the groups of another file whose nodes are among those of `mesh`. */
  void add_groups(RawMesh &mesh, const RawMesh &other);
} // namespace tideline::files

#endif
