#include "interop/curved_cells.h"

#include <algorithm>
#include <cmath>

namespace tideline
{
  namespace
  {
    /** Weights come from an iteration, and no node is nearly so close to a face without lying on
     * it. */
    constexpr double negligible_weight = 1e-9;
  } // namespace

  CurvedCells::CurvedCells(const OwnMesh                 &mesh,
                           std::vector<Manifold>          manifolds,
                           std::vector<std::vector<Part>> parts)
    : linear(mesh.dimension, mesh.shape, 1)
    , vertices(mesh.vertices)
    , cells(mesh.cells)
    , manifolds(std::move(manifolds))
    , parts(std::move(parts))
  {
    std::vector<std::pair<dealii::BoundingBox<3>, unsigned int>> entries;
    for (const Corners &cell : cells)
      {
        std::vector<dealii::Point<3>> corners;
        for (const unsigned int vertex : cell)
          corners.emplace_back(vertices[vertex]);
        dealii::BoundingBox<3> box(corners);
        box.extend(1e-6 * corners[0].distance(corners.back()));
        entries.emplace_back(box, entries.size());
      }
    boxes = dealii::pack_rtree(entries);
  }

  Place CurvedCells::place(const Place &straight) const
  {
    const auto [cell, point] = locate(straight);
    return parts[cell].empty() ? straight : blend(cell, point);
  }

  std::pair<unsigned int, CurvedCells::Weights> CurvedCells::locate(const Place &straight) const
  {
    double              least_miss = HUGE_VAL;
    unsigned int        best       = 0;
    std::vector<double> best_weights;
    for (auto box = boxes.qbegin(boost::geometry::index::intersects(dealii::Point<3>(straight)));
         box != boxes.qend() && least_miss > negligible_weight / 10;
         ++box)
      {
        std::vector<Place> corners;
        for (const unsigned int vertex : cells[box->second])
          corners.push_back(vertices[vertex]);
        const Place               unit    = linear.pull_back(corners, straight);
        const std::vector<double> weights = linear.shapes(unit).values;
        const double              miss =
          std::max(linear.distance_outside(unit), 0.) +
          (interpolate(corners, weights) - straight).norm() / (corners[0] - corners.back()).norm();
        if (miss < least_miss)
          std::tie(least_miss, best, best_weights) = std::tie(miss, box->second, weights);
      }
    if (!(least_miss < 1e-6))
      throw InputError("a point lies in no cell of the triangulation; do not move its vertices "
                       "after from_triangulation()");

    Weights point;
    double  total = 0;
    for (std::size_t i = 0; i < best_weights.size(); ++i)
      if (best_weights[i] > negligible_weight)
        total += point[cells[best][i]] = best_weights[i];
    for (auto &entry : point)
      entry.second /= total;
    return {best, point};
  }

  Place CurvedCells::blend(const unsigned int cell, const Weights &point) const
  {
    std::vector<Place>  corners;
    std::vector<double> weights;
    Corners             numbers;
    for (const auto &[vertex, weight] : point)
      {
        numbers.push_back(vertex);
        corners.push_back(vertices[vertex]);
        weights.push_back(weight);
      }
    for (const Part &part : parts[cell])
      if (part.corners == numbers)
        return manifolds[part.manifold](corners, weights);
    return blend_borders(cell, point);
  }

  Place CurvedCells::blend_borders(const unsigned int cell, const Weights &point) const
  {
    Place result;
    for (const auto &[vertex, weight] : point)
      result += weight * vertices[vertex];
    for (const Part &part : parts[cell])
      if (part.corners.size() < point.size() &&
          std::all_of(part.corners.begin(), part.corners.end(), [&](const unsigned int vertex) {
            return point.count(vertex) > 0;
          }))
        {
          double share = 0;
          for (const unsigned int vertex : part.corners)
            share += point.at(vertex);
          Weights on_part;
          for (const unsigned int vertex : part.corners)
            on_part[vertex] = point.at(vertex) / share;

          // On a simplex, this power makes the bulge of an edge or a face nearly a polynomial.
          const double fading =
            linear.shape == CellShape::simplex ? std::pow(share, part.corners.size()) : share;
          result += fading * (blend(cell, on_part) - blend_borders(cell, on_part));
        }
    return result;
  }
} // namespace tideline
