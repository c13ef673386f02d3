#include "algebra/multigrid.h"

#include "base/collective.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

namespace tideline
{
  Multigrid::Levels Multigrid::coarsen(const BlockMatrix &matrix, const Cycle cycle)
  {
    Levels levels;
    for (unsigned int s = 0; s < matrix.layout.n_species(); ++s)
      levels.push_back(std::make_shared<CoarseLevels>(matrix, s, cycle));
    return levels;
  }

  void Multigrid::reinit(const BlockMatrix &new_matrix, const bool is_symmetric, Levels new_levels)
  {
    matrix    = &new_matrix;
    symmetric = is_symmetric;
    levels    = std::move(new_levels);

    const SlicedPattern &pattern = matrix->layout.pattern;
    const std::size_t    n       = pattern.n_rows();
    inverse_diagonal.resize(n * levels.size());
    for (unsigned int s = 0; s < levels.size(); ++s)
      {
        // The sum of a row's sizes takes the place of its diagonal, so no radius need be estimated.
        const SparseMatrix &block = *matrix->find(s, s);
        for (unsigned int row = 0; row < n; ++row)
          {
            double sum = 0;
            pattern.for_each_entry_of(row, [&](unsigned int /*column*/, const std::size_t slot) {
              sum += std::abs(block[slot]);
            });
            inverse_diagonal[s * n + row] =
              sum > 0 ? std::copysign(1 / sum, block[pattern.diagonal_slot(row)]) : 0;
          }
        for (const unsigned int row : matrix->layout.fixed_rows[s])
          inverse_diagonal[s * n + row] = 0;
      }
  }

  void Multigrid::smooth(const unsigned int species,
                         double            *x,
                         const double      *rhs,
                         const bool         from_zero) const
  {
    // The inverses of the polynomial's roots, for eigenvalues from 1/8 to 1.
    constexpr std::array<double, 2> factors = {1.1469, 3.9504};
    const std::size_t               n       = matrix->layout.pattern.n_rows();
    const double *const             d       = inverse_diagonal.data() + species * n;
    thread_local LargeArray<double> storage;
    storage.resize(n);
    double *const product = storage.data();
    for (const double &factor : factors)
      if (from_zero && &factor == factors.data())
        for (std::size_t i = 0; i < n; ++i)
          x[i] = factor * d[i] * rhs[i];
      else
        {
          matrix->find(species, species)->vmult(product, x);
          for (std::size_t i = 0; i < n; ++i)
            x[i] += factor * d[i] * (rhs[i] - product[i]);
        }
  }

  void Multigrid::vmult(Vector &dst, const Vector &src) const
  {
    const BlockLayout              &layout = matrix->layout;
    const std::size_t               n      = layout.pattern.n_rows();
    thread_local LargeArray<double> residual, correction;
    residual.resize(n);
    correction.resize(n);
    for (unsigned int s = 0; s < levels.size(); ++s)
      {
        double *const       x   = layout.part(dst, s);
        const double *const rhs = layout.part(src, s);
        smooth(s, x, rhs, true);
        matrix->find(s, s)->vmult(residual.data(), x);
        std::transform(rhs, rhs + n, residual.data(), residual.data(), std::minus<>());
        for (const unsigned int row : layout.fixed_rows[s])
          residual[row] = 0;
        levels[s]->solve(correction.data(), residual.data());
        std::transform(x, x + n, correction.data(), x, std::plus<>());
        for (const unsigned int row : layout.fixed_rows[s])
          x[row] = 0;
        smooth(s, x, rhs, false);
      }
  }

  std::optional<unsigned int> Multigrid::solve(Vector       &x,
                                               const Vector &rhs,
                                               const double  reduction) const
  {
    using namespace dealii;

    ReductionControl control(300, 1e-145, reduction, false, false);
    x = 0;
    try
      {
        if (symmetric)
          SolverCG<Vector>(control).solve(*matrix, x, rhs, *this);
        else
          SolverGMRES<Vector>(control, SolverGMRES<Vector>::AdditionalData(50, true))
            .solve(*matrix, x, rhs, *this);
      }
    catch (const SolverControl::NoConvergence &)
      {
        return std::nullopt;
      }
    return control.last_step();
  }
} // namespace tideline
