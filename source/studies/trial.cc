#include "studies/trial.h"

#include "algebra/vector_operations.h"
#include "base/stopwatch.h"
#include "driver/run_settings.h"
#include "seam/error_norm.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    std::vector<Setting> settings_of(const Simulation::Options      &options,
                                     const std::vector<std::string> &changes)
    {
      std::vector<Setting> settings = read_settings(options);
      for (const Setting &setting : read_overrides(changes))
        settings.push_back(setting);
      return settings;
    }
  } // namespace

  Trial::Trial(const Simulation::Options &options, const std::vector<std::string> &changes)
    : parameters(settings_of(options, changes), options.file)
    , problem(parameters, options)
    , interrupted(options.interrupted)
  {
    parameters.throw_mistakes();
    if (problem.model.quantities.stop_condition)
      throw InputError(problem.model.quantities.stop_origin,
                       "a study compares runs at one end time; remove this key, and set Time/End");
    problem.set_up();
    problem.check_integrator();
  }

  bool Trial::solve(const double max_seconds)
  {
    while (!stepper || !stepper->done())
      {
        if (interrupted())
          throw Interruption("the study was interrupted");
        if (seconds > max_seconds)
          return false;
        const Stopwatch stopwatch(seconds);
        if (stepper)
          problem.advance(stepper);
        else
          problem.start(stepper, problem.first_state());
      }
    if (const double time = stepper->state().time(); time < problem.time.end)
      throw RunError(
        fmt::format("the domain vanishes at t = {:.6g}; study an earlier Time/End", time));
    return true;
  }

  std::vector<double> Trial::norms() const
  {
    std::vector<double> result;
    for (const Norms &of_species : problem.discretization->norms(stepper->state()))
      result.push_back(of_species.l2_norm);
    return result;
  }

  std::vector<double> Trial::negligible_norms(const double tolerance) const
  {
    std::vector<double> result = measures();
    for (unsigned int s = 0; s < result.size(); ++s)
      result[s] = stepper->tolerances().absolute_of(problem.model.species[s].block) *
                  problem.model.species[s].factor / tolerance * std::sqrt(result[s]);
    return result;
  }

  std::optional<std::vector<double>> Trial::exact_errors() const
  {
    std::vector<double> result;
    for (const Norms &of_species : problem.discretization->norms(stepper->state()))
      if (of_species.l2_error)
        result.push_back(*of_species.l2_error);
      else
        return std::nullopt;
    return result;
  }

  std::vector<double> Trial::distances(const Trial &other) const
  {
    if (n_nodes() != other.n_nodes() || has_remeshed() || other.has_remeshed() ||
        problem.discretization->has_moving_front() ||
        problem.model.block_names.size() < problem.model.names.size())
      return nodal_distances(other);

    const State &state      = stepper->state();
    Vector       difference = state.u;
    std::transform(difference.begin(),
                   difference.end(),
                   other.stepper->state().u.begin(),
                   difference.begin(),
                   std::minus<>());
    const ErrorNorm     norm(*state.snapshot, difference, problem.model.names.size(), {});
    std::vector<double> result = norm.sizes();
    for (unsigned int s = 0; s < result.size(); ++s)
      result[s] *= std::sqrt(norm.measure(s));
    return result;
  }

  std::vector<double> Trial::nodal_distances(const Trial &other) const
  {
    // Nodes that are at one place are so along any line, and no lattice runs along this one.
    const auto along = [](const Points &points, const std::size_t i) {
      double sum = 0;
      for (unsigned int axis = 0; axis < points.dimension(); ++axis)
        sum += std::sqrt(axis + 1.1) * points[axis][i];
      return sum;
    };
    const Points &ours   = problem.discretization->grid().reference,
                 &theirs = other.problem.discretization->grid().reference;
    std::vector<std::pair<double, std::size_t>> line;
    for (std::size_t j = 0; j < theirs.size(); ++j)
      line.emplace_back(along(theirs, j), j);
    std::sort(line.begin(), line.end());
    const double near    = 1e-9 * (line.back().first - line.front().first);
    const auto   twin_of = [&](const std::size_t i) -> std::optional<std::size_t> {
      for (auto at = std::lower_bound(
             line.begin(), line.end(), std::pair(along(ours, i) - near, std::size_t(0)));
           at != line.end() && at->first <= along(ours, i) + near;
           ++at)
        if (std::abs(ours[0][i] - theirs[0][at->second]) +
              std::abs(ours[ours.dimension() - 1][i] - theirs[ours.dimension() - 1][at->second]) <=
            near)
          return at->second;
      return std::nullopt;
    };

    const NodalValues   a        = problem.discretization->nodal_values(stepper->state());
    const bool          is_apart = has_remeshed() || other.has_remeshed();
    const auto          b        = is_apart ?
                                     other.problem.discretization->values_at(other.stepper->state(), a) :
                                     other.problem.discretization->nodal_values(other.stepper->state()).species;
    std::vector<double> result(a.species.size(), 0);
    std::vector<double> n_shared(result.size(), 0);
    for (std::size_t i = 0; i < ours.size(); ++i)
      if (const auto j = is_apart ? i : twin_of(i))
        for (std::size_t s = 0; s < result.size(); ++s)
          if (const double difference = a.species[s][i] - b[s][*j]; !std::isnan(difference))
            {
              ++n_shared[s];
              result[s] += difference * difference;
            }
    const std::vector<double> sizes = measures();
    for (std::size_t s = 0; s < result.size(); ++s)
      result[s] = std::sqrt(result[s] / n_shared[s] * sizes[s]);
    return result;
  }

  std::vector<double> Trial::measures() const
  {
    const Statistics    statistics = problem.discretization->statistics(stepper->state());
    std::vector<double> result(statistics.species.size(), statistics.measure);
    for (const auto &[s, measure] : statistics.measures)
      result[s] = measure;
    return result;
  }
} // namespace tideline
