#ifndef tideline_algebra_moving_domain_h
#define tideline_algebra_moving_domain_h

#include <tideline/algebra/system.h>

namespace tideline
{
  /**
   * A System whose domain changes between steps, as the solution may demand. Each attempt runs on a
   * System of its own, with vectors of the same layout. at() is that of the last accepted one.
   */
  class MovingDomain : public System
  {
  public:
    /** How far the domain can follow in one step. */
    virtual double longest_step(const State &from) const = 0;

    /** The system for a step from the accepted state. It lasts until the next call. */
    virtual const System &propose(const State &from, double time) const = 0;

    /** Sets `result` to the accepted state, or an earlier one, on the system last proposed. */
    virtual void transfer(const State &state, State &result) const = 0;

    /**
     * After a step on that system: the error of the domain over what a relative tolerance allows.
     * It may throw a StepFailure.
     */
    virtual double judge(const State &from, const State &to, double tolerance) const = 0;

    /** The step that was last judged stands. */
    virtual void accept() const = 0;

    /** Nothing is left to solve for. */
    virtual bool has_vanished(const State &state) const = 0;

    /** The wall time that these functions have taken. */
    mutable double seconds = 0;
  };
} // namespace tideline

#endif
