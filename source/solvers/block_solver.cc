#include "solvers/block_solver.h"

#include "algebra/vector_operations.h"
#include "solvers/species_scales.h"

#include <cmath>

namespace tideline
{
  BlockSolver::BlockSolver(const BlockLayout &layout)
    : system(layout)
    , method(system)
  {
    if (layout.solvers != nullptr)
      system.settings = layout.solvers->settings;
  }

  void BlockSolver::reinit(const double         alpha,
                           const BlockDiagonal &M,
                           const double         beta,
                           const BlockMatrix   &K,
                           const Hints         &hints)
  {
    const BlockLayout &layout = system.matrix.layout;
    capacity                  = hints.capacity;
    system.matrix.reinit(alpha, M, beta, K, capacity);
    if (!hints.keeps_matrices)
      system.matrix.in_double();
    system.sizes = hints.sizes;
    system.facts = {{},
                    layout.n_unknowns() / layout.n_species(),
                    layout.dimension,
                    hints.is_symmetric || beta == 0,
                    beta == 0,
                    hints.has_advection,
                    hints.levels != nullptr,
                    hints.is_extension};
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        system.diagonals[s].reinit(system.matrix, s, M[s]);
        system.facts.species.push_back(beta == 0 ? MatrixFacts::Species() :
                                                   examine_block(system.matrix,
                                                                 s,
                                                                 system.diagonals[s],
                                                                 mass_factor(s, alpha, M[s]),
                                                                 M[s],
                                                                 hints.has_advection));
      }
    system.plan = plan_solves(system.facts, system.settings);

