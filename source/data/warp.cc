#include "data/warp.h"

#include <Eigen/SparseCholesky>

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    /** The weights of slip along the curve and of bending, beside that of a miss along the normal.
     */
    constexpr double slip_weight = 1e-3, bending_weight = 2e-3;
  } // namespace

  template <typename Visit>
  void Warp::for_each_weight(const Place &point, const Visit &visit) const
  {
    std::array<long, 2>                  first   = {};
    std::array<std::array<double, 4>, 2> weights = {};
    for (unsigned int axis = 0; axis < 2; ++axis)
      {
        const double index =
          std::min(double(size[axis] - 3), std::max(0., (point[axis] - low[axis]) / spacing));
        first[axis]    = std::min(long(index), size[axis] - 4);
        const double s = index - double(first[axis]), r = 1 - s;
        weights[axis] = {
          r * r * r / 6, 2. / 3 - s * s * (1 - s / 2), 2. / 3 - r * r * (1 - r / 2), s * s * s / 6};
      }
    for (long j = 0; j < 4; ++j)
      for (long i = 0; i < 4; ++i)
        visit((first[1] + j) * size[0] + first[0] + i, weights[0][i] * weights[1][j]);
  }

  Warp::Warp(const std::vector<Pull> &pulls, const unsigned int n_cells)
    : low(pulls[0].point)
  {
    Place high = low;
    for (const Pull &pull : pulls)
      for (unsigned int axis = 0; axis < 2; ++axis)
        std::tie(low[axis], high[axis]) =
          std::pair(std::min(low[axis], pull.point[axis]), std::max(high[axis], pull.point[axis]));
    spacing = std::max(high[0] - low[0], high[1] - low[1]) / n_cells;
    for (unsigned int axis = 0; axis < 2; ++axis)
      {
        low[axis] -= spacing / 2;
        size[axis] = std::lround((high[axis] - low[axis]) / spacing) + 4;
      }

    // The rows of a least-squares problem.
    std::vector<Eigen::Triplet<double>> entries;
    std::vector<double>                 right;
    for (const Pull &pull : pulls)
      for (const Place &direction :
           {pull.normal,
            Place(std::sqrt(slip_weight) * Place({-pull.normal[1], pull.normal[0], 0}))})
        {
          const Place along = std::sqrt(pull.length / spacing) * direction;
          for_each_weight(pull.point, [&](const long k, const double weight) {
            for (unsigned int axis = 0; axis < 2; ++axis)
              entries.emplace_back(right.size(), 2 * k + axis, weight * along[axis]);
          });
          right.push_back(along * pull.shift);
        }
    const auto add_difference = [&](const long                                  k,
                                    const std::vector<std::pair<long, double>> &stencil) {
      for (unsigned int axis = 0; axis < 2; ++axis)
        {
          for (const auto &[offset, weight] : stencil)
            entries.emplace_back(
              right.size(), 2 * (k + offset) + axis, std::sqrt(bending_weight) * weight);
          right.push_back(0);
        }
    };
    for (long k = 0, up = size[0]; k < size[0] * size[1]; ++k)
      {
        const long n_right = size[0] - 1 - k % up, n_above = size[1] - 1 - k / up;
        if (n_right > 1)
          add_difference(k, {{0, 1}, {1, -2}, {2, 1}});
        if (n_above > 1)
          add_difference(k, {{0, 1}, {up, -2}, {2 * up, 1}});
        if (n_right > 0 && n_above > 0)
          add_difference(k, {{0, M_SQRT2}, {1, -M_SQRT2}, {up, -M_SQRT2}, {up + 1, M_SQRT2}});
      }

    Eigen::SparseMatrix<double> rows(long(right.size()), 2 * size[0] * size[1]);
    rows.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(rows.transpose() * rows);
    const Eigen::VectorXd                                    solution =
      factors.solve(rows.transpose() * Eigen::Map<Eigen::VectorXd>(right.data(), rows.rows()));
    coefficients.assign(solution.data(), solution.data() + solution.size());
  }

  Place Warp::operator()(const Place &point) const
  {
    Place result = point;
    for_each_weight(point, [&](const long k, const double weight) {
      result[0] += weight * coefficients[2 * k];
      result[1] += weight * coefficients[2 * k + 1];
    });
    return result;
  }
} // namespace tideline::data
