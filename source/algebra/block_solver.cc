#include "algebra/block_solver.h"

#include <tideline/base/errors.h>

#include "base/collective.h"

#include <cmath>

namespace tideline
{
  namespace
  {
    /** Up to this size, a factorization rescues an iteration that fails. */
    constexpr std::size_t max_rescued_size = 30000;

    /** Jacobi's iterations grow like the root of this ratio. From here on, cycles take less work.
     */
    constexpr double stiff_ratio = 60;

    /** If BiCGStab needs more iterations, advection or reactions defeat the cycles. */
    constexpr std::size_t max_cycles = 50;

    /** Finding coarse levels takes about as long as this many of Jacobi's iterations. */
    constexpr std::size_t set_up_cost = 1000;
  } // namespace

  BlockSolver::BlockSolver(const BlockLayout &layout)
    : matrix(layout)
    , conjugate_gradients(layout.n_species())
    , multigrids(layout.n_species())
  {}

  void BlockSolver::reinit(const double        alpha,
                           const SparseMatrix &M,
                           const double        beta,
                           const BlockMatrix  &K,
                           const Hints        &hints)
  {
    matrix.combine(alpha, M, beta, K);
    symmetric    = hints.is_symmetric || beta == 0;
    factored     = matrix.layout.prefer_direct && beta != 0;
    n_iterations = 0;
    if (factored)
      return direct.reinit(matrix);

    cycles.assign(multigrids.size(), nullptr);
    for (unsigned int s = 0; s < multigrids.size(); ++s)
      {
        if (symmetric)
          conjugate_gradients[s].reinit(matrix, s, alpha, M);
        if (!hints.levels || beta == 0 || !is_stiff(s, alpha, M))
          continue;
        if (const auto levels = hints.levels(s, beta / alpha / 4); !levels->levels.empty())
          {
            multigrids[s].reinit(matrix, s, levels);
            cycles[s] = &multigrids[s];
          }
      }
    if (!symmetric)
      bicgstab.reinit(matrix, hints.sizes);
  }

  bool BlockSolver::is_stiff(const unsigned int  species,
                             const double        alpha,
                             const SparseMatrix &M) const
  {
    // The diagonal beside the mass, and beside the row sums, to which stiff reactions add.
    const SlicedPattern  &pattern = matrix.layout.pattern;
    const SparseMatrix   &block   = *matrix.find(species, species);
    std::array<double, 3> sums    = {};
    for (unsigned int row = 0; row < pattern.n_rows(); row += 37)
      {
        sums[0] += block[pattern.diagonal_slot(row)];
        sums[1] += alpha * M[pattern.diagonal_slot(row)];
        pattern.for_each_entry_of(
          row, [&](unsigned int /*column*/, const std::size_t slot) { sums[2] += block[slot]; });
      }
    reduce(sums.data(), sums.size(), pattern.communicator());
    // BiCGStab sees only what the cycles give, so it would not notice a mode that they miss.
    if (!symmetric && sums[0] > 1e7 * sums[1])
      return false;
    return std::min(sums[0] / std::max(sums[1], sums[2]), pattern.partitioner->size() / 10.) >
           stiff_ratio;
  }

  double BlockSolver::unevenness() const
  {
    double worst = 1;
    for (const ConjugateGradients &of_species : conjugate_gradients)
      worst = std::max(worst, symmetric && !factored ? of_species.unevenness : 1);
    return worst;
  }

  bool BlockSolver::solve_species(const unsigned int species,
                                  double            *x,
                                  const double      *rhs,
                                  const double       reduction) const
  {
    std::size_t budget    = 0;
    const auto  converges = [&](const std::size_t allowed) {
      budget = allowed;
      const bool result =
        conjugate_gradients[species].solve(x, rhs, reduction, cycles[species], budget);
      n_iterations += allowed - budget;
      return result;
    };
    if (cycles[species] != nullptr && converges(set_up_cost))
      return true;
    cycles[species] = nullptr;
    if (const bool result = converges(set_up_cost); result || budget > 0)
      return result;

    multigrids[species].reinit(matrix, species, std::make_shared<CoarseLevels>(matrix, species));
    cycles[species] = &multigrids[species];
    if (converges(set_up_cost))
      return true;
    cycles[species] = nullptr;
    return converges(2 * std::size_t(matrix.layout.pattern.partitioner->size()));
  }

  bool BlockSolver::solve_coupled(Vector &x, const Vector &rhs, const double reduction) const
  {
    const auto converges = [&](const std::size_t allowed) {
      std::size_t budget = allowed;
      const bool  result = bicgstab.solve(x, rhs, reduction, cycles, budget);
      n_iterations += allowed - budget;
      return result;
    };
    if (std::any_of(
          cycles.begin(), cycles.end(), [](const Multigrid *cycle) { return cycle != nullptr; }) &&
        converges(max_cycles))
      return true;
    cycles.assign(cycles.size(), nullptr);
    return converges(200 + 20 * std::size_t(std::sqrt(matrix.layout.pattern.partitioner->size())));
  }

  void BlockSolver::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    const BlockLayout &layout    = matrix.layout;
    bool               converged = !factored && (symmetric || solve_coupled(x, rhs, reduction));
    for (unsigned int s = 0; converged && symmetric && s < layout.n_species(); ++s)
      converged = solve_species(s, layout.part(x, s), layout.part(rhs, s), reduction);
    if (converged)
      return;
    if (!std::isfinite(rhs.l2_norm()))
      throw StepFailure("the solution is not finite");
    if (!factored && x.size() <= max_rescued_size)
      {
        direct.reinit(matrix);
        factored = true;
      }
    if (!factored || !direct.solve(x, rhs))
      throw StepFailure("a linear solver did not converge");
  }
} // namespace tideline
