#include "discretizations/embedded_boundary/polygon.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::embedded_boundary
{
  namespace
  {
    /** Positive if c lies left of the line from a to b. */
    double twice_area(const Point &a, const Point &b, const Point &c)
    {
      return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    }
  } // namespace

  Polygon::Polygon(std::vector<Point> new_corners, const Origin &origin)
    : corners(std::move(new_corners))
  {
    double height = 0;
    bottom = top = corners.empty() ? 0 : corners[0][1];
    for (std::size_t side = 0; side < corners.size(); ++side)
      {
        const auto [a, b] = ends(side);
        bottom            = std::min(bottom, a[1]);
        top               = std::max(top, a[1]);
        height += std::abs(b[1] - a[1]);
      }
    if (corners.size() < 3 || top == bottom)
      throw InputError(origin, "encloses nothing; give at least three corners that span an area");

    // A side then reaches into two or three layers on average.
    layers.resize(1 + static_cast<std::size_t>(double(corners.size()) * (top - bottom) / height));
    for (std::size_t side = 0; side < corners.size(); ++side)
      {
        const auto [a, b] = ends(side);
        for (auto k = layer_of(std::min(a[1], b[1])); k <= layer_of(std::max(a[1], b[1])); ++k)
          layers[k].push_back(side);
      }
    refuse_crossings(origin);
  }

  std::size_t Polygon::layer_of(const double y) const
  {
    return std::min(static_cast<std::size_t>((y - bottom) / (top - bottom) * double(layers.size())),
                    layers.size() - 1);
  }

  void Polygon::refuse_crossings(const Origin &origin) const
  {
    const auto left = [&](const unsigned int side) {
      return std::min(ends(side).first[0], ends(side).second[0]);
    };
    const auto parts = [&](const Point &a, const Point &b, const Point &c, const Point &d) {
      const double rounding  = 1e-9 * (b - a).norm() * (d - c).norm();
      const auto [low, high] = std::minmax({twice_area(a, b, c), twice_area(a, b, d)});
      return low < -rounding && high > rounding;
    };
    for (std::vector<unsigned int> sides : layers)
      {
        std::sort(sides.begin(), sides.end(), [&](const auto a, const auto b) {
          return left(a) < left(b);
        });
        for (auto one = sides.begin(); one != sides.end(); ++one)
          {
            const auto [a, b] = ends(*one);
            for (auto other = one + 1; other != sides.end() && left(*other) < std::max(a[0], b[0]);
                 ++other)
              if (const auto [c, d] = ends(*other); parts(a, b, c, d) && parts(c, d, a, b))
                throw InputError(origin,
                                 fmt::format("crosses itself after the point ({:.6g}, {:.6g}); "
                                             "give the points in their order along the curve",
                                             a[0],
                                             a[1]));
          }
      }
  }

  bool Polygon::contains(const Point &point) const
  {
    if (point[1] < bottom || point[1] > top)
      return false;
    bool is_inside = false;
    for (const unsigned int side : layers[layer_of(point[1])])
      if (const auto [a, b] = ends(side);
          (a[1] > point[1]) != (b[1] > point[1]) && (twice_area(a, b, point) > 0) == (b[1] > a[1]))
        is_inside = !is_inside;
    return is_inside;
  }
} // namespace tideline::embedded_boundary
