#include "integrators/implicit/bdf.h"

#include <tideline/parameters/registry.h>

#include "interpolation/lagrange.h"
#include "seam/general_form.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    const Registration<Integrator, Bdf> bdf(
      "bdf",
      "Backward differences of order 1 to 5: implicit, for any problem.");

    /** A safety factor on each error estimate, since the local errors of many steps add up. */
    constexpr double error_margin = 2;

    /** A step size ratio below this signals a discontinuity, which no polynomial fits. */
    constexpr double abrupt_shrink = 0.15;

    /** A ratio of fixed steps above this, as after a resume, amplifies errors in the history. */
    constexpr double abrupt_growth = 3;
  } // namespace

  Bdf::Bdf(const unsigned int max_order, const Context &context)
    : max_order(max_order)
    , is_adaptive(context.tolerance > 0)
    , has_moving_front(context.has_moving_front)
    , starter(has_moving_front ? 2 :
              is_adaptive      ? 1 :
                                 3)
    , corrector(ImplicitStages::Matrix{{1}})
  {}

  Bdf::Bdf(const Section &section, const Context &context)
    : Bdf(
        section.integer("Order",
                        highest_order,
                        "A fixed step has this order, and an adaptive step has at most this order.",
                        1,
                        highest_order),
        context)
  {}

  Integrator::Properties Bdf::properties() const
  {
    // A node that a front uncovers has no history, so the starter takes every step.
    if (has_moving_front)
      return starter.properties();
    return {
      "bdf",
      fmt::format("backward differences of order {}{}", is_adaptive ? "up to " : "", max_order),
      max_order,
      max_order,
      System::Forcing::general,
      true};
  }

  void Bdf::initialize(const System &new_system)
  {
    Integrator::initialize(new_system);
    starter.initialize(new_system);
    control      = {};
    is_corrected = false;
    times.resize(1);
    conserved.resize(1);
    lumped.resize(1);
  }

  bool Bdf::is_abrupt(const double time) const
  {
    if (times.size() == 1)
      return false;
    const double growth = (time - times[0]) / (times[0] - times[1]);
    return is_adaptive ? growth < abrupt_shrink : growth > abrupt_growth;
  }

  bool Bdf::uses_starter(const double time) const
  {
    // At order 1 both are backward Euler, but Radau's estimate lets a step cross a jump in u.
    return times.size() <= order() || (is_adaptive && order() == 1) || is_abrupt(time);
  }

  double Bdf::longest_step(const State &from)
  {
    // Variable-step BDF is zero-stable only if the step size ratio is bounded.
    return times.size() == 1 || order() == 1 ? Integrator::longest_step(from) :
                                               (order() < 4 ? 2 : 1.5) * (from.time() - times[1]);
  }

  void Bdf::attempt(const State    &from,
                    const double    time,
                    const Accuracy &step_accuracy,
                    State          &to,
                    Vector         *error)
  {
    // Reactions may amplify the iteration error, so the solves are tighter with them.
    const bool reacts = system->properties().forcing >= System::Forcing::linear;
    accuracy          = step_accuracy * (is_adaptive && reacts ? 1 / error_margin : 1);
    remember(from);
    corrector.release();
    starter.release();
    ImplicitStages::Stage &end = corrector.stages[0];
    is_corrected               = false;
    if (uses_starter(time))
      {
        starter.attempt(from, time, accuracy, to, error);
        end.snapshot = to.snapshot;
        end.u        = to.u;
        return;
      }

    end.snapshot = system->at(time);
    predicted.reinit(from.u, true);
    predict(predicted, order());
    end.u = predicted;

    std::vector<double> nodes = latest_times(order());
    nodes.push_back(time);
    const std::vector<double> derivative_weights = lagrange_derivatives(nodes, time)[1];
    std::vector<Multiple>     terms;
    for (unsigned int j = 0; j < order(); ++j)
      terms.emplace_back(-derivative_weights[j] / derivative_weights.back(), conserved[j]);
    const Scratch known(from.u);
    combine(known, terms);
    corrector.solve(
      known, 1 / derivative_weights.back(), accuracy, system->properties(), error != nullptr);
    end.linearization.reset();
    is_corrected = true;

    to.snapshot = end.snapshot;
    to.u        = end.u;
    if (error != nullptr)
      estimate(*error, predicted, order());
  }

  void Bdf::remember(const State &from)
  {
    times[0] = from.time();
    conserved[0].reinit(from.u, true);
    lumped[0].reinit(from.u, true);
    multiply(lumped[0], from.u, from.snapshot->weights());

    // The corrector has M u already, unless the state was changed after it.
    if (ImplicitStages::Stage &end = corrector.stages[0];
        is_corrected && end.snapshot == from.snapshot && are_equal(end.u, from.u))
      conserved[0].swap(end.y);
    else
      tideline::conserved(conserved[0], *from.snapshot, from.u);
  }

  std::vector<double> Bdf::latest_times(const unsigned int n) const
  {
    return {times.begin(), times.begin() + n};
  }

  void Bdf::predict(Vector &u, const unsigned int of_order) const
  {
    const Snapshot           &end = *corrector.stages[0].snapshot;
    const std::vector<double> weights =
      lagrange_derivatives(latest_times(of_order + 1), end.time())[0];
    std::vector<Multiple> terms;
    for (unsigned int j = 0; j <= of_order; ++j)
      terms.emplace_back(weights[j], lumped[j]);
    combine(u, terms, end.weights());
    if (end.capabilities().general_form == nullptr)
      end.constrain(u);
  }

  void Bdf::estimate(Vector &error, const Vector &prediction, const unsigned int of_order) const
  {
    const ImplicitStages::Stage &end  = corrector.stages[0];
    const double                 time = end.snapshot->time();

    // The error constant is h/(t - t_k). Its lower bound 1/(2(k + 1)) lets a short step still
    // detect a discontinuity.
    const double constant =
      error_margin * std::max(0.5 / (of_order + 1), (time - times[0]) / (time - times[of_order]));
    combine(error, {{constant, end.u}, {-constant, prediction}});
    if (const capability::GeneralForm *const form = end.snapshot->capabilities().general_form)
      form->clear_prescribed(error);
  }

  void Bdf::choose_order()
  {
    const ImplicitStages::Stage &end = corrector.stages[0];
    const ErrorNorm norm(*end.snapshot, end.u, system->properties().n_species, accuracy);
    const Scratch   error(end.u);
    control.update(end.snapshot->time() - times[0],
                   std::min<unsigned int>(max_order, times.size() - 1),
                   [&](const unsigned int other) {
                     const bool is_known = is_corrected && other == order();
                     if (!is_known)
                       predict(error, other);
                     estimate(error, is_known ? predicted : *error, other);
                     weigh_error(error, *end.snapshot, end.u);
                     return norm(error);
                   });
  }

  void Bdf::interpolate(const State    &from,
                        const double    time,
                        const Accuracy &output_accuracy,
                        State          &result)
  {
    const ImplicitStages::Stage &end = corrector.stages[0];
    if (uses_starter(end.snapshot->time()))
      return starter.interpolate(from, time, output_accuracy, result);

    std::vector<double> nodes = latest_times(order());
    nodes.push_back(end.snapshot->time());
    const std::vector<double> weights = lagrange_derivatives(nodes, time)[0];

    multiply(result.u, end.u, end.snapshot->weights());
    std::vector<Multiple> terms = {{weights.back(), result.u}};
    for (unsigned int j = 0; j < order(); ++j)
      terms.emplace_back(weights[j], lumped[j]);
    result.snapshot = system->at(time);
    combine(result.u, terms, result.snapshot->weights());
    result.snapshot->constrain(result.u);
    if (system->properties().forcing < System::Forcing::general)
      return;

    // Only q is controlled. A short implicit step along its polynomial gives the rest.
    const double              tau    = 0.1 * (nodes.back() - nodes[0]);
    const std::vector<double> slopes = lagrange_derivatives(nodes, time)[1];
    terms                            = {{weights.back() - tau * slopes.back(), end.y}};
    for (unsigned int j = 0; j < order(); ++j)
      terms.emplace_back(weights[j] - tau * slopes[j], conserved[j]);
    const Scratch known(from.u);
    combine(known, terms);
    ImplicitStages side(ImplicitStages::Matrix{{1}});
    side.stages[0].snapshot = result.snapshot;
    side.stages[0].u        = result.u;
    side.solve(known, tau, output_accuracy, system->properties());
    result.u = side.stages[0].u;
  }

  void Bdf::accept(const State & /*from*/)
  {
    if (is_abrupt(corrector.stages[0].snapshot->time()))
      {
        control = {};
        times.resize(1);
      }
    if (is_adaptive)
      choose_order();

    // The oldest entry comes to the front, where the next attempt overwrites it.
    const std::size_t size = std::min<std::size_t>(times.size() + 1, max_order + 1);
    times.resize(size);
    conserved.resize(size);
    lumped.resize(size);
    for (std::size_t j = size - 1; j > 0; --j)
      {
        times[j] = times[j - 1];
        conserved[j].swap(conserved[j - 1]);
        lumped[j].swap(lumped[j - 1]);
      }
  }

  void Bdf::serialize(Archive &archive)
  {
    control.serialize(archive);
    archive("times", times);
    archive("conserved", conserved);
    archive("lumped", lumped);
  }
} // namespace tideline
