#ifndef tideline_driver_problem_h
#define tideline_driver_problem_h

#include <tideline/integrators/integrator.h>

#include "discretizations/discretization.h"
#include "driver/time_settings.h"

namespace tideline
{
  /** All that a parameter file says about what to solve, and how. */
  struct Problem
  {
    /** Loads the libraries, reads the keys and makes the plugins, but no mesh yet. */
    Problem(Parameters &parameters, MPI_Comm communicator);

    /** Builds the mesh. Throws an InputError if the parts do not fit together. */
    void set_up() const;

    const Section                         root;
    const Model                           model;
    const TimeSettings                    time;
    const std::unique_ptr<Integrator>     integrator;
    const std::unique_ptr<Motion>         motion;
    const std::unique_ptr<Discretization> discretization;
  };
} // namespace tideline

#endif
