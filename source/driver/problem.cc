#include "driver/problem.h"

#include <tideline/parameters/registry.h>

#include "base/collective.h"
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
    , discretization(Registry<Discretization>::select(
        root.subsection("Discretization"),
        "Type",
        "finite-element",
        "The method in space.",
        {root, model, *motion, simplest_communicator(communicator)}))
  {}

  void Problem::set_up() const
  {
    discretization->set_up();
    check_integrator(*integrator, root, discretization->system(), model.forcing().second.key);
  }
} // namespace tideline
