#ifndef tideline_meshes_refinement_h
#define tideline_meshes_refinement_h

#include "meshes/nodal_mesh.h"

namespace tideline
{
  /**
   * Has deal.II refine `mesh.coarse` and number the nodes. Fills the cells, the patches, the
   * boundaries and each node's coarse cell. Returns the nodes' places in the straight-sided mesh.
   * Several processes divide the cells, which must then be hypercubes of two or three dimensions.
   */
  std::vector<Place> refine(NodalMesh   &mesh,
                            unsigned int space_dimension,
                            unsigned int n_refinements,
                            MPI_Comm     communicator);
} // namespace tideline

#endif
