#ifndef tideline_algebra_coarse_levels_h
#define tideline_algebra_coarse_levels_h

#include "algebra/block_matrix.h"

namespace tideline
{
  enum class Cycle
  {
    v,
    w
  };

  /**
   * Trilinos's algebraic multigrid for one species' block of a matrix, without the smoothing on the
   * finest level. It needs nothing of the matrix later, and serves similar ones too.
   */
  class CoarseLevels
  {
  public:
    CoarseLevels(const BlockMatrix &matrix, unsigned int species, Cycle cycle);
    ~CoarseLevels();

    /** The smooth part of the solution, on this process's rows. */
    void solve(double *x, const double *rhs) const;

  private:
    struct Hierarchy;
    std::unique_ptr<Hierarchy> hierarchy;
  };
} // namespace tideline

#endif
