#ifndef tideline_solvers_block_solver_h
#define tideline_solvers_block_solver_h

#include <tideline/base/errors.h>

#include "solvers/constant_mode.h"
#include "solvers/prepared_method.h"

#include <functional>

namespace tideline
{
  /** Rounding has changed the matrix so much that no solution can be trusted. */
  class IllConditioned : public StepFailure
  {
  public:
    using StepFailure::StepFailure;
  };

  /**
   * Solves with alpha M + beta K by the methods that plan_solves() lists. If one fails, or its
   * solution is refused, the next takes over until the matrix changes.
   */
  class BlockSolver : public Solver
  {
  public:
    /** What the caller knows of K. */
    struct Hints
    {
      /** K is symmetric and positive semi-definite, and does not couple the species. */
      bool is_symmetric = false;

      /** The root mean square of each species, which scales residuals. It may be empty. */
      std::vector<double> sizes = {};

      /**
       * If set, it gives the system's coarse levels for a species. They may belong to a time that
       * is off by the second argument.
       */
      std::function<std::shared_ptr<const CoarseLevels>(unsigned int, double)> levels = {};

      /** A flow may carry the species, or diffusion that depends on them acts like one. */
      bool has_advection = false;

      /**
       * The matrix extends a mesh's motion: it serves many solves, whose cells the caller checks.
       */
      bool is_extension = false;

      /** If set, it takes the place of M. A species without a block in it is elliptic. */
      const BlockMatrix *capacity = nullptr;

      /** The caller keeps M and K as they are until its last solve, which may spare their sum. */
      bool keeps_matrices = false;
    };

    explicit BlockSolver(const BlockLayout &layout);

    void reinit(double               alpha,
                const BlockDiagonal &M,
                double               beta,
                const BlockMatrix   &K,
                const Hints         &hints);

    /** Throws an IllConditioned or another StepFailure when no method is left. */
    void solve(Vector &x, const Vector &rhs, double reduction) const override;

    Quality quality() const override;

  private:
    /** A known solution, and its right-hand side without the rounding errors of the matrix. */
    struct Trial
    {
      Vector solution;
      Vector rhs;
    };

    /** The multiple of M that stands for a species' alpha times its capacity. */
    double mass_factor(unsigned int species, double alpha, const SparseMatrix &M) const;

    void fetch_levels(const Hints &hints, double time_span);

    /** Prepares for each species what the plan demands against rounding errors. */
    void guard_against_rounding(double               alpha,
                                const BlockDiagonal &M,
                                double               beta,
                                const BlockMatrix   &K);

    Trial make_trial(unsigned int         species,
                     double               alpha,
                     const BlockDiagonal &M,
                     double               beta,
                     const BlockMatrix   &K) const;

    /** Prepares the next method that is available and passes the trials, or throws. */
    void take_next_method() const;

    bool passes(const Trial &trial) const;

    /** Solves by the present method. Returns whether the solution is accepted. */
    bool try_solve(Vector &x, const Vector &rhs, double wanted) const;

    /** See Quality::norm_distortion. */
    double norm_distortion() const;

    void count(std::size_t SolverWork::*counter, std::size_t n = 1) const;

    const BlockMatrix *capacity = nullptr;

    LinearSystem              system;
    std::vector<ConstantMode> constant_modes;
    std::vector<Trial>        trials;
    bool                      has_lost_means = false;

    /** The method in use, if `is_ready`; and the position of the next one in the plan. */
    mutable PreparedMethod method;
    mutable bool           is_ready    = false;
    mutable std::size_t    next_method = 0;
  };
} // namespace tideline

#endif
