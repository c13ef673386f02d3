#ifndef tideline_meshes_lattice_h
#define tideline_meshes_lattice_h

#include <tideline/meshes/mesh.h>

namespace tideline
{
  /**
   * A grid with vertices at whole numbers, from zero to `counts`. Each cube is one cell, or is cut
   * into simplices around its diagonal (1, 1, 1). Opposite sides are cut alike, so they can be
   * joined.
   */
  CoarseMesh make_lattice(const std::vector<double> &counts, CellShape shape, const Origin &origin);

  /** Whether the value is a whole number above zero. */
  bool is_count(double value);

  /** Removes the vertices that no cell uses. Returns the new index of each. */
  std::vector<unsigned int> drop_unused_vertices(CoarseMesh &mesh);
} // namespace tideline

#endif
