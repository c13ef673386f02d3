#include "discretizations/embedded_boundary/level_set.h"

#include "base/parallel.h"

#include <algorithm>

namespace tideline::embedded_boundary
{
  namespace
  {
    /** Where the cubic through four levels is zero between the middle two. */
    double zero_between(const std::array<double, 4> &level)
    {
      double bend_in  = level[0] - 2 * level[1] + level[2];
      double bend_out = level[1] - 2 * level[2] + level[3];

      // Beside a kink, the smoother side decides.
      const double least = std::clamp(bend_in, std::min(bend_out, 0.), std::max(bend_out, 0.));
      if (std::abs(bend_in - bend_out) > 2 * std::abs(least))
        bend_in = bend_out = least;

      double share = 0.5;
      for (double step = 0.25; step > 1e-14; step /= 2)
        share +=
          level[1] + share * (level[2] - level[1] +
                              (share - 1) * ((2 - share) * bend_in + (1 + share) * bend_out) / 6) <
              0 ?
            step :
            -step;
      return share;
    }

    /** Jiang and Peng's one-sided derivative, from five differences that start upwind. */
    double weno(const double a, const double b, const double c, const double d, const double e)
    {
      const auto weight = [](const double bend, const double slope) {
        const double roughness = 13. / 12 * bend * bend + slope * slope / 4 + 1e-6;
        return 1 / (roughness * roughness);
      };
      const double far    = 0.1 * weight(a - 2 * b + c, a - 4 * b + 3 * c);
      const double middle = 0.6 * weight(b - 2 * c + d, b - d);
      const double near   = 0.3 * weight(c - 2 * d + e, 3 * c - 4 * d + e);
      return (far * (2 * a - 7 * b + 11 * c) + middle * (-b + 5 * c + 2 * d) +
              near * (2 * c + 5 * d - e)) /
             (6 * (far + middle + near));
    }

    /** The length of the gradient, from the side that the front comes from. */
    double upwind_slope(const CartesianGrid &grid,
                        const LevelSet      &levels,
                        const unsigned int   node,
                        const bool           is_outward)
    {
      double square = 0;
      for (unsigned int axis = 0; axis < 2; ++axis)
        {
          const unsigned int index      = grid.index(node, axis);
          const bool         is_at_wall = index < 3 || index + 3 >= grid.counts[axis];
          const auto         level      = [&](const int k) {
            return levels[is_at_wall ? grid.mirrored(node, axis, k) :
                                                    node + k * grid.strides[axis]];
          };
          const double          scale = (is_outward ? 1 : -1) / grid.spacing[axis];
          std::array<double, 6> d;
          for (int k = 0; k < 6; ++k)
            d[k] = scale * (level(k - 2) - level(k - 3));
          const double slope =
            std::max({weno(d[0], d[1], d[2], d[3], d[4]), -weno(d[5], d[4], d[3], d[2], d[1]), 0.});
          square += slope * slope;
        }
      return std::sqrt(square);
    }
  } // namespace

  LevelSet make_level_set(const Front &front, const Band &band)
  {
    LevelSet levels(front.grid.size());
    std::transform(front.is_inside.begin(),
                   front.is_inside.end(),
                   levels.begin(),
                   [&](const char is_inside) { return is_inside != 0 ? -band.width : band.width; });
    for (std::size_t i = 0; i < band.nodes.size(); ++i)
      levels[band.nodes[i]] = std::copysign(band.feet[i].distance, levels[band.nodes[i]]);
    return levels;
  }

  Front zero_line(const CartesianGrid &grid, const LevelSet &levels)
  {
    std::vector<char> is_inside(levels.size());
    std::transform(
      levels.begin(),
      levels.end(),
      is_inside.begin(),
      [bound = -Front::margin * grid.fine](const double level) { return level < bound ? 1 : 0; });
    return {grid, std::move(is_inside), [&](const std::vector<Front::Edge> &edges) {
              std::vector<double> shares;
              for (const auto [inner, outer] : edges)
                {
                  const unsigned int axis = grid.index(inner, 0) == grid.index(outer, 0) ? 1 : 0;
                  const int          step = outer > inner ? 1 : -1;
                  shares.push_back(zero_between({levels[grid.mirrored(inner, axis, -step)],
                                                 levels[inner],
                                                 levels[outer],
                                                 levels[grid.mirrored(outer, axis, step)]}));
                }
              return shares;
            }};
  }

  LevelSet reinitialized(const LevelSet &levels, const Front &front, const Band &band)
  {
    LevelSet distances = make_level_set(front, band);
    for (const auto [inner, outer] : front.edges)
      for (const unsigned int node : {inner, outer})
        distances[node] = levels[node];
    return distances;
  }

  void transport(LevelSet                  &levels,
                 const Front               &front,
                 const Band                &band,
                 const std::vector<double> &shifts)
  {
    constexpr std::size_t piece_size = 1024;
    const std::size_t     n          = band.nodes.size();
    std::vector<double>   first(n), shift(n), next(n);
    for (std::size_t i = 0; i < n; ++i)
      {
        first[i] = levels[band.nodes[i]];
        shift[i] = front.interpolate(shifts, band.feet[i]);
      }

    // Shu and Osher's stages: each is an Euler step, averaged with the start.
    for (const double share : {1., 1. / 4, 2. / 3})
      {
        in_parallel((n + piece_size - 1) / piece_size, [&](const std::size_t piece) {
          for (std::size_t i = piece * piece_size; i < std::min(n, (piece + 1) * piece_size); ++i)
            next[i] =
              first[i] +
              share * (levels[band.nodes[i]] - first[i] -
                       shift[i] * upwind_slope(front.grid, levels, band.nodes[i], shift[i] > 0));
        });
        for (std::size_t i = 0; i < n; ++i)
          levels[band.nodes[i]] = next[i];
      }
  }
} // namespace tideline::embedded_boundary
