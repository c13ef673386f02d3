#ifndef tideline_meshes_curve_refinement_h
#define tideline_meshes_curve_refinement_h

#include "meshes/nodal_mesh.h"
#include "meshes/validation.h"

namespace tideline
{
  /** Whether a curve has a vertex at which more than two cells meet. */
  bool is_branched(const CoarseMesh &curve);

  /** As refine(), for the curves that deal.II's meshes do not hold: branched ones, and those in 3D.
   */
  std::vector<Place> refine_curve(NodalMesh        &mesh,
                                  const OuterFaces &is_outer,
                                  unsigned int      n_refinements);
} // namespace tideline

#endif
