#ifndef tideline_algebra_ordering_h
#define tideline_algebra_ordering_h

#include <vector>

namespace tideline
{
  /** For each vertex, its neighbours. */
  using Graph = std::vector<std::vector<unsigned int>>;

  /**
   * Orders the vertices front by front, as Cuthill-McKee does, which keeps matrix-vector products
   * in the cache. In addition, each front is walked from neighbour to neighbour, alongside the
   * previous front. Successive rows then have their entries at the same distances from the
   * diagonal, as SlicedPattern's bands need. Where that fails, as among unstructured
   * tetrahedra, nearby vertices are sorted by their degree, so that slices need little padding.
   */
  std::vector<unsigned int> order_by_fronts(const Graph &graph);
} // namespace tideline

#endif
