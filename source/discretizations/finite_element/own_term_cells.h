#ifndef tideline_discretizations_finite_element_own_term_cells_h
#define tideline_discretizations_finite_element_own_term_cells_h

#include "assembly/local_mesh.h"

namespace tideline
{
  struct OwnPlace;
}

namespace tideline::finite_element
{
  /** A cell of a LocalMesh, or one of its faces, on which a user's own term acts. */
  struct OwnTermCell
  {
    unsigned int number;
    int          region_id;
    unsigned int face        = 0;
    int          boundary_id = -1;
  };

  /**
   * A term on a face may add to all nodes of its cell. The LocalMesh lists only faces with an owned
   * node, so this looks for them in the `given` one.
   */
  std::vector<OwnTermCell> find_own_term_cells(const OwnPlace  &place,
                                               const LocalMesh &mesh,
                                               const NodalMesh &given);
} // namespace tideline::finite_element

#endif
