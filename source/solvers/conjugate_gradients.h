#ifndef tideline_solvers_conjugate_gradients_h
#define tideline_solvers_conjugate_gradients_h

#include "solvers/iteration.h"
#include "solvers/matrix_facts.h"
#include "solvers/multigrid.h"

namespace tideline
{
  /** Conjugate gradients for one species' block of a matrix. It must be positive definite. */
  class ConjugateGradients
  {
  public:
    /**
     * `matrix` and `diagonal` must stay as they are until the last solve. Single precision would
     * leave the relative error `single_error` in a solution.
     */
    void reinit(const ShiftedMatrix &matrix,
                unsigned int         species,
                const Diagonal      &diagonal,
                double               single_error);

    /** Starts from zero. Without a multigrid cycle, the diagonal is the preconditioner. */
    IterationResult solve(double                 *x,
                          const double           *rhs,
                          const IterationControl &control,
                          const Multigrid        *multigrid) const;

  private:
    /** The block divided by `scale`, and the inverse of its diagonal. */
    template <typename Number>
    struct Scaled
    {
      const Number *values;
      const Number *inverse_diagonal;
      double        scale;
    };

    template <typename Number>
    IterationResult iterate(const Scaled<Number>   &A,
                            double                 *x,
                            const double           *rhs,
                            const IterationControl &control,
                            const Multigrid        *multigrid) const;

    const SlicedPattern *pattern      = nullptr;
    const ShiftedMatrix *matrix       = nullptr;
    unsigned int         species      = 0;
    const Diagonal      *diagonal     = nullptr;
    double               single_error = 0;

    /** A solve that needs few digits is twice as fast in single precision. The first makes this. */
    mutable LargeArray<float> rounded_diagonal;
    mutable bool              is_rounded = false;
  };
} // namespace tideline

#endif
