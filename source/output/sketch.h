#ifndef tideline_output_sketch_h
#define tideline_output_sketch_h

#include <tideline/discretizations/evaluator.h>

namespace tideline
{
  /** What can be seen of a grid, in few nodes: lines, triangles, or the triangles around a solid.
   */
  struct Sketch
  {
    /** The `lines` are pairs of the grid's nodes, and are kept beside the cells. */
    Sketch(const Grid &grid, std::size_t max_nodes, const std::vector<std::int32_t> &lines = {});

    /** The grid's nodes that are left. The other members count these. */
    std::vector<unsigned int> nodes;

    /** Of two or three corners. A quadrilateral is two triangles, whose last sides are its
     * diagonal. */
    unsigned int               n_corners = 3;
    std::vector<std::uint16_t> cells;
    std::vector<std::uint16_t> front;

    bool has_diagonals = false;
    bool is_thinned    = false;
  };

} // namespace tideline

#endif
