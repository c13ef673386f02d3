#ifndef tideline_algebra_ordering_h
#define tideline_algebra_ordering_h

#include <vector>

namespace tideline
{
  /** For each vertex, its neighbours. */
  using Graph = std::vector<std::vector<unsigned int>>;

  /**
   * The vertices front by front, as Cuthill and McKee order them, which keeps products in the
   * cache. Unlike theirs, each front is then walked from neighbour to neighbour, alongside the
   * front before. That gives successive rows the same distances to their columns, which is what
   * SlicedPattern's bands need.
   */
  std::vector<unsigned int> order_by_fronts(const Graph &graph);
} // namespace tideline

#endif