    fetch_levels(hints, beta / alpha);
    guard_against_rounding(alpha, M, beta, K);
    is_ready    = false;
    next_method = 0;
  }

  double BlockSolver::mass_factor(const unsigned int  species,
                                  const double        alpha,
                                  const SparseMatrix &M) const
  {
    if (capacity == nullptr)
      return alpha;

    // Without mass, the slowest mode of diffusion limits the condition number.
    const BlockLayout        &layout = capacity->layout;
    const SparseMatrix *const own    = capacity->find(species, species);
    return std::max(own != nullptr ? alpha * ratio_of_diagonals(*own, M, layout.pattern(species)) :
                                     0,
                    system.diagonals[species].min_over_mass /
                      std::pow(layout.n_nodes(species), 2. / layout.dimension));
  }

  void BlockSolver::guard_against_rounding(const double         alpha,
                                           const BlockDiagonal &M,
                                           const double         beta,
                                           const BlockMatrix   &K)
  {
    constant_modes.clear();
    trials.clear();
    std::vector<unsigned int> coupled;
    for (unsigned int s = 0; s < system.plan.species.size(); ++s)
      {
        const SolverPlan::Species &species = system.plan.species[s];
        if (species.needs_trial)
          trials.push_back(make_trial(s, alpha, M, beta, K));
        if (species.may_lose_mean && is_coupled(K, s))
          coupled.push_back(s);
        else if (species.may_lose_mean && capacity == nullptr)
          constant_modes.emplace_back().reinit(system.matrix.modify(), s, alpha, M[s], beta, K);
      }
    has_lost_means = !coupled.empty() && has_lost_coupled_means(system.matrix.in_double(), coupled);
  }

  void BlockSolver::fetch_levels(const Hints &hints, const double time_span)
  {
    using Levels                      = SolverMethod::Levels;
    const std::vector<Levels> &wanted = system.plan.methods[0].levels;
    system.kept_levels.assign(system.diagonals.size(), nullptr);
    for (unsigned int s = 0; hints.levels && s < wanted.size(); ++s)
      if (wanted[s] == Levels::kept || wanted[s] == Levels::kept_or_new)
        if (auto levels = hints.levels(s, time_span / 4); !levels->levels.empty())
          system.kept_levels[s] = std::move(levels);
  }

  BlockSolver::Trial BlockSolver::make_trial(const unsigned int   species,
                                             const double         alpha,
                                             const BlockDiagonal &M,
                                             const double         beta,
                                             const BlockMatrix   &K) const
  {
    // A region of fast diffusion that rounding has tied to zero cannot follow a constant. Empty
    // rows have no equation.
    const BlockLayout &layout = K.layout;
    Trial              result{layout.make_vector(), layout.make_vector()};
    double *const      values = layout.part(result.solution, species);
    system.matrix.in_double().find(species, species)->copy_diagonal(values);
    std::replace_if(
      values,
      values + layout.n_rows(species),
      [](const double diagonal) { return diagonal != 0; },
      1);
    layout.clear_fixed_rows(result.solution);

    const Scratch mass(result.rhs);
    if (capacity != nullptr)
      capacity->vmult(mass, result.solution);
    else
      layout.apply_to_each(M, mass, result.solution);
    K.vmult_by_differences(result.rhs, result.solution);
    combine(result.rhs, {{beta, result.rhs}, {alpha, mass}});
    return result;
  }

  bool BlockSolver::passes(const Trial &trial) const
  {
    // Iterative refinement converges if each solve at least halves the error everywhere.
    const Scratch x(trial.rhs);
    const double  reduction = std::max(1e-6 / norm_distortion(), 1e-14);
    count(&SolverWork::n_iterations, method.solve(x, trial.rhs, reduction).n_iterations);
    for (const ConstantMode &mode : constant_modes)
      mode.correct(x, trial.rhs);
    std::transform(x->begin(),
                   x->end(),
                   trial.solution.begin(),
                   x->begin(),
                   [](const double value, const double exact) { return exact * (value - exact); });
    return std::isfinite(dot(x, x)) && largest_size(x) < 0.5;
  }

  void BlockSolver::take_next_method() const
  {
    is_ready                = false;
    bool is_ill_conditioned = has_lost_means;
    while (!has_lost_means && next_method < system.plan.methods.size())
      {
        if (!method.reinit(system.plan.methods[next_method++]))
          continue;
        count(&SolverWork::n_factorizations, method.kind() == SolverKind::direct ? 1 : 0);
        is_ready = std::all_of(
          trials.begin(), trials.end(), [&](const Trial &trial) { return passes(trial); });
        if (is_ready)
          return;
        is_ill_conditioned = true;
        count(&SolverWork::n_fallbacks);

        // Where even a factorization fails the trial, the matrix itself is wrong.
        if (method.kind() == SolverKind::direct)
          next_method = system.plan.methods.size();
      }

    const std::string advice =
      system.settings.forced ? " with the method that Solver/Method forces" : "";
    if (is_ill_conditioned)
      throw IllConditioned("diffusion is so much faster than all that fixes the level of a region, "
                           "that rounding errors decide the solution" +
                           advice);
    throw StepFailure("a linear system could not be solved" + advice);
  }

  bool BlockSolver::try_solve(Vector &x, const Vector &rhs, const double wanted) const
  {
    const double          reduction = std::max(wanted, method.attainable_reduction());
    const IterationResult result    = method.solve(x, rhs, reduction);
    count(&SolverWork::n_iterations, system.facts.is_mass ? 0 : result.n_iterations);
    if (!result.has_converged)
      return false;

    // An iteration measures its error in a norm of its own, so the true residual gets a margin.
    if (method.kind() == SolverKind::direct ||
        (reduction < system.plan.verified_reduction && !method.is_exact_to(reduction)))
      if (!(backward_error(system.matrix.in_double(), x, rhs, system.sizes) <=
            std::clamp(100 * reduction * norm_distortion(), 1e-10, 1e-2)))
        return false;

    for (const ConstantMode &mode : constant_modes)
      mode.correct(x, rhs);
    return true;
  }

  void BlockSolver::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    if (!is_ready)
      take_next_method();
    while (!try_solve(x, rhs, reduction))
      {
        if (!std::isfinite(dot(rhs, rhs)))
          throw StepFailure("the solution is not finite");
        count(&SolverWork::n_fallbacks);
        take_next_method();
      }

    if (system.facts.is_mass)
      count(&SolverWork::n_mass_solves);
    else if (SolverContext *const context = system.matrix.layout.solvers)
      context->count_solve(method.kind());
  }

  double BlockSolver::norm_distortion() const
  {
    double spread = 1;
    for (const Diagonal &diagonal : system.diagonals)
      spread = std::max(spread, diagonal.max_over_mass / diagonal.min_over_mass);
    return std::sqrt(spread);
  }

  Solver::Quality BlockSolver::quality() const
  {
    if (!is_ready)
      take_next_method();
    Quality result{system.plan.is_stiff && method.kind() != SolverKind::direct};
    result.norm_distortion = norm_distortion();
    for (unsigned int s = 0; s < system.diagonals.size(); ++s)
      {
        result.damps_all_modes.push_back(method.damps_all_modes(s));
        result.rounding_errors.push_back(system.plan.species[s].double_error);
      }
    return result;
  }

  void BlockSolver::count(std::size_t SolverWork::*const counter, const std::size_t n) const
  {
    if (SolverContext *const context = system.matrix.layout.solvers)
      context->count(counter, n);
  }
} // namespace tideline
