#include "data/registration.h"

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    constexpr std::size_t markers_per_cell = 16;

    using Matrix = dealii::Tensor<2, 3>;

    /** Of a positive definite matrix in the plane. */
    Matrix square_root(Matrix matrix)
    {
      const double root = std::sqrt(matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]);
      matrix[0][0] += root;
      matrix[1][1] += root;
      matrix /= std::sqrt(matrix[0][0] + matrix[1][1]);
      matrix[2][2] = 1;
      return matrix;
    }

    /** The centroid and the covariance of the enclosed area. */
    std::pair<Place, Matrix> moments_of(const Polyline &curve)
    {
      const double area = area_of(curve);
      Place        mean;
      Matrix       second;
      for (std::size_t i = 2; i < curve.size(); ++i)
        {
          const Place  a = curve[i - 1] - curve[0], b = curve[i] - curve[0];
          const double share = cross_product_3d(a, b)[2] / (2 * area);
          mean += share / 3 * (a + b);
          second +=
            share / 12 * (outer_product(a, a) + outer_product(b, b) + outer_product(a + b, a + b));
        }
      return {curve[0] + mean, second - outer_product(mean, mean)};
    }

    /** The curve after the affine map that gives it the target's moments and moves its area least.
     */
    Polyline aligned(Polyline curve, const Polyline &target)
    {
      const auto [from, spread]   = moments_of(curve);
      const auto [to, its_spread] = moments_of(target);
      const Matrix root           = square_root(spread),
                   map = invert(root) * square_root(root * its_spread * root) * invert(root);
      for (Place &point : curve)
        point = to + map * (point - from);
      return curve;
    }

    /** Pairs of near points that go round both closed curves in order, by dynamic time warping. */
    std::vector<std::pair<std::size_t, std::size_t>> match(const Polyline &a, const Polyline &b)
    {
      const std::size_t n = a.size() - 1, m = b.size() - 1;
      std::tuple        start(HUGE_VAL, n, m);
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < m; ++j)
          if (const double square = (a[i] - b[j]).norm_square();
              square < std::get<0>(start) && normal_at(a, i) * normal_at(b, j) > 0.8)
            start = {square, i, j};
      const auto pair_at = [&](const std::size_t i, const std::size_t j) {
        return std::pair((std::get<1>(start) + i) % n, (std::get<2>(start) + j) % m);
      };

      // Entry (i + 1, j + 1) has the cost of the best way to the pair (i, j).
      std::vector<std::vector<double>> costs(n + 2, std::vector(m + 2, HUGE_VAL));
      costs[0][0] = 0;
      for (std::size_t i = 0; i <= n; ++i)
        for (std::size_t j = 0; j <= m; ++j)
          {
            const auto [p, q]   = pair_at(i, j);
            costs[i + 1][j + 1] = (a[p] - b[q]).norm_square() +
                                  std::min({costs[i][j], costs[i][j + 1], costs[i + 1][j]});
          }
      std::vector<std::pair<std::size_t, std::size_t>> pairs;
      for (std::size_t i = n, j = m; i + j > 0;)
        {
          pairs.push_back(pair_at(i, j));
          const double both = costs[i][j], up = costs[i][j + 1], left = costs[i + 1][j];
          const bool   lowers_i = i > 0 && (j == 0 || std::min(both, up) <= left),
                     lowers_j   = j > 0 && (!lowers_i || both <= up);
          i -= lowers_i ? 1 : 0;
          j -= lowers_j ? 1 : 0;
        }
      return pairs;
    }

    /** The Hausdorff distance. */
    double gap_between(const Polyline &a, const Polyline &b)
    {
      double largest = 0;
      for (const auto &[one, other] : {std::pair(&a, &b), std::pair(&b, &a)})
        for (const Place &point : *one)
          {
            double least = HUGE_VAL;
            for (std::size_t j = 1; j < other->size() && least > largest; ++j)
              least = std::min(least, distance_to_segment(point, (*other)[j - 1], (*other)[j]));
            largest = std::max(largest, least);
          }
      return largest;
    }

    double width_of(const Polyline &curve)
    {
      double width = 0;
      for (unsigned int axis = 0; axis < 2; ++axis)
        {
          const auto [low, high] =
            std::minmax_element(curve.begin(), curve.end(), [&](const Place &a, const Place &b) {
              return a[axis] < b[axis];
            });
          width = std::max(width, (*high)[axis] - (*low)[axis]);
        }
      return width;
    }

    std::vector<double> lengths_along(const Polyline &curve)
    {
      std::vector<double> lengths = {0};
      for (std::size_t i = 1; i < curve.size(); ++i)
        lengths.push_back(lengths.back() + (curve[i] - curve[i - 1]).norm());
      return lengths;
    }

    /** The piecewise linear function through `values` at the rising `knots`. */
    template <typename Value>
    Value value_at(const double               x,
                   const std::vector<double> &knots,
                   const std::vector<Value>  &values)
    {
      const std::size_t i = std::upper_bound(knots.begin() + 1, knots.end() - 1, x) - knots.begin();
      return knots[i] > knots[i - 1] ?
               Value(values[i - 1] +
                     (x - knots[i - 1]) / (knots[i] - knots[i - 1]) * (values[i] - values[i - 1])) :
               values[i];
    }
  } // namespace

  OutlineTracker::OutlineTracker(const Polyline &first, const unsigned int resolution)
    : first(first)
    , resolution(resolution)
    , markers(first)
    , lengths(lengths_along(first))
    , first_lengths(lengths)
  {
    spread_markers();
  }

  void OutlineTracker::spread_markers()
  {
    const std::vector<double> now = lengths_along(markers), before = lengths;
    const std::size_t         n = markers_per_cell * resolution;
    markers.resize(n + 1);
    lengths.resize(n + 1);
    for (std::size_t i = 0; i <= n; ++i)
      {
        lengths[i] = value_at(now.back() * double(i) / double(n), now, before);
        markers[i] = value_at(lengths[i], first_lengths, first);
        for (const Stage &stage : stages)
          for (const Warp &warp : stage)
            markers[i] = warp(markers[i]);
      }
    markers[n] = markers[0];
  }

  void OutlineTracker::pull(const Polyline &target, const double part)
  {
    const auto              pairs = match(aligned(markers, target), target);
    const double            share = length_of(markers) / double(pairs.size());
    std::vector<Warp::Pull> pulls;
    for (const auto &[i, j] : pairs)
      pulls.push_back({markers[i], normal_at(markers, i), part * (target[j] - markers[i]), share});
    const Warp &warp = stages.back().emplace_back(pulls, resolution);
    std::transform(markers.begin(), markers.end(), markers.begin(), std::cref(warp));
    spread_markers();
  }

  double OutlineTracker::advance_to(const Polyline &outline)
  {
    // A warp could fold unless it moves each point by less than a cell, beyond its affine part.
    const Polyline target = divided(outline, markers_per_cell * resolution);
    const double   width  = width_of(target);
    for (auto n_left =
           long(gap_between(aligned(markers, target), target) / width * resolution / 0.6) + 1;
         n_left > 0;
         --n_left)
      {
        stages.emplace_back();
        pull(target, 1. / double(n_left));
      }
    double miss = gap_between(markers, target) / width;
    for (double before = HUGE_VAL; miss > 5e-4 && miss < 0.8 * before;)
      {
        pull(target, 1);
        before = std::exchange(miss, gap_between(markers, target) / width);
      }
    return miss;
  }
} // namespace tideline::data
