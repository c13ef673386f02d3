#include "output/cell_quality.h"

#include "base/collective.h"
#include "output/cell_kind.h"

#include <deal.II/base/tensor.h>

#include <cmath>

namespace tideline
{
  namespace
  {
    using Edge = dealii::Tensor<1, 3>;

    /**
     * Calls visit(a, b, c) with the edges at one corner of each simplex, or at every corner of each
     * hypercube. Those beyond the dimension are zero.
     */
    template <unsigned int dim, bool is_simplex, typename Visitor>
    void for_each_corner(const Grid &grid, const Points &positions, const Visitor &visit)
    {
      const double *const x = positions[0];
      const double *const y = positions.dimension() > 1 ? positions[1] : nullptr;
      const double *const z = positions.dimension() > 2 ? positions[2] : nullptr;
      for (std::size_t first = 0; first < grid.cell_nodes.size(); first += grid.nodes_per_cell)
        for (unsigned int k = 0; k < (is_simplex ? 1 : 1U << dim); ++k)
          {
            const std::int32_t *const cell = &grid.cell_nodes[first];
            const auto                edge = [&](const unsigned int to) {
              Edge result;
              result[0] = x[cell[to]] - x[cell[k]];
              result[1] = y != nullptr ? y[cell[to]] - y[cell[k]] : 0;
              result[2] = z != nullptr ? z[cell[to]] - z[cell[k]] : 0;
              return result;
            };
            visit(edge(is_simplex ? 1 : k / 4 * 4 + (k + 1) % 4),
                  dim < 2 ? Edge() : edge(is_simplex ? 2 : k / 4 * 4 + (k + 3) % 4),
                  dim < 3 ? Edge() : edge(is_simplex ? 3 : k ^ 4));
          }
    }

    double length_ratio(const Grid &grid, const Points &positions, MPI_Comm communicator)
    {
      std::array<double, 2> least = {HUGE_VAL, 0};
      for_each_corner<1, true>(grid, positions, [&](const Edge &a, const Edge &, const Edge &) {
        least = {std::min(least[0], a * a), std::min(least[1], -(a * a))};
      });
      reduce(least.data(), least.size(), communicator, MPI_MIN);
      return std::sqrt(-least[0] / least[1]);
    }

    /** A cell's measure beside that of a regular one with the same mean square of edges. */
    template <unsigned int dim, bool is_simplex>
    __attribute__((flatten)) double mean_ratio(const Grid   &grid,
                                               const Points &positions,
                                               MPI_Comm      communicator)
    {
      constexpr double regular = !is_simplex ? 1 : dim == 2 ? 0.75 : 0.5;

      // We keep its power, to take one root only.
      double least = HUGE_VAL;
      for_each_corner<dim, is_simplex>(
        grid, positions, [&](const Edge &a, const Edge &b, const Edge &c) {
          const double sum = a * a + b * b + c * c;
          const double square =
            is_simplex ? ((dim + 1) * sum - (a + b + c).norm_square()) * (2. / (dim * (dim + 1))) :
                         sum * (1. / dim);
          const Edge normal = cross_product_3d(a, b);
          least             = std::min(least,
                           dim == 2 ? normal * normal / (square * square) :
                                                  (normal * c) * (normal * c) / (square * square * square));
        });
      reduce(&least, 1, communicator, MPI_MIN);
      return std::pow(least / regular, 1. / dim);
    }
  } // namespace

  double worst_quality(const Grid &grid, const Points &positions, MPI_Comm communicator)
  {
    const CellKind &kind = kind_of(grid);
    const auto      measure =
      kind.dimension == 1 ? length_ratio :
           kind.dimension == 2 ? (kind.is_simplex ? mean_ratio<2, true> : mean_ratio<2, false>) :
                                 (kind.is_simplex ? mean_ratio<3, true> : mean_ratio<3, false>);
    return measure(grid, positions, communicator);
  }
} // namespace tideline
