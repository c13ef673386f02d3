#include "discretizations/embedded_boundary/shape.h"

#include "base/csv.h"
#include "discretizations/embedded_boundary/band.h"
#include "discretizations/nodal_values.h"
#include "formula/compose.h"

#include <fmt/format.h>

namespace tideline::embedded_boundary
{
  Shape::Shape(const Section &section)
    : origin(section.origin("Level set"))
    , section(section)
  {
    if (const std::string text = section.text("Level set",
                                              "",
                                              "The domain is where this formula is negative. If it "
                                              "uses t, the domain moves as prescribed.");
        !text.empty())
      level_set = substitute(section.parse("Level set", text, field_variables(2)),
                             {{"x", variable("X")}, {"y", variable("Y")}});
    if (!section
           .text("Curve",
                 "",
                 "The closed curve 'x; y', for theta from 0 to 2*pi, bounds the domain. It takes "
                 "the place of a Level set.")
           .empty())
      curve = section.formulas("Curve", "", 2, {"theta"}, "");
    file = section.path("Curve file",
                        "This CSV file holds the corners of a polygon, as rows of x and y. It "
                        "takes the place of a Level set.");
  }

  void Shape::set_up(const CartesianGrid &grid)
  {
    if (int(level_set.has_value()) + int(!curve.empty()) + int(!file.empty()) != 1)
      throw InputError(origin,
                       "the domain needs exactly one of Level set, Curve and Curve file; set one");
    if (level_set)
      return;

    origin = section.origin(curve.empty() ? "Curve file" : "Curve");
    std::vector<Point> corners;
    if (curve.empty())
      for (const std::vector<double> &row : Csv::read(file, origin, 2).rows_named({"x", "y"}))
        corners.push_back(Point({row[0], row[1]}));
    else
      corners = sample_curve(grid);
    polygon.emplace(corners, origin);
  }

  std::vector<Point> Shape::sample_curve(const CartesianGrid &grid) const
  {
    // So many that the chords' error is far below the grid's.
    const std::size_t   n = std::max(32 * (grid.counts[0] + grid.counts[1]), 20000U);
    std::vector<double> angles(n + 1);
    for (std::size_t i = 0; i <= n; ++i)
      angles[i] = 2 * M_PI * (double(i) / double(n));
    Points points(2, n + 1);
    evaluate_each(curve, Arguments().set_array("theta", angles.data()), points);

    std::vector<Point> corners;
    for (std::size_t i = 0; i <= n; ++i)
      if (!std::isfinite(corners.emplace_back(Point({points[0][i], points[1][i]})).norm()))
        throw InputError(origin,
                         fmt::format("is not finite at theta = {:.6g}; check its divisions, roots "
                                     "and logarithms",
                                     angles[i]));
    if ((corners.back() - corners.front()).norm() > 0.01 * grid.fine)
      throw InputError(origin,
                       fmt::format("starts at {} and ends at {}; close it at theta = 2*pi",
                                   points.describe(0),
                                   points.describe(n)));
    corners.pop_back();
    return corners;
  }

  std::vector<char> Shape::contains(const Points &points, const double time) const
  {
    std::vector<char> result(points.size());
    if (polygon)
      {
        for (std::size_t i = 0; i < result.size(); ++i)
          result[i] = polygon->contains(Point({points[0][i], points[1][i]})) ? 1 : 0;
        return result;
      }

    thread_local std::vector<double> levels;
    levels.resize(points.size());
    level_set->evaluate(
      Arguments().set("t", time).set_reference(points), levels.size(), levels.data());
    for (std::size_t i = 0; i < result.size(); ++i)
      if (std::isnan(levels[i]))
        throw not_finite(origin, points.describe(i), time);
      else
        result[i] = levels[i] < 0 ? 1 : 0;
    return result;
  }

  std::vector<double> Shape::bisect(const CartesianGrid            &grid,
                                    const std::vector<Front::Edge> &edges,
                                    const double                    time) const
  {
    std::vector<double> shares(edges.size(), 0.5);
    Points              points(2, edges.size());
    for (int digit = 2; digit < 46; ++digit)
      {
        for (unsigned int axis = 0; axis < 2; ++axis)
          for (std::size_t e = 0; e < edges.size(); ++e)
            {
              const double inner = grid.nodes[axis][edges[e].inner];
              points[axis][e]    = inner + shares[e] * (grid.nodes[axis][edges[e].outer] - inner);
            }
        const std::vector<char> is_inside = contains(points, time);
        const double            step      = std::ldexp(1, -digit);
        for (std::size_t e = 0; e < edges.size(); ++e)
          shares[e] += is_inside[e] != 0 ? step : -step;
      }
    return shares;
  }

  Front Shape::front(const CartesianGrid &grid, const double time) const
  {
    const auto locate = [&](const auto &edges) { return bisect(grid, edges, time); };

    // Rounding must not decide about a node on the boundary.
    std::vector<char> is_inside = contains(grid.nodes, time);
    Front             first(grid, is_inside, locate);
    for (std::size_t v = 0; v < first.vertices.size(); ++v)
      if (first.vertices[v].share < Front::margin)
        is_inside[first.edges[v].inner] = 0;
    if (is_inside == first.is_inside)
      return first;
    return {grid, std::move(is_inside), locate};
  }

  std::optional<Point> Shape::unseen_part(const Front &front, const double time) const
  {
    const CartesianGrid      &grid = front.grid;
    const Band                band(front, 3 * grid.coarse);
    std::vector<unsigned int> cells;
    std::vector<Point>        centres;
    for (unsigned int cell = 0; cell < grid.size(); ++cell)
      if (!grid.is_on_side(cell, 1) && !grid.is_on_side(cell, 3) && band.find(cell) == nullptr)
        {
          cells.push_back(cell);
          centres.push_back(grid.place(cell) + grid.spacing / 2);
        }
    const std::vector<char> is_inside = contains(to_points(centres), time);
    for (std::size_t i = 0; i < cells.size(); ++i)
      if (is_inside[i] != front.is_inside[cells[i]])
        return centres[i];
    return std::nullopt;
  }

  std::vector<double> Shape::speeds(const Front &front, const double time) const
  {
    const Formula       speed  = compose("-rate/sqrt(along^2 + across^2)",
                                  {{"rate", level_set->derivative("t")},
                                          {"along", level_set->derivative("X")},
                                          {"across", level_set->derivative("Y")}});
    const Points        places = front.places();
    std::vector<double> result(places.size());
    speed.evaluate(Arguments().set("t", time).set_reference(places), result.size(), result.data());
    // As at the start of sqrt(t).
    std::replace_if(
      result.begin(), result.end(), [](const double value) { return !std::isfinite(value); }, 0);
    return result;
  }
} // namespace tideline::embedded_boundary
