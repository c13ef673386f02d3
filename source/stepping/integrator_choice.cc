#include "stepping/integrator_choice.h"

#include <tideline/parameters/registry.h>

#include "parameters/parameters.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    bool suits(const Integrator::Properties &method, const System &system)
    {
      return method.handles >= system.properties().forcing &&
             (!method.splits_by_axis || system.capabilities().axis_operators != nullptr);
    }
  } // namespace

  std::vector<std::string> integrators_for(const System &system)
  {
    Parameters               defaults;
    std::vector<std::string> names;
    for (const auto &[name, entry] : Registry<Integrator>::entries())
      if (suits(entry.create(defaults.root().subsection(name), {})->properties(), system))
        names.push_back(name);
    return names;
  }

  std::unique_ptr<Integrator> choose_integrator(const Section      &root,
                                                const TimeSettings &time,
                                                const bool          has_moving_front)
  {
    return Registry<Integrator>::select(root.subsection("Time"),
                                        "Integrator",
                                        "auto",
                                        "This chooses the method in time.",
                                        {time.adaptive() ? time.tolerance : 0,
                                         std::min(time.step_size, time.span()),
                                         has_moving_front});
  }

  void show_system(Integrator &integrator, const System &system)
  {
    if (suits(integrator.properties(), system))
      integrator.initialize(system);
  }

  void check_integrator(const Integrator  &integrator,
                        const Section     &root,
                        const System      &system,
                        const std::string &cause)
  {
    const std::array<const char *, 6> effects = {"",
                                                 "inhomogeneous",
                                                 "depend on the species",
                                                 "nonlinear",
                                                 "nonlinear in its diffusion, or couples gradients",
                                                 "a differential-algebraic system"};
    const System::Forcing             forcing = system.properties().forcing;
    const Integrator::Properties      method  = integrator.properties();
    if (!suits(method, system))
      throw InputError(
        root.subsection("Time").origin("Integrator"),
        fmt::format("{} cannot solve this problem, because {}; use one of: {}",
                    method.name,
                    forcing > method.handles ?
                      cause + " makes it " + effects.at(static_cast<std::size_t>(forcing)) :
                      "it needs Discretization/Type = tensor-grid",
                    fmt::join(integrators_for(system), ", ")));
  }
} // namespace tideline
