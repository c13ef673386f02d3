#include "meshes/point_locator.h"

#include <deal.II/numerics/rtree.h>

#include <boost/iterator/function_output_iterator.hpp>

namespace tideline
{
  struct PointLocator::Tree
  {
    using Entry = std::pair<dealii::BoundingBox<3>, std::size_t>;
    dealii::RTree<Entry> boxes;
  };

  double PointLocator::Seat::value(const double *nodal) const
  {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      sum += weights[i] * nodal[nodes[i]];
    return sum;
  }

  Place PointLocator::Seat::place(const Points &nodal) const
  {
    Place result;
    for (unsigned int axis = 0; axis < nodal.dimension(); ++axis)
      result[axis] = value(nodal[axis]);
    return result;
  }

  PointLocator::PointLocator(Element given, Connectivity given_cells, const Points &positions)
    : element(std::move(given))
    , cells(std::move(given_cells))
    , positions(positions)
  {
    std::vector<Tree::Entry> entries;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      {
        dealii::Point<3> low(place_of(positions, cells[cell][0])), high = low;
        for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
          for (unsigned int i = 1; i < cells.nodes_each; ++i)
            {
              low[axis]  = std::min(low[axis], positions[axis][cells[cell][i]]);
              high[axis] = std::max(high[axis], positions[axis][cells[cell][i]]);
            }
        entries.emplace_back(std::pair(low, high), cell);
      }
    tree = std::make_shared<Tree>(Tree{dealii::pack_rtree(entries)});
  }

  std::pair<Place, double> PointLocator::look_at(const std::size_t cell, const Place &point) const
  {
    const Place          first = place_of(positions, cells[cell][0]);
    dealii::Tensor<2, 3> edges;
    for (unsigned int d = 0; d < element.dimension; ++d)
      edges[d] = place_of(positions, cells[cell][d + 1]) - first;
    dealii::Tensor<2, 3> metric = edges * transpose(edges);
    for (unsigned int d = element.dimension; d < 3; ++d)
      metric[d][d] = 1;

    const Place  unit = invert(metric) * (edges * (point - first));
    const Place  inside({std::max(unit[0], 0.), std::max(unit[1], 0.), std::max(unit[2], 0.)});
    const double total =
      inside[0] + inside[1] + inside[2] + std::max(1 - unit[0] - unit[1] - unit[2], 0.);
    if (element.dimension == positions.dimension() && total < 1 + 1e-12)
      return {unit, 0};
    return {unit, (first + inside / total * edges - point).norm()};
  }

  Place PointLocator::nearest_in(const std::size_t cell, const Place &point) const
  {
    // The point is projected along each edge in turn, which converges to the nearest one.
    const unsigned int    n       = element.dimension + 1;
    std::array<double, 4> weights = {1, 0, 0, 0};
    Place                 result  = place_of(positions, cells[cell][0]);
    for (unsigned int sweep = 0; sweep < 2 * element.dimension; ++sweep)
      for (unsigned int i = 1; i < n; ++i)
        for (unsigned int j = 0; j < i; ++j)
          {
            const Place edge =
              place_of(positions, cells[cell][i]) - place_of(positions, cells[cell][j]);
            const double shift =
              std::clamp((point - result) * edge / (edge * edge), -weights[i], weights[j]);
            weights[i] += shift;
            weights[j] -= shift;
            result += shift * edge;
          }
    return result;
  }

  std::vector<std::size_t> PointLocator::cells_near(const Place &low, const Place &high) const
  {
    std::vector<std::size_t> found;
    tree->boxes.query(boost::geometry::index::intersects(dealii::BoundingBox<3>(
                        std::pair(dealii::Point<3>(low), dealii::Point<3>(high)))),
                      boost::make_function_output_iterator(
                        [&](const Tree::Entry &entry) { found.push_back(entry.second); }));
    return found;
  }

  const PointLocator::Seat &PointLocator::find(const Place &point) const
  {
    // Points mostly come beside the last one.
    auto       best     = look_at(seat.cell, point);
    const auto consider = [&](const Tree::Entry &entry) {
      if (const auto own = best.second > 0 ? look_at(entry.second, point) : best;
          own.second < best.second)
        std::tie(best, seat.cell) = std::pair(own, entry.second);
    };
    namespace index = boost::geometry::index;
    if (best.second > 0)
      tree->boxes.query(index::intersects(dealii::Point<3>(point)),
                        boost::make_function_output_iterator(consider));
    if (best.second > 0)
      tree->boxes.query(index::nearest(dealii::Point<3>(point), 8),
                        boost::make_function_output_iterator(consider));

    seat.nodes    = cells[seat.cell];
    seat.distance = best.second;
    if (element.is_linear_simplex())
      {
        seat.weights = {1 - best.first[0] - best.first[1] - best.first[2],
                        best.first[0],
                        best.first[1],
                        best.first[2]};
        seat.weights.resize(cells.nodes_each);
        return seat;
      }

    // Far outside a curved cell, its map may have no inverse.
    std::vector<Place> nodes;
    for (unsigned int i = 0; i < cells.nodes_each; ++i)
      nodes.push_back(place_of(positions, seat.nodes[i]));
    const Place unit = element.pull_back(nodes, point);
    seat.weights     = element.shapes((unit - best.first).norm() < 0.5 ? unit : best.first).values;
    return seat;
  }
} // namespace tideline
