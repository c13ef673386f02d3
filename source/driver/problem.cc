#include "driver/problem.h"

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

  Problem::Problem(Parameters &parameters, MPI_Comm communicator)
    : model(parameters)
    , time(TimeSettings::read(parameters.root()))
    , integrator(Registry<Integrator>::select(parameters.root().subsection("Time"),
                                              "Integrator",
                                              "auto",
                                              "The method in time.",
                                              {time.adaptive() ? time.tolerance : 0}))
    , motion(Registry<Motion>::select(parameters.root().subsection("Motion"),
                                      "Type",
                                      "none",
                                      "How the mesh moves.",
                                      {model.space_dimension, time.start, time.end}))
    , discretization(
        Registry<Discretization>::select(parameters.root().subsection("Discretization"),
                                         "Type",
                                         "finite-element",
                                         "The method in space.",
                                         {parameters.root(), model, *motion, communicator}))
    , integrator_origin(parameters.origin({"Time", "Integrator"}))
  {}

  void Problem::set_up() const
  {
    if (const auto [forcing, cause] = model.forcing(); forcing > integrator->properties().handles)
      throw InputError(integrator_origin,
                       fmt::format("{} cannot solve this problem, because {} "
                                   "makes it nonlinear{}; use one of: {}",
                                   integrator->properties().name,
                                   cause.key,
                                   forcing == System::Forcing::nonlinear ? "" : " in its diffusion",
                                   fmt::join(integrators_for(forcing), ", ")));
    discretization->set_up();
  }
} // namespace tideline
