#include "driver/problem.h"

#include <tideline/parameters/registry.h>

#include "driver/integrator_choice.h"
#include "driver/plugin_libraries.h"
#include "parameters/parameters.h"

namespace tideline
{
  namespace
  {
    Section root_with_plugins(Parameters &parameters, MPI_Comm communicator)
    {
      load_plugin_libraries(parameters.root(), communicator);
      return parameters.root();
    }
  } // namespace

  Problem::Problem(Parameters &parameters, MPI_Comm communicator)
    : root(root_with_plugins(parameters, communicator))
    , model(parameters)
    , time(TimeSettings::read(root))
    , integrator(choose_integrator(root, time))
    , motion(Registry<Motion>::select(root.subsection("Motion"),
                                      "Type",
                                      "none",
                                      "How the mesh moves.",
                                      {model.space_dimension, time.start, time.end}))
    , discretization(Registry<Discretization>::select(root.subsection("Discretization"),
                                                      "Type",
                                                      "finite-element",
                                                      "The method in space.",
                                                      {root, model, *motion, communicator}))
  {}

  void Problem::set_up() const
  {
    const auto [forcing, cause] = model.forcing();
    check_integrator(*integrator, root, forcing, cause.key);
    discretization->set_up();
  }
} // namespace tideline
