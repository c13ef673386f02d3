#ifndef tideline_solvers_sparse_linearization_h
#define tideline_solvers_sparse_linearization_h

#include "base/pool.h"
#include "solvers/block_solver.h"

namespace tideline
{
  /** K as a BlockMatrix. */
  class SparseLinearization : public Linearization
  {
  public:
    SparseLinearization(Pool<BlockSolver>                          &solvers,
                        const std::shared_ptr<const BlockDiagonal> &M,
                        std::shared_ptr<const BlockMatrix>          K,
                        BlockSolver::Hints                          hints)
      : solvers(solvers)
      , owner_of_mass(M)
      , M(*M)
      , K(std::move(K))
      , hints(std::move(hints))
    {}

    /** With one mass matrix for all species. */
    SparseLinearization(Pool<BlockSolver>                         &solvers,
                        const std::shared_ptr<const SparseMatrix> &M,
                        std::shared_ptr<const BlockMatrix>         K,
                        BlockSolver::Hints                         hints)
      : solvers(solvers)
      , owner_of_mass(M)
      , M(*M)
      , K(std::move(K))
      , hints(std::move(hints))
    {}

    void apply(Vector &dst, const Vector &src) const override { K->vmult(dst, src); }

    std::shared_ptr<const Solver> solver(const double alpha, const double beta) const override
    {
      const auto parts =
        std::make_shared<Parts>(Parts{solvers.acquire(K->layout), owner_of_mass, K});
      BlockSolver::Hints own = hints;
      own.keeps_matrices     = true;
      parts->solver->reinit(alpha, M, beta, *K, own);
      return {parts, parts->solver.get()};
    }

  private:
    /** A solver, with the matrices that it reads. */
    struct Parts
    {
      std::shared_ptr<BlockSolver> solver;
      std::shared_ptr<const void>  mass, stiffness;
    };

    Pool<BlockSolver>                       &solvers;
    const std::shared_ptr<const void>        owner_of_mass;
    const BlockDiagonal                      M;
    const std::shared_ptr<const BlockMatrix> K;
    const BlockSolver::Hints                 hints;
  };
} // namespace tideline

#endif
