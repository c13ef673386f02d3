#ifndef tideline_output_observer_h
#define tideline_output_observer_h

#include "discretizations/discretization.h"

#include <filesystem>
#include <functional>

namespace tideline
{
  /** What stays the same throughout a run. */
  struct Run
  {
    const Discretization           &discretization;
    const std::vector<std::string> &species;
    double                          start;
    double                          end;
    std::filesystem::path           directory;
    MPI_Comm                        communicator;

    /** Where to speak to the user: null if quiet, and on all processes but one. */
    std::ostream *log;
  };

  /** The run after a step, or at its start. */
  struct Progress
  {
    unsigned int      step;
    double            step_size;
    const State      &state;
    const Statistics &statistics;

    /** The solution at a time within this step; valid until the next call. */
    std::function<const State &(double)> state_at;
  };

  /**
   * The family of plugins that watch a run. All of them act, on all processes, and read their keys
   * from the section Output.
   */
  class Observer
  {
  public:
    struct Context
    {};

    virtual ~Observer() = default;

    /** Called for the initial state, as step zero, and after each step. */
    virtual void observe(const Run & /*run*/, const Progress & /*progress*/) {}

    /** Called with the last good state, whether or not the run got to its end. */
    virtual void finish(const Run & /*run*/, const State & /*state*/) {}
  };
} // namespace tideline

#endif
