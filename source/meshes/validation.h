#ifndef tideline_meshes_validation_h
#define tideline_meshes_validation_h

#include <tideline/meshes/mesh.h>

namespace tideline
{
  /** For each cell and each of its faces, whether no other cell shares it. */
  using OuterFaces = std::vector<bool>;

  /**
   * Gives the cells of a flat mesh a positive orientation. Throws an InputError at what deal.II
   * notices in debug mode only: a cell without area, a twisted one, or a face that more than two
   * cells share. Adds a warning if cells touch but are not joined.
   */
  OuterFaces validate_and_orient(CoarseMesh  &mesh,
                                 unsigned int dimension,
                                 unsigned int space_dimension);
} // namespace tideline

#endif
