#include "data/borders.h"

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    /** Follows the pixels' edges between different labels. Its points are corners of pixels. */
    class EdgeWalker
    {
    public:
      explicit EdgeWalker(const Segmentation &all)
        : all(all)
        , is_done(2 * (all.image.size[0] + 1) * (all.image.size[1] + 1), false)
      {}

      std::vector<Polyline> staircases()
      {
        std::vector<Polyline> lines;
        for (const bool from_junctions : {true, false})
          for (long j = 0; j <= all.image.size[1]; ++j)
            for (long i = 0; i <= all.image.size[0]; ++i)
              for (int way = 0; way < 4; ++way)
                if (is_border({i, j}, way) && !is_done[edge({i, j}, way)] &&
                    (!from_junctions || !way_on({i, j}, (way + 2) % 4)))
                  lines.push_back(follow({i, j}, way));
        return lines;
      }

    private:
      using Corner = std::array<long, 2>;

      /** The ways are east, north, west and south. */
      static Corner beyond(const Corner &corner, const int way)
      {
        return {corner[0] + (way % 2 == 0 ? 1 - way : 0), corner[1] + (way % 2 == 1 ? 2 - way : 0)};
      }

      /** The labels to the left and to the right of an edge. */
      std::pair<int, int> sides(const Corner &corner, const int way) const
      {
        const auto quadrant = [&](const int k) {
          return all.at({corner[0] - (k == 1 || k == 2 ? 1 : 0), corner[1] - k / 2, 0});
        };
        return {quadrant(way), quadrant((way + 3) % 4)};
      }

      bool is_border(const Corner &corner, const int way) const
      {
        const auto [left, right] = sides(corner, way);
        return left != right && std::max(left, right) >= 0;
      }

      std::size_t edge(const Corner &corner, const int way) const
      {
        const Corner low = way < 2 ? corner : beyond(corner, way);
        return 2 * (low[1] * (all.image.size[0] + 1) + low[0]) + way % 2;
      }

      /** For a border that has arrived at a corner. Nothing at a junction. */
      std::optional<int> way_on(const Corner &corner, const int arrived) const
      {
        const int          back = (arrived + 2) % 4;
        std::optional<int> found;
        for (int way = 0; way < 4; ++way)
          if (way != back && is_border(corner, way) && std::exchange(found, way))
            return std::nullopt;
        const auto [right, left] = sides(corner, back);
        return found && sides(corner, *found) == std::pair(left, right) ? found : std::nullopt;
      }

      Polyline follow(Corner corner, const int first_way)
      {
        Polyline line = {Place({double(corner[0]), double(corner[1]), 0})};
        for (std::optional<int> way = first_way; way && !is_done[edge(corner, *way)];
             way                    = way_on(corner, *way))
          {
                               is_done[edge(corner, *way)] = true;
                               corner                      = beyond(corner, *way);
                               line.push_back(Place({double(corner[0]), double(corner[1]), 0}));
          }
        return line;
      }

      const Segmentation &all;
      std::vector<bool>   is_done;
    };

    /** The value and the slope at each point of a parabola that is fitted to its neighbours, with
     * Gaussian weights. */
    std::vector<std::pair<Place, Place>> local_fits(const Polyline &points,
                                                    const bool      is_closed,
                                                    const double    sigma)
    {
      const auto          n = long(points.size()), reach = std::lround(3 * sigma);
      std::vector<double> weights;
      for (long k = 0; k <= reach; ++k)
        weights.push_back(std::exp(-double(k * k) / (2 * sigma * sigma)));
      std::vector<std::pair<Place, Place>> fits;
      for (long i = 0; i < n; ++i)
        {
          dealii::Tensor<2, 3> normal_matrix, sums;
          for (long k = is_closed ? -reach : std::max(-reach, -i);
               k <= (is_closed ? reach : std::min(reach, n - 1 - i));
               ++k)
            {
              const Place powers({1, double(k) / sigma, double(k * k) / (sigma * sigma)});
              normal_matrix += weights[std::abs(k)] * outer_product(powers, powers);
              sums +=
                weights[std::abs(k)] * outer_product(powers, points[(i + k + n) % n] - points[i]);
            }
          const dealii::Tensor<2, 3> coefficients = invert(normal_matrix) * sums;
          fits.emplace_back(points[i] + coefficients[0], coefficients[1]);
        }
      return fits;
    }

    /** The true border passes within half a pixel of each edge's middle. It is smoothed as far as
     * that allows. */
    Polyline smoothed(const Polyline &staircase)
    {
      const bool is_closed = staircase[0] == staircase.back();
      Polyline   middles;
      for (std::size_t i = 1; i < staircase.size(); ++i)
        middles.push_back((staircase[i - 1] + staircase[i]) / 2);

      const auto n      = long(middles.size());
      Polyline   result = middles;
      for (double sigma = 1.5; sigma < 20 && double(n) > 10 * sigma; sigma *= 2)
        {
          const auto fits = local_fits(middles, is_closed, sigma);
          Polyline   shifts;
          for (long i = 0; i < n; ++i)
            {
              const Place normal({fits[i].second[1], -fits[i].second[0], 0});
              shifts.push_back((fits[i].first - middles[i]) * normal /
                               std::max(normal * normal, 1e-12) * normal);
            }
          for (long i = 0; i < n; ++i)
            {
              bool fits_nearby = true;
              for (auto k = -long(sigma); k <= long(sigma); ++k)
                fits_nearby =
                  fits_nearby &&
                  shifts[is_closed ? (i + k + n) % n : std::clamp(i + k, 0L, n - 1)].norm() < 0.6;
              result[i] = fits_nearby ? middles[i] + shifts[i] : result[i];
            }
        }
      if (n > 15)
        {
          const auto fits = local_fits(result, is_closed, 1.5);
          std::transform(
            fits.begin(), fits.end(), result.begin(), [](const auto &fit) { return fit.first; });
        }

      result.push_back(is_closed ? result[0] : staircase.back());
      if (!is_closed)
        result.insert(result.begin(), staircase[0]);
      return result;
    }
  } // namespace

  std::vector<Polyline> trace_borders(const Segmentation &segmentation,
                                      const ImageFrame   &frame,
                                      const double        spacing)
  {
    constexpr double      tolerance = 0.2;
    std::vector<Polyline> lines     = EdgeWalker(segmentation).staircases();
    for (Polyline &line : lines)
      {
        const double area = area_of(line);
        line              = coarsened(
          smoothed(line), spacing / std::max(frame.pixel_size[0], frame.pixel_size[1]), tolerance);
        set_area(line, area);
        for (Place &point : line)
          point = frame.place(point);
      }
    return lines;
  }
} // namespace tideline::data
