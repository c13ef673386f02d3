#include "solvers/policy.h"

#include "base/memory.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tideline
{
  namespace
  {
    using Levels  = SolverMethod::Levels;
    using Methods = std::vector<SolverMethod>;

    /**
     * Jacobi's iterations grow like the root of the diffusion number. From here on, cycles take
     * less work.
     */
    constexpr double multigrid_pays = 60;

    /** BiCGStab's iterations cost more, and Newton's method must repeat its loose solves. */
    constexpr double coupled_multigrid_pays = 8;

    /** From this stiffness on, cycles pay even if their levels must be made for each matrix. */
    constexpr double new_levels_pay = 1e6;

    /** Making coarse levels takes about as long as this many products. */
    constexpr double set_up_cost = 1000;

    /** If BiCGStab needs more cycles, advection or reactions defeat them. */
    constexpr double max_cycles       = 50;
    constexpr double max_gmres_cycles = 300;

    /** Beyond about this cell Peclet number, multigrid's smoother amplifies errors. */
    constexpr double max_advection = 1;

    /** If advection dominates, the diagonal serves up to about this Courant number. */
    constexpr double max_jacobi_courant_number = 100;

    /** The limits of single precision: in the stiffness, and in the contrast of the diagonal. */
    constexpr double max_single_stiffness = 1e7;
    constexpr double max_single_contrast  = 1e12;

    /** From this stiffness on, even double precision keeps only three digits of the mass. */
    constexpr double max_double_stiffness = 1e13;

    /** Without mass, a region keeps its level if the contrast times the nodes is below this. */
    constexpr double max_harmless_contrast = 1e11;

    /**
     * Up to this many unknowns, a factorization costs no more than a solve with very stiff
     * reactions.
     */
    constexpr double max_small_size = 2000;

    /** Beyond so many entries in a row of the factors, iterating is cheaper. */
    constexpr double max_fill = 1000;

    /**
     * Beyond this many unknowns, even finding out how much the factors would fill in takes long.
     */
    constexpr double max_factored_size = 2e6;

    /**
     * Up to this many unknowns in the plane, factors extend a mesh's motion faster than multigrid.
     */
    constexpr double max_extension_size = 4e5;

    /** An entry of the factors takes about 12 bytes, and a few matrices are factored at a time. */
    constexpr double bytes_per_factor_entry = 100;

    /** Only outer iterations ask for looser solves, and they compute their own residual. */
    constexpr double loosest_verified_reduction = 1e-4;

    const SolverMethod any_factors{SolverKind::direct, HUGE_VAL};

    template <typename Test>
    bool any_species(const MatrixFacts &facts, const Test &test)
    {
      return std::any_of(facts.species.begin(), facts.species.end(), test);
    }

    bool is_stiff(const MatrixFacts &facts, const MatrixFacts::Species &species)
    {
      return species.diffusion_number >
             (facts.is_symmetric ? multigrid_pays : coupled_multigrid_pays);
    }

    /**
     * Enough steps for a Krylov method with a local preconditioner to cross the mesh many times.
     */
    double patience(const MatrixFacts &facts)
    {
      const auto n = double(facts.n_nodes);
      return facts.is_symmetric ? 200 + 2 * n :
                                  200 + 20 * std::pow(n, 1. / std::min(facts.dimension, 2U));
    }

    /** Cycles on levels made for this matrix, for all species. */
    SolverMethod thorough_multigrid(const MatrixFacts &facts)
    {
      return {SolverKind::multigrid,
              facts.is_symmetric ? set_up_cost : max_gmres_cycles,
              std::vector(facts.species.size(), Levels::new_ones),
              !facts.is_symmetric};
    }

    /**
     * Cycles for the species whose diffusion is stiff, on the system's levels where it has them.
     */
    SolverMethod quick_multigrid(const MatrixFacts &facts)
    {
      // BiCGStab stops by the preconditioned residual, which misleads if a block is indefinite.
      SolverMethod method{SolverKind::multigrid, facts.is_symmetric ? set_up_cost : max_cycles};
      method.uses_gmres = !facts.is_symmetric && any_species(facts, [](const auto &species) {
        return species.has_negative_row_sums;
      });
      for (const MatrixFacts::Species &species : facts.species)
        method.levels.push_back(!is_stiff(facts, species) || species.advection > max_advection ?
                                  Levels::none :
                                species.stiffness > new_levels_pay ? Levels::kept_or_new :
                                facts.has_kept_levels              ? Levels::kept :
                                                                     Levels::none);
      return method;
    }

    SolverMethod forced_method(const MatrixFacts &facts,
                               const SolverKind   kind,
                               const bool         is_steady)
    {
      if (kind == SolverKind::direct)
        return any_factors;
      if (kind != SolverKind::multigrid)
        return {kind, patience(facts), {}, kind == SolverKind::ilu};
      SolverMethod method = thorough_multigrid(facts);
      if (!is_steady)
        method.levels.assign(facts.species.size(), Levels::kept_or_new);
      return method;
    }

    /** The iterations that are worth trying before the last resorts. */
    Methods cheap_methods(const MatrixFacts &facts, const bool is_steady, const bool flow_dominates)
    {
      const SolverMethod jacobi{SolverKind::jacobi,
                                facts.is_symmetric ? set_up_cost : set_up_cost / 2};
      const SolverMethod quick = quick_multigrid(facts);
      if (flow_dominates)
        return is_steady || any_species(facts,
                                        [](const auto &species) {
                                          return species.advection > max_advection &&
                                                 species.courant_number > max_jacobi_courant_number;
                                        }) ?
                 Methods() :
                 Methods{quick, jacobi};
      if (is_steady)
        return {thorough_multigrid(facts)};
      if (std::count(quick.levels.begin(), quick.levels.end(), Levels::kept_or_new) > 0)
        return {quick, thorough_multigrid(facts)};
      return {quick, jacobi, thorough_multigrid(facts)};
    }

    /** The methods to try, in their order. */
    Methods choose_methods(const MatrixFacts &facts, const SolverSettings &settings)
    {
      const SolverMethod patient_jacobi{SolverKind::jacobi, patience(facts)};
      const SolverMethod ilu{SolverKind::ilu, patience(facts), {}, true};
      if (facts.is_mass)
        return {patient_jacobi, any_factors};
      if (settings.forced)
        return {forced_method(facts, *settings.forced, settings.is_steady)};

      const auto size          = double(facts.n_nodes * facts.species.size());
      const bool is_very_stiff = any_species(
        facts, [](const auto &species) { return species.stiffness > max_single_stiffness; });

      // The diagonal alone overlooks the level of a very fast region, and cycles fail with
      // reactions.
      const bool cycles_serve = facts.is_symmetric && any_species(facts, [&](const auto &species) {
                                  return is_stiff(facts, species);
                                });
      if (facts.dimension == 1 ||
          (facts.is_extension && facts.dimension == 2 && size < max_extension_size) ||
          (!settings.is_steady && !cycles_serve && is_very_stiff && size <= max_small_size))
        return {any_factors, facts.is_symmetric ? thorough_multigrid(facts) : ilu};

      const bool flow_dominates =
        any_species(facts, [](const auto &species) { return species.advection > max_advection; });
      Methods methods = cheap_methods(facts, settings.is_steady, flow_dominates);

      // The last resorts. Factors fill in little in the plane, and much in space.
      methods.push_back(facts.is_symmetric ? patient_jacobi : ilu);
      if (size > max_factored_size)
        return methods;
      methods.insert(methods.end() - (facts.dimension == 2 ? 1 : 0),
                     {SolverKind::direct, max_fill});

      // A steady solve has no shorter step to retreat to.
      if (settings.is_steady)
        methods.push_back(any_factors);
      return methods;
    }
  } // namespace

  SolverPlan plan_solves(const MatrixFacts &facts, const SolverSettings &settings)
  {
    SolverPlan plan{choose_methods(facts, settings), {}};
    plan.verified_reduction = facts.is_mass ? 0 : loosest_verified_reduction;
    for (const MatrixFacts::Species &given : facts.species)
      {
        const bool keeps_mass    = given.stiffness <= max_double_stiffness;
        const bool is_uniform    = given.contrast * double(facts.n_nodes) < max_harmless_contrast;
        const bool mean_is_loose = !keeps_mass && !given.has_fixed_rows && !settings.is_steady;

        SolverPlan::Species &species = plan.species.emplace_back();
        species.needs_double =
          !(given.stiffness <= max_single_stiffness && given.contrast < max_single_contrast);
        species.rounded_matrix_error =
          species.needs_double ? HUGE_VAL : std::numeric_limits<float>::epsilon() * given.stiffness;
        species.single_error      = 10 * species.rounded_matrix_error;
        species.double_error      = std::numeric_limits<double>::epsilon() * given.stiffness;
        species.cycle_is_reliable = given.advection * std::sqrt(given.diffusion_number) < 1;
        species.may_lose_mean     = mean_is_loose && is_uniform && !facts.has_advection;

        species.needs_trial = !facts.is_extension && ((!keeps_mass && !is_uniform) ||
                                                      (mean_is_loose && facts.has_advection));

        plan.is_stiff = plan.is_stiff || is_stiff(facts, given);
      }
    return plan;
  }

  double max_factor_entries()
  {
    static const double memory = available_memory();
    return memory / bytes_per_factor_entry;
  }

  double max_entries_of_reused_factors(const BlockLayout &layout)
  {
    const double n_nodes = double(layout.n_unknowns()) / layout.n_species();
    if (layout.solvers->settings.forced.value_or(SolverKind::direct) != SolverKind::direct ||
        layout.n_processes() > 1 || n_nodes * layout.n_species() > max_factored_size)
      return 0;
    return std::min(layout.solvers->settings.forced ? HUGE_VAL : max_fill * n_nodes,
                    max_factor_entries() / layout.n_species());
  }
} // namespace tideline
