#ifndef tideline_algebra_multigrid_h
#define tideline_algebra_multigrid_h

#include "algebra/coarse_levels.h"

namespace tideline
{
  /**
   * CG, or GMRES if the matrix is not symmetric, with a multigrid cycle on each species. The finest
   * level is smoothed by our own products, which are several times faster than Trilinos's.
   */
  class Multigrid
  {
  public:
    /** For each species. */
    using Levels = std::vector<std::shared_ptr<const CoarseLevels>>;

    static Levels coarsen(const BlockMatrix &matrix, Cycle cycle);

    /** `matrix` must stay as it is until the last solve. The levels may be a similar one's. */
    void reinit(const BlockMatrix &matrix, bool symmetric, Levels levels);

    /** As Solver::solve(), but returns the iterations, or nothing if they did not converge. */
    std::optional<unsigned int> solve(Vector &x, const Vector &rhs, double reduction) const;

    /** One cycle. The name is what deal.II's solvers call. */
    void vmult(Vector &dst, const Vector &src) const;

  private:
    /** Chebyshev's polynomial of degree 2. `x` holds a guess, unless it is to start from zero. */
    void smooth(unsigned int species, double *x, const double *rhs, bool from_zero) const;

    const BlockMatrix *matrix    = nullptr;
    bool               symmetric = false;
    Levels             levels;

    /** Zero in fixed rows, and scaled so that its product with the block has a radius below 1. */
    LargeArray<double> inverse_diagonal;
  };
} // namespace tideline

#endif
