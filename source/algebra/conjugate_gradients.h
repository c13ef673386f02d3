#ifndef tideline_algebra_conjugate_gradients_h
#define tideline_algebra_conjugate_gradients_h

#include "algebra/block_matrix.h"

namespace tideline
{
  /**
   * Jacobi-preconditioned conjugate gradients for a symmetric positive definite
   * matrix that does not couple the species.
   */
  class ConjugateGradients
  {
  public:
    /** `matrix` must stay as it is until the last solve. */
    void reinit(const BlockMatrix &matrix);

    /** As Solver::solve(), but returns whether it converged. */
    bool solve(Vector &x, const Vector &rhs, double reduction) const;

  private:
    bool solve_species(unsigned int species, double *x, const double *rhs, double reduction) const;

    const BlockMatrix *matrix = nullptr;

    /** Zero in fixed rows, which keeps them out of the iteration. */
    dealii::AlignedVector<double> inverse_diagonal;
  };
} // namespace tideline

#endif
