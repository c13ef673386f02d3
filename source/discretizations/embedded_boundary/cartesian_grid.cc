#include "discretizations/embedded_boundary/cartesian_grid.h"

namespace tideline::embedded_boundary
{
  CartesianGrid::CartesianGrid(const std::vector<GridAxis> &axes)
    : counts{axes[0].size(), axes[1].size()}
    , strides{1, counts[0]}
    , lower({axes[0].lower, axes[1].lower})
    , spacing({axes[0].spacing(), axes[1].spacing()})
    , nodes(2, size())
    , fine(std::min(spacing[0], spacing[1]))
    , coarse(std::max(spacing[0], spacing[1]))
  {
    for (unsigned int axis = 0; axis < 2; ++axis)
      for (unsigned int node = 0; node < size(); ++node)
        nodes[axis][node] = axes[axis].node(index(node, axis));
  }

  unsigned int CartesianGrid::mirrored(const unsigned int node,
                                       const unsigned int axis,
                                       const int          steps) const
  {
    const int last = static_cast<int>(counts[axis]) - 1;
    const int from = static_cast<int>(index(node, axis));
    int       to   = from + steps;
    while (to < 0 || to > last)
      to = to < 0 ? -to : 2 * last - to;
    return node + (to - from) * strides[axis];
  }

  unsigned int CartesianGrid::cell_at(const Point &point) const
  {
    unsigned int cell = 0;
    for (unsigned int axis = 0; axis < 2; ++axis)
      cell += strides[axis] *
              static_cast<unsigned int>(
                std::clamp((point[axis] - lower[axis]) / spacing[axis], 0., counts[axis] - 2.));
    return cell;
  }

  Points to_points(const std::vector<Point> &places)
  {
    Points points(2, places.size());
    for (unsigned int axis = 0; axis < 2; ++axis)
      for (std::size_t i = 0; i < places.size(); ++i)
        points[axis][i] = places[i][axis];
    return points;
  }
} // namespace tideline::embedded_boundary
