#include "stepping/stepper.h"

#include "algebra/kernels.h"
#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "seam/error_norm.h"
#include "seam/general_form.h"
#include "stepping/consistent_state.h"

#include <fmt/format.h>

#include <cmath>

namespace tideline
{
  namespace
  {
    bool needs_doubling(const Integrator &method, const TimeSettings &settings)
    {
      return settings.adaptive() && method.properties().estimate_order == 0;
    }

    /** The logarithm of the largest factor by which a node's share of the domain grows or shrinks.
     */
    double largest_stretch(const State &from, const State &to)
    {
      const Scratch ratios(from.u);
      divide(ratios, to.snapshot->weights(), from.snapshot->weights());
      const auto [least, most] = kernels::extremes(ratios->locally_owned_size(), ratios->begin());
      double largest           = std::max(most, 1 / least);
      reduce(&largest, 1, from.u.get_mpi_communicator(), MPI_MAX);
      return std::log(largest);
    }

    /** The species and the variables alone. */
    Scratch values_of(const State &state)
    {
      Scratch values(state.u);
      combine(values, {{1, state.u}});
      keep_up_to(Role::algebraic, values, *state.snapshot);
      if (const capability::DrivenMesh *const mesh = driven_mesh_of(*state.snapshot))
        mesh->clear(values);
      return values;
    }

    bool has_vanished(const State &state)
    {
      const capability::DrivenMesh *const mesh = driven_mesh_of(*state.snapshot);
      return mesh != nullptr && mesh->has_vanished(state.u);
    }

    /** Swaps two states. std::swap() would copy the vectors. */
    void exchange(State &a, State &b)
    {
      a.snapshot.swap(b.snapshot);
      a.u.swap(b.u);
    }
  } // namespace

  Stepper::Stepper(const System       &system,
                   Integrator         &method,
                   const TimeSettings &settings,
                   const State        &initial,
                   Guards              guards)
    : system(system)
    , settings(settings)
    , domain(system.capabilities().moving_domain)
    , doubling(method)
    , tracking(needs_doubling(method, settings) ? doubling : method, method)
    , integrator(domain != nullptr                ? tracking :
                 needs_doubling(method, settings) ? doubling :
                                                    method)
    , properties(integrator.properties())
    , controller(settings, properties)
    , invalid_times(system, settings)
    , crawl_watch(settings, 500, 2e5, "crawl/")
    , stall_watch(settings, 5000, 5e8, "")
    , guards(std::move(guards))
    , sizes(initial, system.properties().n_species, this->guards.outlooks)
    , previous(initial)
    , current(initial)
    , trial(initial)
    , error(initial.u)
    , has_stopped(has_vanished(initial))
  {
    integrator.initialize(system);
    if (!done())
      method.check(initial);
  }

  void Stepper::advance()
  {
    commit();
    check_progress();
    if (const double after = current.time() + controller.min_step_size(current.time());
        after < settings.end)
      pass_switch(after);
    controller.begin_step(settings.adaptive() ? integrator.longest_step(current) : HUGE_VAL);
    const auto [switch_time, longest_step] = bounds_of_step();
    for (bool is_accepted = false; !is_accepted;)
      {
        if (current.time() >= invalid_times.stop_time())
          invalid_times.throw_if_found();
        is_accepted = try_step(controller.next_time(
          current.time(), std::min(switch_time, invalid_times.stop_time()), longest_step));
      }

    exchange(previous, current);
    exchange(current, trial);
    ++n_steps;
    sizes.note(current);
    has_stopped  = has_vanished(current);
    is_committed = false;
    if (!done() && settings.end - current.time() <= controller.min_step_size(current.time()))
      pass_switch(settings.end);
  }

