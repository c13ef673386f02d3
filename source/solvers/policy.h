#ifndef tideline_solvers_policy_h
#define tideline_solvers_policy_h

#include "solvers/matrix_facts.h"

namespace tideline
{
  /** One way to solve with a matrix. */
  struct SolverMethod
  {
    /** Where the multigrid cycle of one species gets its coarse levels from. */
    enum class Levels
    {
      /** The species gets no cycle, but the diagonal. */
      none,
      /** The system's own. If it has none for the species, there is no cycle. */
      kept,
      kept_or_new,
      /** They are made for this matrix. */
      new_ones
    };

    SolverKind kind;

    /** For an iteration: the most steps. For a factorization: the most entries in a row. */
    double limit;

    /** For multigrid, those of each species. */
    std::vector<Levels> levels = {};

    /** GMRES takes the place of CG or BiCGStab. It costs more, but cannot break down. */
    bool uses_gmres = false;
  };

  /** How to solve with one matrix. */
  struct SolverPlan
  {
    struct Species
    {
      /** Single precision would lose the mass, or the rows with a small D. */
      bool needs_double = false;

      /** A multigrid cycle damps all modes of the error, as it does unless advection is strong. */
      bool cycle_is_reliable = false;

      /** Rounding may have removed all that fixes the species' mean. See ConstantMode. */
      bool may_lose_mean = false;

      /** Rounding may have cut a region loose, so each method must first solve a known problem. */
      bool needs_trial = false;

      /** The relative error that rounding may leave in a solution, in each precision. */
      double single_error = 0;
      double double_error = 0;

      /** The same if only the matrix is rounded to single precision. */
      double rounded_matrix_error = 0;
    };

    /** If a method fails, or its solution is refused, the next one runs. */
    std::vector<SolverMethod> methods;

    std::vector<Species> species;

    /** Diffusion crosses many cells, so the diagonal alone hardly damps smooth errors. */
    bool is_stiff = false;

    /** A solve that asks for a smaller reduction than this is checked by its true residual. */
    double verified_reduction = 0;
  };

  /** The solver policy. Its file holds every threshold of the choice. */
  SolverPlan plan_solves(const MatrixFacts &facts, const SolverSettings &settings);

  /** The most entries that one factorization may have, for the memory of this machine. */
  double max_factor_entries();

  /**
   * The same for one species of a matrix that comes back in every step; zero if iterating is
   * better.
   */
  double max_entries_of_reused_factors(const BlockLayout &layout);
} // namespace tideline

#endif
