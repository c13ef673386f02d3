#include "driver/integrator_choice.h"

#include <tideline/parameters/registry.h>

#include "parameters/parameters.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    std::vector<std::string> integrators_for(const System::Forcing forcing)
    {
      Parameters               defaults;
      std::vector<std::string> names;
      for (const auto &[name, entry] : Registry<Integrator>::entries())
        if (entry.create(defaults.root().subsection(name), {})->properties().handles >= forcing)
          names.push_back(name);
      return names;
    }
  } // namespace

  std::unique_ptr<Integrator> choose_integrator(const Section &root, const TimeSettings &time)
  {
    return Registry<Integrator>::select(root.subsection("Time"),
                                        "Integrator",
                                        "auto",
                                        "The method in time.",
                                        {time.adaptive() ? time.tolerance : 0});
  }

  void check_integrator(const Integrator     &integrator,
                        const Section        &root,
                        const System::Forcing forcing,
                        const std::string    &cause)
  {
    const std::array<const char *, 5> effects = {
      "", "inhomogeneous", "depend on the species", "nonlinear", "nonlinear in its diffusion"};
    if (forcing > integrator.properties().handles)
      throw InputError(
        root.subsection("Time").origin("Integrator"),
        fmt::format("{} cannot solve this problem, because {} makes it {}; use one of: {}",
                    integrator.properties().name,
                    cause,
                    effects.at(static_cast<std::size_t>(forcing)),
                    fmt::join(integrators_for(forcing), ", ")));
  }
} // namespace tideline
