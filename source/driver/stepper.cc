#include "driver/stepper.h"

#include "algebra/vector_operations.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace tideline
{
  namespace
  {
    constexpr double safety     = 0.9;
    constexpr double max_growth = 5;
    constexpr double max_shrink = 0.1;

    constexpr unsigned int max_forced  = 3;
    constexpr unsigned int crawl_steps = 5000;

    double first_step_size(const TimeSettings &settings)
    {
      return !settings.adaptive()           ? settings.step_size :
             settings.initial_step_size > 0 ? settings.initial_step_size :
                                              1e-3 * settings.span();
    }

    bool needs_doubling(const Integrator &method, const TimeSettings &settings)
    {
      return settings.adaptive() && method.properties().estimate_order == 0;
    }

    /** std::swap() would copy the vectors. */
    void exchange(State &a, State &b)
    {
      a.snapshot.swap(b.snapshot);
      a.u.swap(b.u);
    }
  } // namespace

  InvalidTime first_invalid_time(const System &system, double valid, InvalidTime invalid)
  {
    for (unsigned int i = 0; i < 24; ++i)
      try
        {
          valid = system.at((valid + invalid.time) / 2)->time();
        }
      catch (const InvalidTime &earlier)
        {
          invalid = earlier;
        }
    return invalid;
  }

  Stepper::Stepper(const System       &system,
                   Integrator         &method,
                   const TimeSettings &settings,
                   const State        &initial)
    : system(system)
    , settings(settings)
    , domain(dynamic_cast<const MovingDomain *>(&system))
    , doubling(method)
    , tracking(needs_doubling(method, settings) ? doubling : method, method)
    , integrator(domain != nullptr                ? tracking :
                 needs_doubling(method, settings) ? doubling :
                                                    method)
    , properties(integrator.properties())
    , previous(initial)
    , current(initial)
    , trial(initial)
    , error(initial.u)
    , step_size(first_step_size(settings))
    , horizon(settings.end)
    , looked_until(settings.start)
    , milestone(settings.start)
  {
    integrator.initialize(system);
    if (!done())
      method.check(initial);
  }

  void Stepper::advance()
  {
    commit();
    watch_progress();
    if (settings.adaptive())
      step_size = std::min(step_size, integrator.longest_step(current));

    const double limit = domain != nullptr ? domain->longest_step(current) : HUGE_VAL;
    if (limit < min_step_size())
      throw RunError(fmt::format(
        "at t = {:.6g} the front allows only steps of {:.3g}; check its speed for blow-up{}",
        current.time(),
        limit,
        settings.adaptive() ? "" : ", or try an adaptive step"));

    std::optional<Miss> miss;
    for (double growth = max_growth;; growth = 1)
      {
        if (current.time() >= horizon)
          throw InvalidTime(*obstacle);
        const double time = next_time(limit);
        const double tau  = time - current.time();
        try
          {
            look_ahead(tau);
            const double ratio  = attempt(time);
            const double factor = std::clamp(step_factor(tau, ratio, miss), max_shrink, growth);

            if (ratio > 1 && !may_force(tau * factor, ratio))
              {
                reject(tau,
                       factor,
                       "the error " + trial.snapshot->locate_maximum(error) +
                         " stays above the tolerance");
                miss = {tau, ratio};
                continue;
              }
            last_ratio = ratio;
            n_forced   = tau > 1e3 * min_step_size() ? 0 : n_forced;
            solvable_step_size *= 1.1;
            step_size = settings.adaptive() ? std::min(factor * tau, solvable_step_size) :
                                              std::min(2 * step_size, settings.step_size);
            break;
          }
        catch (const StepFailure &failure)
          {
            solvable_step_size = 0.6 * tau;
            reject(tau, settings.adaptive() ? 0.4 : 0.5, failure.what());
          }
        catch (const InvalidTime &invalid)
          {
            ++n_rejected;
            stop_before(invalid);
          }
      }

    exchange(previous, current);
    exchange(current, trial);
    ++n_steps;
    last_tau     = current.time() - previous.time();
    is_committed = false;
  }

  void Stepper::commit()
  {
    if (!std::exchange(is_committed, true))
      integrator.accept(previous);
  }

  void Stepper::serialize(Archive &archive)
  {
    double fixed_step_size = settings.step_size;
    double obstacle_time   = obstacle ? obstacle->time : std::numeric_limits<double>::infinity();
    double old_horizon     = horizon;
    archive("steps", n_steps);
    archive("rejected steps", n_rejected);
    archive("forced steps", n_forced);
    archive("fixed step size", fixed_step_size);
    archive("step size", step_size);
    archive("solvable step size", solvable_step_size);
    archive("last step size", last_tau);
    archive("last error ratio", last_ratio);
    archive("looked until", looked_until);
    archive("milestone", milestone);
    archive("last gain", last_gain);
    archive("obstacle", obstacle_time);
    archive("horizon", old_horizon);
    if (!archive.is_loading())
      return;
    if (!(step_size > 0) || (!settings.adaptive() && fixed_step_size != settings.step_size))
      step_size = first_step_size(settings);
    if (obstacle_time <= settings.end)
      restore_obstacle(obstacle_time, old_horizon);
  }

  const State &Stepper::state_at(const double time)
  {
    const double rounding = 1e-12 * last_step_size();
    if (std::abs(current.time() - time) <= rounding)
      return current;
    if (is_committed || !(time >= previous.time() - rounding && time < current.time()))
      throw RunError(fmt::format(
        "the solution at t = {} was asked for, which is not within the last step", time));
    if (time <= previous.time() + rounding)
      return previous;
    integrator.interpolate(previous, time, inner_accuracy(last_step_size()), trial);
    if (properties.conservative)
      trial.snapshot->restore_mass(trial.u, *previous.snapshot, previous.u);
    return trial;
  }

  double Stepper::next_time(const double limit) const
  {
    const double now = current.time();
    if (!settings.adaptive())
      {
        double target = next_grid_time();
        if (target > horizon - 1e-6 * settings.step_size)
          target = horizon;
        if (limit < std::min(target - now, step_size))
          return now + (target - now) / std::ceil((target - now) / limit);
        return target - now < 1.01 * step_size ? target : now + step_size;
      }

    const double longest =
      settings.maximum_step_size > 0 ? settings.maximum_step_size : settings.span() / 10;
    const double tau       = std::max(std::min({step_size, longest, limit}), min_step_size());
    const double remaining = horizon - now;
    return remaining <= 1.001 * tau ? horizon : now + std::min(tau, remaining / 2);
  }

  double Stepper::next_grid_time() const
  {
    // Multiplying keeps rounding errors from adding up to a sliver of a step.
    const double n    = std::floor((current.time() - settings.start) / settings.step_size);
    const double next = settings.start + (n + 1) * settings.step_size;
    return next - current.time() > 1e-6 * settings.step_size ?
             next :
             settings.start + (n + 2) * settings.step_size;
  }

  double Stepper::step_factor(const double               tau,
                              const double               ratio,
                              const std::optional<Miss> &miss) const
  {
    // With rough data the error falls more slowly than the order says. Two misses show how.
    if (miss && ratio > 1)
      {
        const double power = std::log(miss->ratio / ratio) / std::log(miss->tau / tau);
        if (power < properties.estimate_order + 1)
          return safety * std::pow(ratio, -1 / std::max(power, 1.));
      }

    const double exponent = 1. / (properties.estimate_order + 1);
    const double factor   = safety * std::pow(ratio, -exponent);
    if (n_steps == 0 || ratio > 1)
      return factor;

    // Gustafsson's rule: an error that rises from step to step will go on rising.
    const double trend =
      tau / last_step_size() * std::pow(std::max(last_ratio, 0.05) / ratio, exponent);
    return factor * std::min(trend, 1.);
  }

  Accuracy Stepper::allowed_error(const double tau) const
  {
    // An estimate of lower order than the method has room to spare. The true errors of the steps
    // add up, so they must share the tolerance. The floor lets a step cross a jump in the data.
    double share = 1;
    if (properties.estimate_order >= properties.order)
      share = std::max(tau / settings.span(), std::pow(settings.tolerance, 1. / properties.order));
    return {std::max(share * settings.tolerance, 1e-14), share * settings.absolute_tolerance};
  }

  Accuracy Stepper::inner_accuracy(const double tau) const
  {
    double relative = 1e-12;
    if (settings.solver_tolerance > 0)
      relative = settings.solver_tolerance;
    else if (settings.adaptive())
      relative = std::min(settings.tolerance * std::max(tau / settings.span(), 0.01),
                          0.1 * allowed_error(tau).relative);
    // With a fixed step, only what is rounding beside another species does not count.
    return {std::max(relative, 1e-14),
            settings.adaptive() ?
              0.01 * allowed_error(tau).absolute :
              std::min(0.01 * settings.absolute_tolerance, 1e-15 * largest_size(current.u))};
  }

  double Stepper::attempt(const double time)
  {
    const double tau = time - current.time();
    trial.snapshot.reset();
    integrator.attempt(
      current, time, inner_accuracy(tau), trial, settings.adaptive() ? &error : nullptr);
    if (!std::isfinite(dot(trial.u, trial.u)))
      throw StepFailure("the solution is not finite");
    if (properties.conservative)
      trial.snapshot->restore_mass(trial.u, *current.snapshot, current.u);
    // The domain's error shrinks like the cube of the step.
    const double of_domain = domain != nullptr ?
                               std::pow(domain->judge(current, trial, settings.tolerance),
                                        (properties.estimate_order + 1) / 3.) :
                               0;
    if (!settings.adaptive())
      return 0;
    return std::max(
      ErrorNorm(*trial.snapshot, trial.u, system.properties().n_species, allowed_error(tau))(error),
      of_domain);
  }

  bool Stepper::may_force(const double next_step_size, const double ratio)
  {
    return next_step_size < min_step_size() && std::isfinite(ratio) && ++n_forced <= max_forced;
  }

  void Stepper::reject(const double tau, const double factor, const std::string &cause)
  {
    ++n_rejected;
    step_size = factor * tau;
    if (step_size >= min_step_size())
      return;
    if (obstacle)
      throw InvalidTime(*obstacle);
    throw RunError(fmt::format("at t = {:.6g} {}, even with a step of {:.3g}. The largest value is "
                               "{:.3g}, {}; check the equation for blow-up, or {}",
                               current.time(),
                               cause,
                               tau,
                               current.u.linfty_norm(),
                               current.snapshot->locate_maximum(current.u),
                               settings.adaptive() ? "try a looser tolerance" :
                                                     "try a shorter or an adaptive step"));
  }

  void Stepper::watch_progress()
  {
    if (!settings.adaptive() || n_steps == 0 || n_steps % crawl_steps != 0)
      return;
    const double gain = current.time() - std::exchange(milestone, current.time());
    if (gain < 2 * std::exchange(last_gain, gain) && gain < 1e-5 * (settings.end - current.time()))
      throw RunError(
        fmt::format("at t = {:.6g} the step size has collapsed to about {:.3g}, so the end is out "
                    "of reach. The error is largest {}; smooth any jump or fast change of a "
                    "formula, loosen the tolerance, or use auto",
                    current.time(),
                    gain / crawl_steps,
                    current.snapshot->locate_maximum(error)));
  }

  void Stepper::look_ahead(const double tau)
  {
    const double distance = 0.01 * settings.span();
    if (!settings.adaptive() || tau > 0.1 * distance || obstacle ||
        current.time() + distance / 2 <= looked_until)
      return;
    looked_until = current.time() + distance;
    system.at(std::min(looked_until, settings.end));
  }

  void Stepper::stop_before(InvalidTime invalid)
  {
    invalid = first_invalid_time(system, current.time(), invalid);

    // The equation grows ever stiffer as a cell flattens, so keep a distance.
    horizon =
      settings.adaptive() ? invalid.time - 1e-3 * (invalid.time - settings.start) : current.time();
    obstacle = invalid;
  }

  void Stepper::restore_obstacle(const double time, const double old_horizon)
  {
    try
      {
        system.at(time);
      }
    catch (const InvalidTime &invalid)
      {
        obstacle = invalid;
        horizon  = old_horizon;
      }
  }

  double Stepper::min_step_size() const
  {
    const double rounding = 64 * std::numeric_limits<double>::epsilon() * std::abs(current.time());
    return std::max(rounding,
                    settings.adaptive() ? 1e-30 * settings.span() :
                                          1e-3 * std::min(settings.step_size, settings.span()));
  }
} // namespace tideline
