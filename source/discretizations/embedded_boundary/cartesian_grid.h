#ifndef tideline_discretizations_embedded_boundary_cartesian_grid_h
#define tideline_discretizations_embedded_boundary_cartesian_grid_h

#include <tideline/base/points.h>

#include "discretizations/grid_axis.h"

#include <deal.II/base/tensor.h>

#include <array>

namespace tideline::embedded_boundary
{
  using Point = dealii::Tensor<1, 2>;

  /** Stands for a node, a vertex or a segment that does not exist. */
  constexpr unsigned int none = -1U;

  /** The nodes of the box, with x running fastest. Directions and sides count -x, +x, -y, +y. */
  struct CartesianGrid
  {
    explicit CartesianGrid(const std::vector<GridAxis> &axes);

    unsigned int size() const { return counts[0] * counts[1]; }

    unsigned int index(const unsigned int node, const unsigned int axis) const
    {
      return axis == 0 ? node % counts[0] : node / counts[0];
    }

    Point place(const unsigned int node) const { return Point({nodes[0][node], nodes[1][node]}); }

    bool is_on_side(const unsigned int node, const unsigned int side) const
    {
      return index(node, side / 2) == side % 2 * (counts[side / 2] - 1);
    }

    /** None beyond a wall. */
    unsigned int neighbour(const unsigned int node, const unsigned int direction) const
    {
      return is_on_side(node, direction) ? none :
             direction % 2 == 0          ? node - strides[direction / 2] :
                                           node + strides[direction / 2];
    }

    /** The node so many steps along an axis. Beyond a wall lies the mirror image of the inside. */
    unsigned int mirrored(unsigned int node, unsigned int axis, int steps) const;

    /** A cell is named by its lowest node. Its corners go counter-clockwise. */
    std::array<unsigned int, 4> corners(const unsigned int cell) const
    {
      return {cell, cell + 1, cell + 1 + counts[0], cell + counts[0]};
    }

    /** The cell that holds a point, or else the nearest one. */
    unsigned int cell_at(const Point &point) const;

    /** The length along one axis that belongs to a node. */
    double width(const unsigned int node, const unsigned int axis) const
    {
      return spacing[axis] / (is_on_side(node, 2 * axis) || is_on_side(node, 2 * axis + 1) ? 2 : 1);
    }

    /** Calls visit(node) for the nodes of a rectangle around a point. */
    template <typename Visitor>
    void for_each_near(const Point &point, const Point &reach, const Visitor &visit) const
    {
      const auto range = [&](const unsigned int axis) {
        const double at = (point[axis] - lower[axis]) / spacing[axis];
        const double by = reach[axis] / spacing[axis];
        return std::pair<unsigned int, unsigned int>(
          std::clamp<double>(std::ceil(at - by), 0, counts[axis]),
          std::clamp<double>(std::floor(at + by) + 1, 0, counts[axis]));
      };
      const auto [left, right] = range(0);
      for (auto [row, end] = range(1); row < end; ++row)
        for (unsigned int node = row * counts[0] + left; node < row * counts[0] + right; ++node)
          visit(node);
    }

    std::array<unsigned int, 2> counts;
    std::array<unsigned int, 2> strides;
    Point                       lower;
    Point                       spacing;
    Points                      nodes;

    /** The smaller and the larger spacing. */
    double fine;
    double coarse;
  };

  Points to_points(const std::vector<Point> &places);
} // namespace tideline::embedded_boundary

#endif
