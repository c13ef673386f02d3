#ifndef tideline_algebra_block_solver_h
#define tideline_algebra_block_solver_h

#include "algebra/bicgstab.h"
#include "algebra/conjugate_gradients.h"
#include "algebra/direct_solver.h"

#include <functional>

namespace tideline
{
  /** Solves with alpha M + beta K, by the method that needs the fewest products for the matrix. */
  class BlockSolver : public Solver
  {
  public:
    /** What is known of K. */
    struct Hints
    {
      /** It is symmetric and positive semi-definite, and does not couple the species. */
      bool is_symmetric = false;

      /** Those of the species, if known. */
      std::vector<double> sizes = {};

      /** If set: kept coarse levels for a species, of a time that may be off by so much. */
      std::function<std::shared_ptr<const CoarseLevels>(unsigned int, double)> levels = {};
    };

    explicit BlockSolver(const BlockLayout &layout);

    void reinit(double              alpha,
                const SparseMatrix &M,
                double              beta,
                const BlockMatrix  &K,
                const Hints        &hints);

    void solve(Vector &x, const Vector &rhs, double reduction) const override;

    bool uses_multigrid(const unsigned int species) const
    {
      return !factored && cycles[species] != nullptr;
    }

    /** Then the error shrinks alike in all modes, and a solution's size says how large it was. */
    bool shrinks_all_errors(const unsigned int species) const
    {
      return uses_multigrid(species) && !(symmetric && conjugate_gradients[species].is_extreme());
    }

    /** As that of ConjugateGradients, in the worst species; or 1 if it is not known. */
    double unevenness() const;

    /** Of all solves since reinit(). */
    mutable std::size_t n_iterations = 0;

  private:
    /** Whether diffusion reaches so many cells that multigrid takes fewer products than Jacobi. */
    bool is_stiff(unsigned int species, double alpha, const SparseMatrix &M) const;

    bool solve_species(unsigned int species, double *x, const double *rhs, double reduction) const;

    bool solve_coupled(Vector &x, const Vector &rhs, double reduction) const;

    BlockMatrix                     matrix;
    bool                            symmetric = false;
    std::vector<ConjugateGradients> conjugate_gradients;
    BiCGStab                        bicgstab;
    mutable DirectSolver            direct;
    mutable bool                    factored = false;

    /** For each species; and which of them are in use, or else null. */
    mutable std::vector<Multigrid>         multigrids;
    mutable std::vector<const Multigrid *> cycles;
  };
} // namespace tideline

#endif