  void Stepper::pass_switch(const double after)
  {
    if (!settings.adaptive() || domain != nullptr || after > invalid_times.stop_time() ||
        !guards.data.switches_between(current.time(), after))
      return;
    try
      {
        // If the mesh itself jumps, M u must stay as it is, which only a step achieves.
        const std::shared_ptr<const Snapshot> later = system.at(after);
        combine(error, {{1, later->weights()}, {-1, current.snapshot->weights()}});
        if (largest_size(error) > 1e-10 * largest_size(later->weights()))
          return;
        if (system.properties().forcing < System::Forcing::general)
          {
            current.snapshot = later;
            return;
          }

        // Values without a time derivative jump, so their history predicts nothing.
        State moved{later, current.u};
        conserved(error, *current.snapshot, current.u);
        make_consistent(moved, error, system, settings, guards.branches);
        current = moved;
        if (is_committed)
          integrator.initialize(system);
      }
    catch (const InvalidTime &)
      {
        // The step will find that time again, and name it.
      }
  }

  std::pair<double, double> Stepper::bounds_of_step()
  {
    const double now = current.time(), stop = invalid_times.stop_time(),
                 of_domain = longest_step_of_domain();
    if (!settings.adaptive() || now >= stop)
      return {HUGE_VAL, of_domain};

    double step = controller.next_time(now, HUGE_VAL, of_domain) - now;
    if (domain == nullptr && system.capabilities().noise != nullptr)
      {
        const double max_growth =
          std::clamp(3 * std::pow(settings.tolerance, 1. / properties.order), 0.05, 1.);
        step = guards.growth.longest_step(
          system, current, step, {max_growth, settings.start, settings.end});
      }

    if (const capability::DrivenMesh *const mesh = driven_mesh_of(*current.snapshot))
      step = std::min(step, mesh->longest_step(current.u));

    // Looking two steps ahead lets the controller split the way to a switch evenly.
    double switch_time =
      guards.data.next_switch(now, std::min(now + 2 * step, stop)).value_or(HUGE_VAL);

    // A front's state cannot be moved past a switch at the very end, and a step would be too short.
    if (domain != nullptr && stop - switch_time <= controller.min_step_size(stop))
      switch_time = HUGE_VAL;
    const double reachable = std::min(step, std::min(switch_time, stop) - now);
    const double resolving = guards.data.longest_step(
      current,
      guards.motion.longest_step(now, reachable),
      std::max(1e-12 * settings.span(), 10 * controller.min_step_size(now)));
    if (resolving < reachable)
      {
        obstacle = "The motion or a formula of t changes that fast; check its units, or replace it "
                   "by its mean";
        obstacle_step = n_steps;
      }
    return {switch_time, resolving < reachable ? resolving : step};
  }

  std::optional<Origin> Stepper::find_unresolved_data() const
  {
    return settings.adaptive() || done() ?
             std::nullopt :
             guards.data.find_unresolved(
               current, std::min(settings.step_size, settings.end - current.time()));
  }

  double Stepper::longest_step_of_domain() const
  {
    const double longest = domain != nullptr ? domain->longest_step(current) : HUGE_VAL;
    if (longest < controller.min_step_size(current.time()))
      throw RunError(fmt::format(
        "at t = {:.6g} the front allows only steps of {:.3g}; check its speed for blow-up{}",
        current.time(),
        longest,
        settings.adaptive() ? "" : ", or try an adaptive step"));
    return longest;
  }

  bool Stepper::try_step(const double time)
  {
    const double now = current.time();
    const double tau = time - now;
    try
      {
        invalid_times.look_ahead(now, tau);
        if (controller.judge(now, tau, attempt(time)))
          return true;
        ++n_rejected;
        if (controller.has_underflowed(now))
          give_up(tau,
                  "the error " + trial.snapshot->locate_maximum(error) +
                    " stays above the tolerance");
      }
    catch (const StepFailure &failure)
      {
        ++n_rejected;
        controller.note_failure(tau);
        obstacle = fmt::format(
          "Longer steps fail, because {}; check the units of the fastest reaction and diffusion",
          failure.what());
        obstacle_step = n_steps;
        if (controller.has_underflowed(now))
          give_up(tau, failure.what());
      }
    catch (const InvalidTime &invalid)
      {
        ++n_rejected;
        controller.note_retry();
        invalid_times.locate(now, invalid);
      }
    return false;
  }

