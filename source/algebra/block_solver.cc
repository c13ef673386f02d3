#include "algebra/block_solver.h"

#include <tideline/base/errors.h>

#include <cmath>

namespace tideline
{
  namespace
  {
    /** Up to this size, a factorization rescues an iteration that fails. */
    constexpr std::size_t max_rescued_size = 30000;
  } // namespace

  BlockSolver::BlockSolver(const BlockLayout &layout)
    : matrix(layout)
  {}

  void BlockSolver::reinit(const double               alpha,
                           const SparseMatrix        &M,
                           const double               beta,
                           const BlockMatrix         &K,
                           const bool                 is_symmetric,
                           const std::vector<double> &sizes)
  {
    matrix.combine(alpha, M, beta, K);
    symmetric = is_symmetric || beta == 0;
    factored  = matrix.layout.prefer_direct && beta != 0;
    if (factored)
      direct.reinit(matrix);
    else if (symmetric)
      conjugate_gradients.reinit(matrix, alpha, M);
    else
      bicgstab.reinit(matrix, sizes);
  }

  void BlockSolver::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    if (!factored && (symmetric ? conjugate_gradients.solve(x, rhs, reduction) :
                                  bicgstab.solve(x, rhs, reduction)))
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
