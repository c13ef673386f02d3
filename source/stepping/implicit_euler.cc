#include "stepping/implicit_euler.h"

#include <tideline/base/errors.h>

#include "algebra/vector_operations.h"
#include "seam/error_norm.h"
#include "seam/general_form.h"

namespace tideline
{
  void take_euler_step(State             &state,
                       const Vector      &known,
                       const double       tau,
                       const double       tolerance,
                       const BranchWatch &branches)
  {
    constexpr unsigned int max_iterations = 200;
    constexpr double       reduction      = 1e-5;

    const Snapshot                &snapshot = *state.snapshot;
    const capability::GeneralForm &form     = *snapshot.capabilities().general_form;
    const unsigned int             n_blocks = form.roles().size();
    const Scratch                  q(known), residual(known), correction(known), next(known);
    State                          trial = state;
    snapshot.constrain(state.u);
    for (unsigned int n = 0; n < max_iterations; ++n)
      {
        const auto linearization = snapshot.linearize(state.u);
        const auto solver        = linearization->solver(1, tau);
        const auto solve_at      = [&](Vector &result, const Vector &y) {
          form.evaluate(q, &*residual, y);
          combine(q, {{1, known}, {-1, q}});
          combine(residual, {{tau, residual}, {1, q}});
          solver->solve(result, residual, reduction);
        };
        solve_at(correction, state.u);

        combine(trial.u, {{1, state.u}, {1, correction}});
        std::vector<double>       least = species_sizes(snapshot, trial.u, n_blocks);
        const std::vector<double> given = form.least_sizes(state.u, {tolerance}, 0);
        std::transform(least.begin(),
                       least.end(),
                       given.begin(),
                       least.begin(),
                       [](const double a, const double b) { return std::max(a, b); });
        const ErrorNorm     norm(snapshot, state.u, n_blocks, {tolerance, 0, {}, least});
        std::vector<double> noise(n_blocks, 0);
        const auto          size_of = [&](const Vector &change, const Vector &from) {
          combine(residual, {{1, from}});
          linearization->capacity()->add_correction(residual, change);
          combine(q, {{1, residual}, {-1, from}});
          keep_up_to(Role::algebraic, q, snapshot);
          form.weigh(q, residual);
          std::vector<double> sizes = norm.root_mean_squares(q, false);
          for (unsigned int b = 0; b < n_blocks; ++b)
            sizes[b] = sizes[b] <= noise[b] ? 0 : sizes[b];
          return norm.of_sizes(sizes);
        };
        const auto find_noise = [&] {
          // A variable also inherits the noise of the species that feed it.
          std::vector<double>       own = rounding_noise(state, *linearization, *solver, 1, tau);
          const std::vector<double> fed = form.least_sizes(state.u, {tolerance, 1, own}, 0);
          for (unsigned int b = 0; b < n_blocks; ++b)
            own[b] = std::max(own[b], tolerance * fed[b]);
          return own;
        };
        if (n > 0)
          noise = find_noise();
        const double size = size_of(correction, state.u);
        if (size <= 1)
          return linearization->capacity()->add_correction(state.u, correction);

        // Deuflhard's test: the correction with the same Jacobian must have become smaller.
        std::string cause = "Newton's method finds no way";
        for (double damping = 1;; damping /= 2)
          {
            if (damping < 1e-9)
              throw StepFailure(cause + " " + snapshot.locate_maximum(correction));
            try
              {
                combine(next, {{damping, correction}});
                trial.u = state.u;
                linearization->capacity()->add_correction(trial.u, next);
                branches.check_poles(state, trial, {1e-10, 0});
                solve_at(next, trial.u);
                if (size_of(next, trial.u) < size)
                  break;
                noise = find_noise();
                if (size_of(next, trial.u) <= std::max(1., size_of(correction, state.u)))
                  break;
              }
            catch (const StepFailure &failure)
              {
                cause = failure.what();
              }
          }
        state.u = trial.u;
        if (size_of(next, trial.u) <= 1)
          return linearization->capacity()->add_correction(state.u, next);
      }
    throw StepFailure("Newton's method does not converge " + snapshot.locate_maximum(correction));
  }

} // namespace tideline
