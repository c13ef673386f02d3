#include <tideline/driver/time_loop.h>

#include "base/host.h"
#include "driver/plugin_libraries.h"
#include "parameters/parameters.h"
#include "stepping/integrator_choice.h"
#include "stepping/steady_state.h"
#include "stepping/stepper.h"

#include <fmt/format.h>

namespace tideline
{
  struct TimeLoop::Implementation
  {
    std::unique_ptr<Integrator> integrator;
    std::optional<Stepper>      stepper;
  };

  TimeLoop::TimeLoop(const System                   &system,
                     const Vector                   &initial_values,
                     const std::vector<std::string> &settings)
    : implementation(std::make_unique<Implementation>())
  {
    const OwnSettings own_settings;
    Parameters        parameters(read_overrides(settings));
    load_plugin_libraries(parameters.root(), initial_values.get_mpi_communicator());
    const TimeSettings time    = TimeSettings::read(parameters.root());
    implementation->integrator = choose_integrator(parameters.root(), time);
    if (time.solver.forced)
      parameters.root().subsection("Solver").reject(
        "Method", "a System of your own brings its solvers; remove this key");
    parameters.finish();
    show_system(*implementation->integrator, system);
    if (!time.is_steady)
      check_integrator(*implementation->integrator, parameters.root(), system, "its forcing");

    State initial{system.at(time.start), initial_values};
    if (const std::size_t size = initial.snapshot->weights().size(); size != initial.u.size())
      throw InputError(fmt::format("there are {} initial values, but the system has {} weights; "
                                   "give both vectors one layout",
                                   initial.u.size(),
                                   size));
    initial.snapshot->constrain(initial.u);
    if (time.is_steady)
      {
        std::vector<std::string> names;
        for (unsigned int s = 0; s < system.properties().n_species; ++s)
          names.push_back(fmt::format("species {}", s));
        make_steady(initial, system, time, names);
      }
    implementation->stepper.emplace(system, *implementation->integrator, time, initial);
  }

  TimeLoop::~TimeLoop() = default;

  bool TimeLoop::done() const
  {
    return implementation->stepper->done();
  }

  void TimeLoop::advance()
  {
    if (done())
      throw RunError("the time loop is at its end; ask done() before each step");
    const OwnSettings settings;
    implementation->stepper->advance();
  }

  const State &TimeLoop::state() const
  {
    return implementation->stepper->state();
  }

  const State &TimeLoop::state_at(const double time)
  {
    return implementation->stepper->state_at(time);
  }

  unsigned int TimeLoop::n_steps() const
  {
    return implementation->stepper->n_steps;
  }

  unsigned int TimeLoop::n_rejected_steps() const
  {
    return implementation->stepper->n_rejected;
  }
} // namespace tideline
