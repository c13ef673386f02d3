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
    const std::int32_t  *columns;
  };

  /** The loops of iterative solvers, in one precision. A matrix is its slices and its values. */
  template <typename Number>
  struct Sparse
  {
    /** The fastest that this processor has. */
    static const Sparse &loops();

    /** Sets dst = A src, and returns dst . src. */
    double (*multiply)(const Slices &, const Number *A, const Number *src, Number *dst);

    /** Adds factor A src to `dst`. */
    void (*multiply_add)(const Slices &,
                         const Number *A,
                         const Number *src,
                         double        factor,
                         Number       *dst);

    /** Sets C = B - A d for a diagonal matrix d. B may be C, or null for zero. */
    void (*subtract_scaled)(const Slices &,
                            const Number *B,
                            const Number *A,
                            const Number *d,
                            Number       *C);

    /** Sets dst = b - A x, or with a `d` to x + factor d (b - A x). */
    void (*relax)(const Slices &,
                  const Number *A,
                  const Number *x,
                  const Number *b,
                  double        factor,
                  const Number *d,
                  Number       *dst);

    /** Sets each row's sum, and unless it is null the sum of its entries' sizes. */
    void (*sum_rows)(const Slices &, const Number *A, Number *sums, Number *sizes);

    /** Sets r -= alpha q, and returns the sum of d r^2. */
    double (
      *update_residual)(std::size_t n, double alpha, const Number *q, const Number *d, Number *r);

    /** Sets x += alpha p, then p = d r + beta p. A null `d` is one. */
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

  /** While it lives, this thread takes subnormal numbers as zero. Some processors crawl on them. */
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
