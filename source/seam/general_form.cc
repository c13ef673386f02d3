#include "seam/general_form.h"

#include <tideline/algebra/capabilities.h>

#include "algebra/vector_operations.h"
#include "seam/error_norm.h"

#include <limits>
#include <random>

namespace tideline
{
  const capability::DrivenMesh *driven_mesh_of(const Snapshot &snapshot)
  {
    const capability::GeneralForm *const form = snapshot.capabilities().general_form;
    return form != nullptr ? form->driven_mesh() : nullptr;
  }

  std::shared_ptr<const Linearization> linearize_at_rest(const State &state)
  {
    const capability::DrivenMesh *const mesh = driven_mesh_of(*state.snapshot);
    return mesh != nullptr ? mesh->linearize_at_rest(state.u) : state.snapshot->linearize(state.u);
  }

  void conserved(Vector &q, const Snapshot &snapshot, const Vector &u)
  {
    if (const capability::GeneralForm *const form = snapshot.capabilities().general_form)
      form->evaluate(q, nullptr, u);
    else
      snapshot.apply_mass(q, u);
  }

  void apply_capacity(Vector              &dst,
                      const Snapshot      &snapshot,
                      const Linearization &linearization,
                      const Vector        &src)
  {
    if (const capability::Capacity *const capacity = linearization.capacity())
      capacity->apply_capacity(dst, src);
    else
      snapshot.apply_mass(dst, src);
  }

  void keep_up_to(const Role role, Vector &v, const Snapshot &snapshot)
  {
    const capability::GeneralForm *const form = snapshot.capabilities().general_form;
    for (std::size_t b = 0; form != nullptr && b < form->roles().size(); ++b)
      if (const std::vector<std::size_t> &starts = *snapshot.species_starts();
          form->roles()[b] > role)
        std::fill(v.begin() + starts[b], v.begin() + starts[b + 1], 0);
  }

  void weigh_error(Vector &error, const Snapshot &snapshot, const Vector &u)
  {
    keep_up_to(Role::differential, error, snapshot);
    if (const capability::GeneralForm *const form = snapshot.capabilities().general_form)
      form->weigh(error, u);
  }

  double fastest_rate(const State &state, const System &system)
  {
    const capability::GeneralForm *const form = state.snapshot->capabilities().general_form;
    const std::vector<Role>              roles =
      form != nullptr ? form->roles() :
                                     std::vector(system.properties().n_species, Role::differential);
    const std::vector<std::size_t> &starts        = *state.snapshot->species_starts();
    const auto                      linearization = linearize_at_rest(state);
    const Scratch                   noise(state.u), product(state.u);
    double                          fastest = 0;
    for (std::size_t b = 0; b < roles.size(); ++b)
      if (roles[b] == Role::differential)
        {
          system.capabilities().noise->fill_with_noise(noise);
          std::fill(noise->begin(), noise->begin() + starts[b], 0);
          std::fill(noise->begin() + starts[b + 1], noise->end(), 0);
          apply_capacity(product, *state.snapshot, *linearization, noise);
          const double stored = species_sizes(*state.snapshot, product, roles.size())[b];
          linearization->apply(product, noise);
          const double rate = species_sizes(*state.snapshot, product, roles.size())[b] / stored;
          fastest           = std::isfinite(rate) ? std::max(fastest, rate) : fastest;
        }
    return fastest;
  }

  std::vector<double> rounding_noise(const State         &state,
                                     const Linearization &linearization,
                                     const Solver        &solver,
                                     const double         alpha,
                                     const double         beta)
  {
    // With random signs, the terms of the equations do not cancel.
    const Scratch    noise(state.u), of_q(state.u), of_f(state.u);
    std::minstd_rand signs;
    const auto scramble = [&](const double value) { return signs() % 2 == 0 ? value : -value; };

    // Solves spread rounding errors over a block, also to where its values are far smaller.
    const std::vector<std::size_t> &starts = *state.snapshot->species_starts();
    const std::vector<double> sizes = species_sizes(*state.snapshot, state.u, starts.size() - 1);
    for (std::size_t b = 0; b < sizes.size(); ++b)
      for (std::size_t i = starts[b]; i < starts[b + 1]; ++i)
        noise->begin()[i] = scramble(std::abs(state.u.begin()[i]) + 0.01 * sizes[b]);
    apply_capacity(of_q, *state.snapshot, linearization, noise);
    linearization.apply(of_f, noise);
    conserved(noise, *state.snapshot, state.u);
    std::transform(of_q->begin(),
                   of_q->end(),
                   noise->begin(),
                   of_q->begin(),
                   [](const double a, const double b) { return std::abs(a) + std::abs(b); });
    std::transform(of_q->begin(),
                   of_q->end(),
                   of_f->begin(),
                   of_f->begin(),
                   [&](const double q, const double f) {
                     return 100 * std::numeric_limits<double>::epsilon() *
                            scramble(alpha * std::abs(q) + beta * std::abs(f));
                   });
    solver.solve(noise, of_f, 0.1);
    return species_sizes(*state.snapshot, noise, sizes.size());
  }
} // namespace tideline
