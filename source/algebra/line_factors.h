#ifndef tideline_algebra_line_factors_h
#define tideline_algebra_line_factors_h

#include "algebra/kernels.h"

#include <vector>

namespace tideline
{
  /** An operator along one line of a grid, by rows. It is banded, but may wrap around. */
  struct LineEntry
  {
    unsigned int column;
    double       value;
  };
  using LineMatrix = std::vector<std::vector<LineEntry>>;

  /**
   * The LU factors of tau B - pole. Difference operators need no pivoting. Rows are sparse, so a
   * periodic line's corners cost only their own fill.
   */
  class LineFactors
  {
  public:
    void factor(const LineMatrix &B, double tau, std::complex<double> pole);

    kernels::Factors view() const
    {
      return {inverse_pivots.size(),
              is_complex,
              starts.data(),
              columns.data(),
              values.data(),
              inverse_pivots.data()};
    }

  private:
    bool                              is_complex = false;
    std::vector<std::uint32_t>        starts;
    std::vector<std::uint32_t>        columns;
    std::vector<std::complex<double>> values;
    std::vector<std::complex<double>> inverse_pivots;
  };
} // namespace tideline

#endif
