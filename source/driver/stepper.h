#ifndef tideline_driver_stepper_h
#define tideline_driver_stepper_h

#include <tideline/base/errors.h>
#include <tideline/integrators/integrator.h>

#include "driver/domain_tracking.h"
#include "driver/step_doubling.h"
#include "driver/time_settings.h"

#include <limits>
#include <optional>

namespace tideline
{
  /** Bisects between a time at which the system makes sense and one at which it does not. */
  InvalidTime first_invalid_time(const System &system, double valid, InvalidTime invalid);

  /** The time loop of every integrator: it chooses, judges and retries steps. */
  class Stepper
  {
  public:
    Stepper(const System       &system,
            Integrator         &method,
            const TimeSettings &settings,
            const State        &initial);

    bool done() const
    {
      return current.time() >= settings.end || (domain != nullptr && domain->has_vanished(current));
    }

    /** Takes one step. If it throws a RunError, state() is still the last good one. */
    void advance();

    const State &state() const { return current; }

    /** The solution at a time within the last step. */
    const State &state_at(double time);

    double last_step_size() const { return last_tau; }

    /**
     * Tells the integrator that the last step stands, which ends the use of state_at(). It must
     * come before the integrator is saved.
     */
    void commit();

    /** All but state(), which the constructor takes, and the integrator's own history. */
    void serialize(Archive &archive);

    unsigned int n_steps    = 0;
    unsigned int n_rejected = 0;

  private:
    /** A rejected attempt, with its error over the allowed one. */
    struct Miss
    {
      double tau;
      double ratio;
    };

    /** `limit` is the longest step that the domain allows. */
    double next_time(double limit) const;

    /** With a fixed step: the next point of the time grid. */
    double next_grid_time() const;

    /** By how much to change a step that had this error over the allowed one. */
    double step_factor(double tau, double ratio, const std::optional<Miss> &miss) const;

    /** The error that a step of this size may make. */
    Accuracy allowed_error(double tau) const;

    Accuracy inner_accuracy(double tau) const;

    /** Returns the trial's error over the allowed one; zero with a fixed step. */
    double attempt(double time);

    /**
     * Where a source switches on, a small species has a large relative error at any step size. So a
     * few steps are taken all the same, if they are as short as the clock allows.
     */
    bool may_force(double next_step_size, double ratio);

    /** Shrinks the next step, or gives up. */
    void reject(double tau, double factor, const std::string &cause);

    /**
     * Steps can shrink for ever towards a fold without one reaching it. So while they are short,
     * this tries a later time now and then, which throws an InvalidTime if it must.
     */
    void look_ahead(double tau);

    /** Throws a RunError if steps stay so short that billions more would be needed. */
    void watch_progress();

    /** Finds when the problem first makes no sense, and stops short of it. */
    void stop_before(InvalidTime invalid);

    /** Sets `obstacle` and `horizon` as they were, if the problem still makes no sense there. */
    void restore_obstacle(double time, double old_horizon);

    double min_step_size() const;

    const System                &system;
    const TimeSettings           settings;
    const MovingDomain *const    domain;
    StepDoubling                 doubling;
    DomainTracking               tracking;
    Integrator                  &integrator;
    const Integrator::Properties properties;

    State  previous;
    State  current;
    State  trial;
    Vector error;

    double       step_size;
    double       last_tau     = 0;
    double       last_ratio   = 1;
    bool         is_committed = true;
    unsigned int n_forced     = 0;

    /** After a step that could not be solved, steps come back to its size only slowly. */
    double solvable_step_size = std::numeric_limits<double>::infinity();

    /** The end time, or just before `obstacle`. */
    double                     horizon;
    std::optional<InvalidTime> obstacle;
    double                     looked_until;

    /** Where the last few thousand steps began, and how far those before them got. */
    double milestone;
    double last_gain = 0;
  };
} // namespace tideline

#endif
