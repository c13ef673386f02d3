#ifndef tideline_meshes_reshaping_h
#define tideline_meshes_reshaping_h

#include <tideline/formula/formula.h>

#include "meshes/nodal_mesh.h"

namespace tideline
{
  /** Formulas of X, Y and Z that give the nodes of the refined mesh other places before the run. */
  struct Reshaping
  {
    /** The new places. Throws an InputError if a cell would turn flat or inside out. */
    Points apply_to(const NodalMesh &mesh) const;

    /** There is one for each axis, or none. */
    std::vector<Formula> position;
    Origin               origin;
  };
} // namespace tideline

#endif
