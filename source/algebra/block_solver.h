#ifndef tideline_algebra_block_solver_h
#define tideline_algebra_block_solver_h

#include "algebra/bicgstab.h"
#include "algebra/block_matrix.h"
#include "algebra/conjugate_gradients.h"
#include "algebra/direct_solver.h"

namespace tideline
{
  /** Solves with alpha M + beta K, by the method that suits the matrix. */
  class BlockSolver : public Solver
  {
  public:
    explicit BlockSolver(const BlockLayout &layout);

    /**
     * `symmetric` promises that K is positive semi-definite too, and does not couple the species.
     * `sizes` are those of the species, if known.
     */
    void reinit(double                     alpha,
                const SparseMatrix        &M,
                double                     beta,
                const BlockMatrix         &K,
                bool                       symmetric,
                const std::vector<double> &sizes = {});

    void solve(Vector &x, const Vector &rhs, double reduction) const override;

  private:
    BlockMatrix          matrix;
    bool                 symmetric = false;
    ConjugateGradients   conjugate_gradients;
    BiCGStab             bicgstab;
    mutable DirectSolver direct;
    mutable bool         factored = false;
  };
} // namespace tideline

#endif
