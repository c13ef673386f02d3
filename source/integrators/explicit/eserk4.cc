#include <tideline/algebra/capabilities.h>
#include <tideline/integrators/integrator.h>
#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "base/parallel.h"
#include "integrators/explicit/parts/chebyshev_stages.h"
#include "integrators/explicit/parts/stiffness_gauge.h"
#include "integrators/parts/extrapolation.h"
#include "seam/conservation_form.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    constexpr unsigned int max_stages = 4000;

    /** A safety factor on the estimated spectral radius rho. s stages need tau rho <= s^2. */
    constexpr double radius_margin = 1.03;

    /**
     * The extrapolated stabilized explicit Runge-Kutta method: four sequences cross the step in 1
     * to 4 Chebyshev steps of order 1, and their results combine to order 4.
     */
    class Eserk4 : public Integrator
    {
    public:
      Eserk4(const Section &section, const Context &context)
        : step_size(context.step_size)
        , fixed_count(section.integer(
            "Stages",
            0,
            "Each Chebyshev step has this many stages. With 0 it has as many as stability needs.",
            0,
            max_stages))
        , count_origin(section.origin("Stages"))
        , is_published(
            section.choice("Variant",
                           "A",
                           {"A", "B"},
                           "The stages of variant A follow a plain recurrence, and are more "
                           "accurate. Those of variant B are the published ones.") == "B")
      {}

      Properties properties() const override
      {
        return {"eserk4",
                fmt::format("ESERK4 with stages {}", is_published ? "B" : "A"),
                4,
                3,
                System::Forcing::nonlinear_diffusion,
                true};
      }

      void initialize(const System &new_system) override
      {
        Integrator::initialize(new_system);
        cloner            = system->capabilities().twin;
        has_diagonal_mass = system->capabilities().has_diagonal_mass;
        gauge.initialize(new_system);
        twins.clear();
      }

      void check(const State &first) override
      {
        if (const double needed = stages_for(step_size, gauge.at(*first.snapshot, first.u));
            fixed_count > 0 && needed > fixed_count)
          throw InputError(too_few(needed, first.time()));
      }

      double longest_step(const State &from) override
      {
        // Stay below the stability limit, or a growing spectral radius would reject each step.
        return 0.9 * std::pow(most_stages(), 2) /
               (radius_margin * gauge.at(*from.snapshot, from.u));
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &accuracy,
                   State          &to,
                   Vector         *error) override
      {
        to.snapshot       = system->at(time);
        const double  tau = time - from.time();
        const Scratch estimate(from.u);

        // Reactions can stiffen within the step, so the spectral radius is checked at its end.
        double radius = gauge.over_step(from, *to.snapshot);
        for (unsigned int n_tries = 1;; ++n_tries)
          {
            choose_stages(stages_for(tau, radius), from.time());
            extrapolate(from, accuracy, to, estimate);
            const double reached = std::pow(stages.size(), 2) / tau;
            radius               = system->properties().forcing <= System::Forcing::given ?
                                     0 :
                                     gauge.at(*to.snapshot, to.u);
            if (radius <= reached)
              break;
            if (n_tries == 3)
              throw StepFailure("the problem stiffens too fast for eserk4");
            radius = std::min(radius, 4 * reached);
          }

        // An unstable mode comes from the sequence of one step and dominates both the solution and
        // the error estimate. A fixed step has no error control to catch it.
        if (const double square = dot(to.u, to.u); square > 4 * dot(from.u, from.u) &&
                                                   dot(estimate, estimate) > 0.8 * square &&
                                                   error == nullptr)
          throw StepFailure("eserk4 is unstable, as it is with strong advection");
        if (error != nullptr)
          combine(*error, {{1, estimate}});
        if (error != nullptr && system->properties().forcing != System::Forcing::none)
          add_late_forcing(*error, from, to);
      }

    private:
      /**
       * With few stages, no sequence sees the last quarter of a step. So the error also counts how
       * far the forcing at the end lies off the cubic through the quarters before it.
       */
      void add_late_forcing(Vector &error, const State &from, const State &to) const
      {
        const double  tau = to.time() - from.time();
        const Scratch difference(error);
        *difference = 0;
        from.snapshot->add_forcing(difference, 1, to.u);
        to.snapshot->add_forcing(difference, 1, to.u);
        for (const auto &[share, weight] : {std::pair{0.25, -4.}, {0.5, 6.}, {0.75, -4.}})
          system->at(from.time() + share * tau)->add_forcing(difference, weight, to.u);
        divide(difference, difference, to.snapshot->weights());
        combine(error, {{1, error}, {tau / 8, difference}});
      }

      static double stages_for(const double tau, const double radius)
      {
        return std::floor(std::sqrt(tau * radius_margin * radius)) + 1;
      }

      unsigned int most_stages() const { return fixed_count > 0 ? fixed_count : max_stages; }

      std::string too_few(const double needed, const double time) const
      {
        return count_origin.annotate(
          fmt::format("{} stages are unstable at t = {:.6g}, where the step needs {}; give more or "
                      "0, or shorten the step",
                      fixed_count,
                      time,
                      needed));
      }

      void choose_stages(const double needed, const double time)
      {
        if (needed > most_stages() && fixed_count > 0 && step_size > 0)
          throw RunError(too_few(needed, time));
        if (!(needed <= most_stages()))
          throw StepFailure(fmt::format("eserk4 would need more than {} stages", most_stages()));
        const auto         least = static_cast<unsigned int>(needed);
        const unsigned int count = fixed_count > 0 ? fixed_count :
                                   is_published    ? next_published_count(least) :
                                                     least;
        if (count != stages.size())
          stages = is_published ? block_stages(count) : recurrence_stages(count);
      }

      /** Sets `to.u` and the estimate of its error. */
      void extrapolate(const State &from, const Accuracy &accuracy, State &to, Vector &error)
      {
        // Errors of the mass solves add up over the stages.
        reduction = std::max(mass_reduction(accuracy) / double(stages.size()), 1e-15);
        const Scratch y(from.u);
        from.snapshot->apply_mass(y, from.u);

        // The sequences cost 1, 2, 3 and 4 Chebyshev steps, so a fourth thread would not help.
        using Shares         = std::vector<std::vector<unsigned int>>;
        const bool may_share = cloner != nullptr && from.u.get_mpi_communicator() == MPI_COMM_SELF;
        const Shares shares  = !may_share || n_threads() == 1 ? Shares{{1, 2, 3, 4}} :
                               n_threads() == 2               ? Shares{{1, 4}, {2, 3}} :
                                                                Shares{{1, 2}, {3}, {4}};
        while (twins.size() + 1 < shares.size())
          twins.push_back(cloner->twin());

        std::deque<Scratch>               increments;
        std::array<std::exception_ptr, 4> failures;
        while (increments.size() < 4)
          increments.emplace_back(from.u);
        in_parallel(shares.size(), [&](const std::size_t share) {
          for (const unsigned int n : shares[share])
            try
              {
                cross(share == 0 ? *system : *twins[share - 1],
                      from,
                      y,
                      to.time(),
                      n,
                      increments[n - 1]);
              }
            catch (...)
              {
                failures[n - 1] = std::current_exception();
                return;
              }
        });
        for (const std::exception_ptr &failure : failures)
          if (failure)
            std::rethrow_exception(failure);

        const auto weigh = [&](Vector &sum, const std::array<double, 4> &weights) {
          combine(sum,
                  {{weights[0], increments[0]},
                   {weights[1], increments[1]},
                   {weights[2], increments[2]},
                   {weights[3], increments[3]}});
        };
        const Scratch sum(from.u);
        weigh(sum, extrapolation::order_4);
        combine(to.u, {{1, from.u}});
        solve_for(to.u, *to.snapshot, y, sum);
        weigh(sum, extrapolation::error);
        to.snapshot->mass_solver().solve(error, sum, 1e-10);
      }

      /** Sets `increment` to the change of y over `n` Chebyshev steps, using only `own`. */
      void cross(const System      &own,
                 const State       &from,
                 const Vector      &y,
                 const double       end,
                 const unsigned int n,
                 Vector            &increment) const
      {
        const double  h = (end - from.time()) / n;
        const Scratch start(y), u(y), d(y), g(y), product(y);
        combine(u, {{1, from.u}});
        combine(increment, {});
        for (unsigned int i = 0; i < n; ++i)
          {
            combine(start, {{1, y}, {1, increment}});
            combine(g, {});
            for (const ChebyshevStage &stage : stages)
              {
                const auto snapshot = own.at(from.time() + (i + stage.time) * h);
                solve_for(u, *snapshot, start, g);
                snapshot->apply_stiffness(product, u);
                combine(d, {{stage.memory, d}, {-stage.slope * h, product}});
                snapshot->add_forcing(d, stage.slope * h, u);
                combine(g, {{1, g}, {1, d}});
                if (stage.weight != 0)
                  combine(increment, {{1, increment}, {stage.weight, g}});
              }
          }
      }

      /** Solves M u = y + offset, with the prescribed entries of this time. `u` is a guess. */
      void solve_for(Vector         &u,
                     const Snapshot &snapshot,
                     const Vector   &y,
                     const Vector   &offset) const
      {
        if (has_diagonal_mass)
          {
            combine(u, {{1, y}, {1, offset}});
            divide(u, u, snapshot.weights());
            return snapshot.constrain(u);
          }
        const Scratch sum(y);
        combine(sum, {{1, y}, {1, offset}});
        recover(u, snapshot, sum, reduction);
      }

      const double       step_size;
      const unsigned int fixed_count;
      const Origin       count_origin;
      const bool         is_published;

      const capability::Twin              *cloner            = nullptr;
      bool                                 has_diagonal_mass = false;
      std::vector<std::unique_ptr<System>> twins;
      StiffnessGauge                       gauge;
      std::vector<ChebyshevStage>          stages;
      double                               reduction = 0;
    };

    const Registration<Integrator, Eserk4> eserk4(
      "eserk4",
      "Explicit, of order 4, with up to 4000 stages for stability; runs in threads.");
  } // namespace
} // namespace tideline