  void Stepper::stop_if(const std::function<bool(const State &)> &condition,
                        const std::vector<double>                &times)
  {
    const auto holding = std::find_if(
      times.begin(), times.end(), [&](const double time) { return condition(state_at(time)); });
    if (holding == times.end() && !condition(current))
      return;
    has_stopped = true;
    if (is_committed)
      return;

    State  first  = holding != times.end() ? state_at(*holding) : current;
    double before = previous.time();
    for (int n = 0; n < 30; ++n)
      if (const State &middle = state_at((before + first.time()) / 2); condition(middle))
        first = middle;
      else
        before = middle.time();
    current = first;
  }

  void Stepper::commit()
  {
    if (!std::exchange(is_committed, true))
      integrator.accept(previous);

    // The next attempt can use the storage of these matrices, which is still in the cache.
    previous.snapshot.reset();
  }

  void Stepper::serialize(Archive &archive)
  {
    archive("steps", n_steps);
    archive("rejected steps", n_rejected);
    controller.serialize(archive);
    invalid_times.serialize(archive);
    crawl_watch.serialize(archive);
    std::string warning = crawl_warning.value_or("");
    archive("crawl warning", warning);
    crawl_warning = warning.empty() ? std::nullopt : std::optional(warning);
    stall_watch.serialize(archive);
    guards.growth.serialize(archive);
    sizes.serialize(archive);
  }

