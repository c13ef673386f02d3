#ifndef tideline_solvers_multigrid_h
#define tideline_solvers_multigrid_h

#include "algebra/shifted_matrix.h"
#include "solvers/coarse_levels.h"

#include <variant>

namespace tideline
{
  /**
   * A multigrid cycle for one species' block of a matrix.
   *
   * The block is taken as a multiple of the one behind the levels, plus a mass matrix. Row sums
   * give that mass, and it is lumped on each level. So the levels of S serve alpha M + beta K at
   * any step size, however M and the reactions change.
   */
  template <typename Number>
  class MultigridCycle
  {
  public:
    MultigridCycle();
    MultigridCycle(MultigridCycle &&) noexcept;
    ~MultigridCycle();

    /** `matrix` must stay as it is until the last use. */
    void reinit(const ShiftedMatrix                &matrix,
                unsigned int                        species,
                std::shared_ptr<const CoarseLevels> levels,
                Cycle                               cycle);

    /** Solves roughly with the block divided by `scale`. `x` needs room for ghosts. */
    void apply_scaled(Number *x, const Number *rhs) const;

    /** Solves roughly with the block. */
    void apply(double *x, const double *rhs) const;

    /** The block divided by `scale`. */
    const Number *values = nullptr;
    double        scale  = 1;

    /** Zero in fixed rows, and scaled so that its product with `values` has a radius below 1. */
    LargeArray<Number> inverse_diagonal;

  private:
    struct Level;
    struct Factors;

    void add_masses(const Number *fine_masses);

    /** Solves roughly on a coarse level, from zero. */
    void visit(std::size_t index) const;

    /** As visit(), but twice in a W-cycle. */
    void correct(std::size_t index) const;

    void solve_coarsest() const;

    const SlicedPattern                *pattern = nullptr;
    std::shared_ptr<const CoarseLevels> coarse;
    Cycle                               cycle = Cycle::v;

    /** The coarse levels stand for the block divided by this. */
    double coarse_scale = 1;

    mutable std::vector<Level> levels;
    std::unique_ptr<Factors>   factors;
  };

  /** A cycle in single precision, which is faster, or in double precision. */
  class Multigrid
  {
  public:
    void reinit(const ShiftedMatrix                       &matrix,
                unsigned int                               species,
                const std::shared_ptr<const CoarseLevels> &levels,
                Cycle                                      cycle,
                bool                                       needs_double);

    /** Solves roughly with the block. */
    void apply(double *x, const double *rhs) const;

    /** Null if the cycle is in double precision. */
    const MultigridCycle<float> *in_single_precision() const { return std::get_if<0>(&chosen); }

    /** Without them, the cycle only smooths. */
    bool has_coarse_levels() const { return has_levels; }

  private:
    bool                                                        has_levels = false;
    std::variant<MultigridCycle<float>, MultigridCycle<double>> chosen;
  };
} // namespace tideline

#endif
