#ifndef tideline_integrators_integrator_h
#define tideline_integrators_integrator_h

#include <tideline/algebra/archive.h>
#include <tideline/algebra/system.h>

#include <limits>
#include <string>
#include <vector>

namespace tideline
{
  /**
   * A method that attempts one step. The driver chooses the steps, judges them and retries. Methods
   * advance y = M u, never u, which conserves mass at any step size.
   */
  class Integrator
  {
  public:
    /** What a plugin's constructor may know. */
    struct Context
    {
      /** Of the time error; zero with a fixed step. */
      double tolerance = 0;

      /** The fixed step, which a few steps may fall short of; zero if steps adapt. */
      double step_size = 0;

      /** A moving front limits the steps, and the order to 2. */
      bool has_moving_front = false;
    };

    struct Properties
    {
      /** The registered name of the method that does the work. */
      std::string name;

      /** For people, such as "Radau IIA with 3 stages". */
      std::string description;

      unsigned int order = 1;

      /**
       * The error estimate of a step shrinks like its size to this power plus one. Zero means that
       * there is none: the driver then doubles steps.
       */
      unsigned int estimate_order = 0;

      /** The hardest forcing for which the method keeps its order. */
      System::Forcing handles = System::Forcing::linear;

      /** With exact solves it conserves mass, so the driver may restore it. */
      bool conservative = false;

      /** It solves along the lines of a tensor grid, and runs on nothing else. */
      bool splits_by_axis = false;
    };

    virtual ~Integrator() = default;

    virtual Properties properties() const = 0;

    /** Starts a run, and forgets any earlier one. */
    virtual void initialize(const System &new_system) { system = &new_system; }

    /** Before the first step: throws an InputError if the method's keys do not suit this state. */
    virtual void check(const State & /*first*/) {}

    /** A bound on the next adaptive step, where stability needs one. */
    virtual double longest_step(const State & /*from*/)
    {
      return std::numeric_limits<double>::infinity();
    }

    /** Reasons not to trust the method near this state, at this step size. Give each once. */
    virtual std::vector<std::string> new_warnings(const State & /*state*/, double /*step_size*/)
    {
      return {};
    }

    /**
     * Steps from a state to a later time, or throws a StepFailure. `to.u` has the right size.
     * `accuracy` is for inner solves. If `error` is not null, it gets the estimated error of
     * `to.u`.
     */
    virtual void attempt(const State    &from,
                         double          time,
                         const Accuracy &accuracy,
                         State          &to,
                         Vector         *error) = 0;

    /**
     * The solution inside the step just taken, for output. By default this is a step to the side,
     * which leaves the sequence of steps as it is.
     */
    virtual void interpolate(const State    &from,
                             const double    time,
                             const Accuracy &accuracy,
                             State          &result)
    {
      attempt(from, time, accuracy, result, nullptr);
    }

    /**
     * The step that began at `from` stands, and the next one follows it. Only this function may
     * change what later steps depend on, because attempts are also rejected or made for output.
     */
    virtual void accept(const State & /*from*/) {}

    /** Saves or loads what accept() has kept. Loading follows initialize(). */
    virtual void serialize(Archive & /*archive*/) {}

  protected:
    const System *system = nullptr;
  };
} // namespace tideline

#endif
