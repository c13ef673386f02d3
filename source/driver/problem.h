#ifndef tideline_driver_problem_h
#define tideline_driver_problem_h

#include <tideline/driver/simulation.h>
#include <tideline/integrators/integrator.h>

#include "discretizations/discretization.h"
#include "stepping/stepper.h"

namespace tideline
{
  /** All that a parameter file says about what to solve, and how. */
  struct Problem
  {
    /** Loads the libraries, reads the keys and makes the plugins, but no mesh yet. */
    Problem(Parameters &parameters, MPI_Comm communicator);

    /** With the mesh and the terms of a program. The options must outlive it. */
    Problem(Parameters &parameters, const Simulation::Options &options);

    /** Builds the mesh. Throws an InputError if the parts do not fit together. */
    void set_up() const;

    /** After that: throws an InputError if the integrator cannot solve the problem. */
    void check_integrator() const;

    /** Throws an InvalidTime at the first of many times over the span that makes no sense. */
    void try_times() const;

    /** The state that a run starts from: the initial one, or the steady one. The mesh is fitted to
     * it, if that is asked for. */
    State first_state() const;

    /** Makes the time loop from this state, with the guards that the formulas allow. */
    void start(std::optional<Stepper> &stepper, const State &state) const;

    /** Takes a step, on a new mesh if one is needed, and ends the run within it if Time/Stop when
     * says so. */
    void advance(std::optional<Stepper> &stepper) const;

    const Section      root;
    Model              model;
    const TimeSettings time;

    /** Solvers count their work here. */
    mutable SolverContext solvers;

    /** The time taken to examine and to replace meshes. */
    mutable double remeshing_seconds = 0;

    const std::unique_ptr<Motion>         motion;
    const std::unique_ptr<Discretization> discretization;
    const std::unique_ptr<Integrator>     integrator;

  private:
    Problem(Parameters                                     &parameters,
            MPI_Comm                                        communicator,
            const OwnMesh                                  *own_mesh,
            const std::vector<std::shared_ptr<const Term>> &own_terms);

    /** As first_state(), on the present mesh. */
    State solve_first() const;

    void remesh(std::optional<Stepper> &stepper) const;

    void check_stop_condition(Stepper &stepper, double start_of_step) const;
  };
} // namespace tideline

#endif
