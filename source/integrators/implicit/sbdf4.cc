#include <tideline/integrators/integrator.h>
#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "integrators/parts/extrapolation.h"
#include "integrators/parts/repeated_step.h"
#include "integrators/parts/shifted_solver.h"
#include "interpolation/lagrange.h"

namespace tideline
{
  namespace
  {
    /** Backward differences of y = M u, with implicit diffusion and an extrapolated forcing. */
    class Sbdf4 : public Integrator
    {
    public:
      Sbdf4(const Section &section, const Context &context)
        : step_size(context.step_size)
        , n_substeps(section.integer(
            "Starting substeps",
            0,
            "Each of the first three fixed steps is made of this many Euler steps; the published "
            "method has 2000. With 0 they are extrapolated to order 4."))
      {}

      Properties properties() const override
      {
        return {
          "sbdf4", "semi-implicit backward differences", 4, 4, System::Forcing::nonlinear, true};
      }

      void initialize(const System &new_system) override
      {
        Integrator::initialize(new_system);
        solver.initialize(new_system);
        history.clear();
      }

      /** The formula is unstable if the step size keeps growing by more than this ratio. */
      double longest_step(const State &from) override
      {
        return history.size() < 4 ? Integrator::longest_step(from) :
                                    1.2 * (from.time() - history[0].time());
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &step_accuracy,
                   State          &to,
                   Vector         *error) override
      {
        accuracy = step_accuracy;
        if (history.size() < (error != nullptr ? 4 : 3))
          return start(from, time, to, error);

        Past past = {&from};
        for (std::size_t j = 0; j < 3; ++j)
          past.push_back(&history[j]);
        const std::optional<double> repeated = as_repeated(time - from.time(), step_size);
        const double                tau      = repeated.value_or(time - from.time());
        step(past, time, tau, repeated.has_value(), to);
        if (error == nullptr)
          return;

        // The error estimate is the correction that the implicit formula of order 5 would make.
        past.push_back(&history[3]);
        const Scratch defect(from.u);
        const double  alpha = residual(defect, past, to, tau);
        to.snapshot->add_forcing(defect, tau, to.u);
        solver.solve(*error, {*to.snapshot, alpha, tau, false}, defect, defect, to.u, accuracy);
      }

      void accept(const State &from) override
      {
        history.resize(std::min<std::size_t>(history.size() + 1, 4));
        for (std::size_t j = history.size() - 1; j > 0; --j)
          {
            history[j].snapshot.swap(history[j - 1].snapshot);
            history[j].u.swap(history[j - 1].u);
          }
        history[0] = from;
      }

      void serialize(Archive &archive) override { archive("history", history); }

    private:
      using Past = std::vector<const State *>;

      /**
       * The past times relative to `time`, in units of `tau`. Equal steps are rounded to whole
       * numbers, so that they give exactly the same matrix.
       */
      static std::vector<double> nodes_of(const Past &past, const double time, const double tau)
      {
        std::vector<double> nodes;
        for (const State *state : past)
          {
            const double node = (state->time() - time) / tau;
            nodes.push_back(past.size() == 1                         ? -1 :
                            std::abs(node - std::round(node)) < 1e-7 ? std::round(node) :
                                                                       node);
          }
        return nodes;
      }

      /** Sets r = -tau (y' + S u) by backward differences, and returns the new y's weight. */
      static double residual(Vector &r, const Past &past, const State &now, const double tau)
      {
        std::vector<double> nodes = nodes_of(past, now.time(), tau);
        nodes.push_back(0);
        const std::vector<double> weights = lagrange_derivatives(nodes, 0)[1];

        const Scratch y(r);
        now.snapshot->apply_stiffness(r, now.u);
        for (std::size_t j = 0; j < nodes.size(); ++j)
          {
            const State &state = j < past.size() ? *past[j] : now;
            state.snapshot->apply_mass(y, state.u);
            combine(r, {{j == 0 ? -tau : 1, r}, {-weights[j], y}});
          }
        return weights.back();
      }

      /** Takes a step whose order is the number of past states. */
      void step(const Past  &past,
                const double time,
                const double tau,
                const bool   repeats,
                State       &to)
      {
        to.snapshot = system->at(time);
        to.u        = past[0]->u;
        to.snapshot->constrain(to.u);

        const Scratch             r(to.u), change(to.u);
        const double              alpha   = residual(r, past, to, tau);
        const std::vector<double> weights = lagrange_derivatives(nodes_of(past, time, tau), 0)[0];
        for (std::size_t j = 0; j < past.size(); ++j)
          past[j]->snapshot->add_forcing(r, tau * weights[j], past[j]->u);
        solver.solve(change, {*to.snapshot, alpha, tau, repeats}, r, r, to.u, accuracy);
        combine(to.u, {{1, to.u}, {1, change}});
      }

      void euler_steps(const State                &from,
                       const double                time,
                       const unsigned int          n,
                       const std::optional<double> repeated,
                       State                      &to)
      {
        const double tau = repeated.value_or(time - from.time()) / n;
        for (unsigned int i = 1; i <= n; ++i)
          {
            before = i == 1 ? from : to;
            step({&before}, time - (n - i) * tau, tau, repeated.has_value(), to);
          }
      }

      void start(const State &from, const double time, State &to, Vector *error)
      {
        if (const auto repeated = as_repeated(time - from.time(), step_size);
            repeated && n_substeps > 0)
          return euler_steps(from, time, n_substeps, repeated, to);

        const Scratch sum(from.u);
        for (unsigned int n = 1; n <= 4; ++n)
          {
            euler_steps(from, time, n, std::nullopt, to);
            combine(sum, {{n == 1 ? 0. : 1., sum}, {extrapolation::order_4[n - 1], to.u}});
            if (error != nullptr)
              combine(*error, {{n == 1 ? 0. : 1., *error}, {extrapolation::error[n - 1], to.u}});
          }
        combine(to.u, {{1, sum}});
        to.snapshot->constrain(to.u);
      }

      const double       step_size;
      const unsigned int n_substeps;
      Accuracy           accuracy;
      ShiftedSolver      solver;
      State              before;

      /** The states before the start of this step, the latest first. */
      std::vector<State> history;
    };

    const Registration<Integrator, Sbdf4> sbdf4(
      "sbdf4",
      "Backward differences of order 4; reactions are explicit.");
  } // namespace
} // namespace tideline
