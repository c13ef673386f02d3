#ifndef tideline_algebra_conjugate_gradients_h
#define tideline_algebra_conjugate_gradients_h

#include "algebra/block_matrix.h"

namespace tideline
{
  /**
   * Jacobi-preconditioned conjugate gradients for a symmetric positive definite matrix that does
   * not couple the species.
   */
  class ConjugateGradients
  {
  public:
    /**
     * `matrix` must stay as it is until the last solve. It is `alpha` times `mass` plus a positive
     * semi-definite part, which bounds its condition number.
     */
    void reinit(const BlockMatrix &matrix, double alpha, const SparseMatrix &mass);

    /** As Solver::solve(), but returns whether it converged. */
    bool solve(Vector &x, const Vector &rhs, double reduction) const;

  private:
    bool solve_species(unsigned int species, double *x, const double *rhs, double reduction) const;

    const BlockMatrix *matrix = nullptr;

    /** Zero in fixed rows, which keeps them out of the iteration. */
    LargeArray<double> inverse_diagonal;

    /**
     * Products wait for memory, so a solve that needs few digits uses a single-precision copy of
     * each block, made at its first use.
     */
    struct Rounded
    {
      LargeArray<float> values;
      bool              is_ready = false;

      /** The copy holds the block over this factor, which keeps it within the range of floats. */
      double scale = 1;

      /** The relative error that the copy may leave in a solution. */
      double error = 0;
    };

    /** Null if the copy is too coarse for this reduction. */
    const Rounded *rounded_block(unsigned int species, double reduction) const;

    mutable std::vector<Rounded> rounded;
  };
} // namespace tideline

#endif
