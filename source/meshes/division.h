#ifndef tideline_meshes_division_h
#define tideline_meshes_division_h

#include "meshes/mesh_tables.h"

namespace tideline
{
  /**
   * Sets the partitioner and the numbers of a divided mesh, from a process's own cells and those
   * around them. The cells' nodes come with deal.II's numbers and leave with the mesh's. All cells
   * at periodic sides join them.
   */
  void join_parts(NodalMesh              &mesh,
                  std::vector<FineCell>  &cells,
                  const dealii::IndexSet &owned_nodes,
                  MPI_Comm                communicator);
} // namespace tideline

#endif
