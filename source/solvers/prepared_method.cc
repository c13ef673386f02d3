#include "solvers/prepared_method.h"

#include "solvers/gmres.h"

#include <algorithm>

namespace tideline
{
  PreparedMethod::PreparedMethod(const LinearSystem &system)
    : system(system)
    , multigrids(system.matrix.layout.n_species())
    , conjugate_gradients(multigrids.size())
  {}

  bool PreparedMethod::reinit(const SolverMethod &new_method)
  {
    method = new_method;
    cycles.assign(multigrids.size(), nullptr);
    if (method.kind == SolverKind::direct)
      return direct.reinit(system.matrix.in_double(), method.limit);
    if (method.kind == SolverKind::multigrid && !make_cycles())
      return false;

    if (method.kind == SolverKind::ilu)
      ilu.reinit(system.matrix.in_double());
    else if (!uses_conjugate_gradients())
      preconditioner.reinit(system.matrix, cycles);
    else
      for (unsigned int s = 0; s < cycles.size(); ++s)
        conjugate_gradients[s].reinit(
          system.matrix, s, system.diagonals[s], system.plan.species[s].single_error);
    return true;
  }

  bool PreparedMethod::make_cycles()
  {
    using Levels = SolverMethod::Levels;
    for (unsigned int s = 0; s < cycles.size(); ++s)
      {
        std::shared_ptr<const CoarseLevels> levels = system.kept_levels[s];
        if (method.levels[s] == Levels::new_ones ||
            (method.levels[s] == Levels::kept_or_new && !levels))
          levels = std::make_shared<CoarseLevels>(system.matrix.in_double(), s);
        if (!levels)
          continue;
        multigrids[s].reinit(system.matrix,
                             s,
                             levels,
                             system.settings.is_steady ? system.settings.cycle : Cycle::v,
                             system.plan.species[s].needs_double);
        cycles[s] = &multigrids[s];
      }
    return std::any_of(
      cycles.begin(), cycles.end(), [](const Multigrid *cycle) { return cycle != nullptr; });
  }

  bool PreparedMethod::uses_conjugate_gradients() const
  {
    return system.facts.is_symmetric && !method.uses_gmres && method.kind != SolverKind::direct;
  }

  Precision PreparedMethod::precision_for(const double reduction) const
  {
    const auto is_harmless = [&](const SolverPlan::Species &species) {
      return species.rounded_matrix_error <= reduction;
    };
    return reduction >= system.plan.verified_reduction &&
               std::all_of(system.plan.species.begin(), system.plan.species.end(), is_harmless) ?
             Precision::single :
             Precision::full;
  }

  IterationResult PreparedMethod::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    if (method.kind == SolverKind::direct)
      {
        direct.solve(x, rhs);
        return {true, 0};
      }

    const IterationControl control{reduction, static_cast<std::size_t>(method.limit)};
    if (method.uses_gmres)
      return solve_by_gmres(
        system.matrix.in_double(),
        x,
        rhs,
        [&](Vector &dst, const Vector &src) {
          if (method.kind == SolverKind::ilu)
            ilu.vmult(dst, src);
          else
            preconditioner.vmult(dst, src, Precision::full);
        },
        system.sizes,
        control);
    if (!uses_conjugate_gradients())
      return solve_by_bicgstab(
        system.matrix, precision_for(reduction), x, rhs, preconditioner, system.sizes, control);

    const BlockLayout &layout = system.matrix.layout;
    IterationResult    all{true, 0};
    for (unsigned int s = 0; all.has_converged && s < cycles.size(); ++s)
      {
        const IterationResult one =
          conjugate_gradients[s].solve(layout.part(x, s), layout.part(rhs, s), control, cycles[s]);
        all = {one.has_converged, all.n_iterations + one.n_iterations};
      }
    return all;
  }

  double PreparedMethod::attainable_reduction() const
  {
    // Behind a cycle, BiCGStab measures the error itself, which cannot fall below that of rounding.
    double reduction = 0;
    for (unsigned int s = 0; s < cycles.size(); ++s)
      if (cycles[s] != nullptr && !method.uses_gmres && !uses_conjugate_gradients())
        reduction = std::max(reduction, std::min(system.plan.species[s].double_error, 1e-3));
    return reduction;
  }

  bool PreparedMethod::is_exact_to(const double reduction) const
  {
    // CG's updated residual differs from the true one by no more than rounding.
    return uses_conjugate_gradients() && std::all_of(system.plan.species.begin(),
                                                     system.plan.species.end(),
                                                     [&](const SolverPlan::Species &species) {
                                                       return species.double_error <= reduction;
                                                     });
  }

  bool PreparedMethod::damps_all_modes(const unsigned int species) const
  {
    return method.kind == SolverKind::direct ||
           (cycles[species] != nullptr && cycles[species]->has_coarse_levels() &&
            system.plan.species[species].cycle_is_reliable);
  }
} // namespace tideline
