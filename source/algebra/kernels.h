#ifndef tideline_algebra_kernels_h
#define tideline_algebra_kernels_h

#include <complex>
#include <cstddef>
#include <cstdint>
#include <utility>

/**
 * The loops in which a run spends its time. Highway compiles each for every instruction set and
 * picks one at run time, so they use no deal.II types. Long loops share their work among threads.
 */
namespace tideline::kernels
{
  /** Rows in a slice of a sparse matrix: the doubles in the widest register. */
  constexpr std::size_t slice_height = 8;

  struct Term
  {
    double        factor;
    const double *values;
  };

  /** See LineFactors. Row i has L's entries from starts[2i], and U's from starts[2i + 1]. */
  struct Factors
  {
    std::size_t                 n_rows;
    bool                        is_complex;
    const std::uint32_t        *starts;
    const std::uint32_t        *columns;
    const std::complex<double> *values;
    const std::complex<double> *inverse_pivots;
  };

  /** A multiple of several interleaved lines: entry i of line l is values[i * stride + l]. */
  struct Lines
  {
    std::complex<double> factor;
    const double        *values;
    std::size_t          stride;
  };

  /** One solve along `width` lines at once. */
  struct LineSolve
  {
    std::size_t width;

    /** The right-hand side is the sum of these terms. */
    const Lines *sources;
    std::size_t  n_sources;

    /** Receives the solution: row by row, `width` real parts and then `width` imaginary parts. */
    double *work;

    /**
     * If not null, receives the solution's real part plus the `additions`, whose factors are real.
     * It may alias one of them.
     */
    double      *dst;
    std::size_t  stride;
    const Lines *additions;
    std::size_t  n_additions;
  };

  void solve_lines(const Factors &factors, const LineSolve &task);

  /** Sets `dst` to the sum of the terms, which may include `dst` itself, over any `divisors`. */
  void combine(std::size_t   n,
               const Term   *terms,
               std::size_t   n_terms,
               double       *dst,
               const double *divisors = nullptr);

  double dot(std::size_t n, const double *a, const double *b);

  /** Sets dst = factor a b, or factor a / b, entry by entry. */
  void scale(std::size_t   n,
             double        factor,
             const double *a,
             const double *b,
             bool          divide,
             double       *dst);

  double sum(std::size_t n, const double *v);

  /** The smallest and the largest value. */
  std::pair<double, double> extremes(std::size_t n, const double *v);

  /** The sum of w v^2, or of v^2 / w. */
  double weighted_square(std::size_t n, const double *v, const double *w, bool divide);
} // namespace tideline::kernels

#endif
