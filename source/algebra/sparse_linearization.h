#ifndef tideline_algebra_sparse_linearization_h
#define tideline_algebra_sparse_linearization_h

#include "algebra/block_solver.h"
#include "base/pool.h"

namespace tideline
{
  /** K as a BlockMatrix. The last two arguments are those of BlockSolver::reinit(). */
  class SparseLinearization : public Linearization
  {
  public:
    SparseLinearization(Pool<BlockSolver>                  &solvers,
                        std::shared_ptr<const SparseMatrix> M,
                        std::shared_ptr<const BlockMatrix>  K,
                        const bool                          is_symmetric,
                        std::vector<double>                 sizes = {})
      : solvers(solvers)
      , M(std::move(M))
      , K(std::move(K))
      , is_symmetric(is_symmetric)
      , sizes(std::move(sizes))
    {}

    const BlockMatrix &matrix() const { return *K; }

    void apply(Vector &dst, const Vector &src) const override { K->vmult(dst, src); }

    std::shared_ptr<const Solver> solver(const double alpha, const double beta) const override
    {
      const auto result = solvers.acquire(K->layout);
      result->reinit(alpha, *M, beta, *K, is_symmetric, sizes);
      return result;
    }

  private:
    Pool<BlockSolver>                        &solvers;
    const std::shared_ptr<const SparseMatrix> M;
    const std::shared_ptr<const BlockMatrix>  K;
    const bool                                is_symmetric;
    const std::vector<double>                 sizes;
  };
} // namespace tideline

#endif
