#ifndef tideline_driver_time_loop_h
#define tideline_driver_time_loop_h

#include <tideline/algebra/system.h>
#include <tideline/base/errors.h>
#include <tideline/base/interface.h>

#include <deal.II/base/mpi.h>

#include <memory>
#include <string>
#include <vector>

namespace tideline
{
  /**
   * The integrators and their step control alone, for a program with a System of its own. With a
   * serial Vector, MPI need not be initialized.
   */
  class TimeLoop
  {
  public:
    /**
     * `settings` are keys of the sections Time and Solver, and Plugin libraries, in the form
     * "Time/End=2". Throws an InputError at a wrong one. `system` must outlive the loop. With
     * "Time/Steady=true", state() is the steady state at once.
     */
    TimeLoop(const System                   &system,
             const Vector                   &initial_values,
             const std::vector<std::string> &settings);

    ~TimeLoop();

    bool done() const;

    /** Takes one step. If it throws a RunError, state() is still the last good one. */
    void advance();

    const State &state() const;

    /** The solution at a time within the last step; valid until the next call. */
    const State &state_at(double time);

    unsigned int n_steps() const;

    unsigned int n_rejected_steps() const;

  private:
    struct Implementation;

    const std::unique_ptr<Implementation> implementation;
  };
} // namespace tideline

#endif
