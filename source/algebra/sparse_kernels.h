#ifndef tideline_algebra_sparse_kernels_h
#define tideline_algebra_sparse_kernels_h

#include "algebra/kernels.h"

namespace tideline::kernels
{
  /** See SlicedPattern. */
  struct Slices
  {
    std::size_t          n_rows;
    const std::uint32_t *starts;
    const std::uint32_t *band_ends;
    const std::int32_t  *offsets;
    const std::uint32_t *distance_starts;
    const std::int16_t  *distances;
  };

  /** The matrix a A + b B. */
  struct MatrixSum
  {
    double operator[](const std::size_t slot) const { return a * A[slot] + b * B[slot]; }

    double        a;
    const double *A;
    double        b;
    const double *B;
  };

  /** For each row of a MatrixSum: its diagonal and that of A, its sum, and that of its absolute
   * values. */
  struct RowFigures
  {
    double *diagonal       = nullptr;
    double *first_diagonal = nullptr;
    double *sums           = nullptr;
    double *sizes          = nullptr;
  };

  /**
   * Sets `rounded` to the matrix times `factor`, and the matrix's own `figures` unless they are
   * null. Returns the sum of its absolute values.
   */
  double round_sum(const Slices &,
                   const MatrixSum  &matrix,
                   double            factor,
                   float            *rounded,
                   const RowFigures &figures);

  /** Sets dst = factor A src, or adds that to `dst`. */
  void multiply_rounded(const Slices &,
                        const float  *A,
                        const double *src,
                        double        factor,
                        bool          adds,
                        double       *dst);

  /** Sets of_mass = M src, and of_stiffness = sum_j S_ij (src_j - src_i). */
  void multiply_pair(const Slices &,
                     const double *M,
                     const double *S,
                     const double *src,
                     double       *of_mass,
                     double       *of_stiffness);

  /** The loops of iterative solvers, in one precision. A matrix is its slices and its values. */
  template <typename Number>
  struct Sparse
  {
    /** The loops for the best instruction set that this processor has. */
    static const Sparse &loops();

    /** Sets dst = A src, and returns dst . src. */
    double (*multiply)(const Slices &, const Number *A, const Number *src, Number *dst);

    /** Adds factor A src to `dst`. */
    void (*multiply_add)(const Slices &,
                         const Number *A,
                         const Number *src,
                         double        factor,
                         Number       *dst);

    /**
     * Adds factor sum_j A_ij (src_j - src_i) to `dst`. With `adds_row_sums` it also adds
     * factor (sum_j A_ij) src_i, in the rows whose sum is larger than its own rounding error.
     */
    void (*multiply_differences)(const Slices &,
                                 const Number *A,
                                 const Number *src,
                                 double        factor,
                                 bool          adds_row_sums,
                                 Number       *dst);

    /** Sets C = B - A d for a diagonal matrix d. B may be C, or null for zero. */
    void (*subtract_scaled)(const Slices &,
                            const Number *B,
                            const Number *A,
                            const Number *d,
                            Number       *C);

    /** Sets dst = b - A x if `d` is null, and dst = x + factor d (b - A x) otherwise. */
    void (*relax)(const Slices &,
                  const Number *A,
                  const Number *x,
                  const Number *b,
                  double        factor,
                  const Number *d,
                  Number       *dst);

    /** Sets each row's sum, and unless `sizes` is null the sum of its absolute values. */
    void (*sum_rows)(const Slices &, const Number *A, Number *sums, Number *sizes);

    /** Sets r -= alpha q, and returns the sum of d r^2. */
    double (
      *update_residual)(std::size_t n, double alpha, const Number *q, const Number *d, Number *r);

    /** Sets x += alpha p, then p = d r + beta p. A null `d` stands for the identity. */
    void (*update_direction)(std::size_t   n,
                             double        alpha,
                             double        beta,
                             const Number *d,
                             const Number *r,
                             Number       *p,
                             Number       *x);

    double (*dot)(std::size_t n, const Number *a, const Number *b);

    /** Sets dst = factor a b. */
    void (*scale)(std::size_t n, double factor, const Number *a, const Number *b, Number *dst);

    /** Each sets dst = factor src. */
    void (*from_double)(std::size_t n, double factor, const double *src, Number *dst);
    void (*to_double)(std::size_t n, double factor, const Number *src, double *dst);
  };

  template <>
  const Sparse<float> &Sparse<float>::loops();

  template <>
  const Sparse<double> &Sparse<double>::loops();

  /** While it lives, this thread flushes subnormal results to zero, since they can be very slow. */
  class FlushToZero
  {
  public:
    FlushToZero();
    ~FlushToZero();

  private:
    unsigned int previous = 0;
  };
} // namespace tideline::kernels

#endif