  const State &Stepper::state_at(const double time)
  {
    const double rounding = 1e-12 * last_step_size() +
                            (settings.adaptive() ? controller.min_step_size(current.time()) : 0);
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

  Accuracy Stepper::allowed_error(const double tau) const
  {
    Accuracy allowed    = controller.allowed_error(tau, sizes.decay(1e-12));
    allowed.scales      = settings.follows_sizes ? sizes.scales() : sizes.unit_scales();
    allowed.least_sizes = least_sizes;
    return allowed;
  }

  Accuracy Stepper::inner_accuracy(const double tau) const
  {
    double relative = 1e-12;
    if (settings.solver_tolerance > 0)
      relative = settings.solver_tolerance;
    else if (settings.adaptive())
      relative = std::min(settings.tolerance * std::max(tau / settings.span(), 0.01),
                          0.1 * allowed_error(tau).relative);
    relative = std::max(relative, 1e-14);
    if (const Accuracy allowed = allowed_error(tau); settings.adaptive())
      return {relative, 0.01 * allowed.absolute, allowed.scales, least_sizes};

    // With a fixed step, the absolute accuracy is the rounding error of the largest species.
    const double rounding = 1e-15 * largest_size(values_of(current));
    return {relative,
            settings.follows_sizes ? rounding :
                                     std::min(0.01 * settings.absolute_tolerance, rounding),
            sizes.unit_scales(),
            least_sizes};
  }

  double Stepper::attempt(const double time)
  {
    const double tau = time - current.time();
    if (const capability::GeneralForm *const form = current.snapshot->capabilities().general_form)
      least_sizes = form->least_sizes(current.u, allowed_error(tau), time - settings.start);
    trial.snapshot.reset();
    integrator.attempt(
      current, time, inner_accuracy(tau), trial, settings.adaptive() ? &error : nullptr);
    if (!std::isfinite(dot(trial.u, trial.u)))
      throw StepFailure("the solution is not finite");
    if (const capability::DrivenMesh *const mesh = driven_mesh_of(*trial.snapshot))
      mesh->check(trial.u);
    if (properties.conservative)
      trial.snapshot->restore_mass(trial.u, *current.snapshot, current.u);

    // The front's error is O(tau^3). The power converts it to the order the controller expects.
    const double of_domain = domain != nullptr ?
                               std::pow(domain->judge(current, trial, settings.tolerance),
                                        (properties.estimate_order + 1) / 3.) :
                               0;
    if (!settings.adaptive())
      return 0;

    weigh_error(error, *trial.snapshot, trial.u);

    // The stages do not resolve matrices that change manyfold, as near the end of a collapse.
    const double of_stretch =
      domain != nullptr || system.capabilities().has_static_matrices ?
        0 :
        std::pow(largest_stretch(current, trial) / std::log(4.), properties.estimate_order + 1);
    const double error_norm = std::max(
      {ErrorNorm(*trial.snapshot, trial.u, system.properties().n_species, allowed_error(tau))(
         error),
       of_domain,
       of_stretch > 1 ? of_stretch : 0});
    if (error_norm <= 1 && domain == nullptr)
      {
        guards.branches.check_stability(current, trial);
        guards.branches.check_poles(current, trial, inner_accuracy(tau) * 0.1);
      }
    return error_norm;
  }

  void Stepper::give_up(const double tau, const std::string &cause) const
  {
    invalid_times.throw_if_found();
    if (const auto *const mesh = driven_mesh_of(*current.snapshot); mesh != nullptr)
      throw RunError(
        fmt::format("at t = {:.6g} {}, even with a step of {:.3g}. {}{}",
                    current.time(),
                    cause,
                    tau,
                    mesh->describe(current.u),
                    settings.adaptive() ? "" : ", or try a shorter or an adaptive step"));

    const Scratch values  = values_of(current);
    const double  largest = largest_size(values);
    const bool    is_negative =
      on_any_process(current.u.get_mpi_communicator(),
                     std::count(current.u.begin(), current.u.end(), -largest) > 0 && largest > 0);
    throw RunError(fmt::format("at t = {:.6g} {}, even with a step of {:.3g}. The largest value is "
                               "{:.3g}, {}; check the equation for blow-up{}{}",
                               current.time(),
                               cause,
                               tau,
                               is_negative ? -largest : largest,
                               current.snapshot->locate_maximum(values),
                               settings.adaptive() ? "" : ", or try a shorter or an adaptive step",
                               is_negative ?
                                 ". If it should not be negative, an undershoot has grown: refine "
                                 "the mesh, or set Discretization/Mass matrix = lumped" :
                                 ""));
  }

  void Stepper::check_progress()
  {
    if (const std::optional<double> step_size =
          crawl_watch.stalled_step_size(n_steps, current.time());
        step_size && !crawl_warning)
      crawl_warning = fmt::format(
        "at t = {:.6g} the run crawls: at steps of about {:.3g} it needs {:.1g} more. {}",
        current.time(),
        *step_size,
        (settings.end - current.time()) / *step_size,
        explain_short_steps());
    if (const std::optional<double> step_size =
          stall_watch.stalled_step_size(n_steps, current.time()))
      throw RunError(fmt::format(
        "at t = {:.6g} the step size has collapsed to about {:.3g}, so the end is out of reach. {}",
        current.time(),
        *step_size,
        explain_short_steps()));
  }

  std::string Stepper::explain_short_steps() const
  {
    const std::string place = current.snapshot->locate_maximum(error);
    if (settings.maximum_step_size > 0 && last_step_size() > 0.9 * settings.maximum_step_size)
      return "They are as long as Time/Maximum step size allows; raise it";
    if (guards.jumping_formula)
      return fmt::format("{} jumps with a species, and the error is largest {}; smooth any jump, "
                         "as u/(1e-6 + abs(u)) does that of u > 0",
                         guards.jumping_formula->key,
                         place);
    const bool is_implicit = properties.name == "radau" || properties.name == "bdf";
    if (is_implicit && !obstacle.empty() && n_steps < obstacle_step + 20)
      return obstacle;
    return fmt::format("{}The error is largest {}; smooth any jump or fast change of a formula, "
                       "and check that the rates and Time/End are in the same unit",
                       is_implicit ? "" :
                                     "If the problem is too stiff for " + properties.name +
                                       ", use Time/Integrator = auto. ",
                       place);
  }
} // namespace tideline
