#ifndef tideline_solvers_prepared_method_h
#define tideline_solvers_prepared_method_h

#include "solvers/bicgstab.h"
#include "solvers/conjugate_gradients.h"
#include "solvers/direct_solver.h"
#include "solvers/policy.h"
#include "solvers/upwind_ilu.h"

namespace tideline
{
  /** A matrix to solve with, and all that is known of it. */
  struct LinearSystem
  {
    explicit LinearSystem(const BlockLayout &layout)
      : matrix(layout)
      , diagonals(layout.n_species())
    {}

    ShiftedMatrix         matrix;
    std::vector<Diagonal> diagonals;
    MatrixFacts           facts;
    SolverSettings        settings;
    SolverPlan            plan;

    /** The root mean square of each species, which scales residuals. It may be empty. */
    std::vector<double> sizes;

    /**
     * For each species the system's coarse levels, or null if there are none or the plan needs
     * none.
     */
    std::vector<std::shared_ptr<const CoarseLevels>> kept_levels;
  };

  /**
   * One SolverMethod with its preconditioner or its factors. It keeps their storage for the next.
   */
  class PreparedMethod
  {
  public:
    /** `system` must outlive this object. */
    explicit PreparedMethod(const LinearSystem &system);

    /** Returns false if the method is not available: it has no coarse levels, or no factors. */
    bool reinit(const SolverMethod &method);

    IterationResult solve(Vector &x, const Vector &rhs, double reduction) const;

    /** The smallest reduction that is worth asking for. */
    double attainable_reduction() const;

    /** Whether the method ends by a test that is known to bound the true residual. */
    bool is_exact_to(double reduction) const;

    /** Whether a solve damps all modes of a species' error alike. */
    bool damps_all_modes(unsigned int species) const;

    SolverKind kind() const { return method.kind; }

  private:
    /** Returns whether any species has a cycle. */
    bool make_cycles();

    bool uses_conjugate_gradients() const;

    /** Of the matrix in BiCGStab's products. */
    Precision precision_for(double reduction) const;

    const LinearSystem &system;
    SolverMethod        method{};

    std::vector<Multigrid>          multigrids;
    BlockPreconditioner::Cycles     cycles;
    BlockPreconditioner             preconditioner;
    std::vector<ConjugateGradients> conjugate_gradients;
    UpwindILU                       ilu;
    DirectSolver                    direct;
  };
} // namespace tideline

#endif
