#ifndef tideline_discretizations_finite_element_grid_h
#define tideline_discretizations_finite_element_grid_h

#include "assembly/local_mesh.h"
#include "discretizations/discretization.h"

namespace tideline::finite_element
{
  /** Simplices keep their degree; hypercubes are cut into linear pieces. */
  Grid make_grid(const LocalMesh &mesh, const NodalMesh &given);
} // namespace tideline::finite_element

#endif
