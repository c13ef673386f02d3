#include "guards/data_watch.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tideline
{
  namespace
  {
    using Nodes = std::vector<Tape::Index>;

    bool has_others(const Nodes &nodes, const Nodes &excused)
    {
      return !std::includes(excused.begin(), excused.end(), nodes.begin(), nodes.end());
    }

    /** The last time before the formula's first switch within `times`. */
    std::optional<double> first_switch(const TimeFeatures &features, const Interval &times)
    {
      // Intervals overrate a formula in which t appears twice. Near a point of contact, as of t^2 -
      // 2t + 1
      // with zero, they stay undecided over very many pieces. Such a node is left to the error
      // estimate.
      constexpr unsigned int max_pieces = 1000;

      // A switch at the very start has been met already.
      const double margin = 1e-13 * std::max(std::abs(times.low), std::abs(times.high));
      if (times.width() < 4 * margin ||
          features.switching_nodes({times.low + margin, times.high}).empty())
        return std::nullopt;

      // So is a node that is undecided everywhere, such as min(1, sin(t)^2 + cos(t)^2).
      const auto nodes_near = [&](const double fraction) {
        const double time = times.low + fraction * times.width();
        return features.switching_nodes({time, time + 1e-10 * times.width() + margin});
      };
      const Nodes early = nodes_near(1 / M_PI), late = nodes_near(M_SQRT1_2);
      Nodes       excused;
      std::set_intersection(
        early.begin(), early.end(), late.begin(), late.end(), std::back_inserter(excused));

      std::vector<Interval> pieces = {{times.low + margin, times.high}};
      for (unsigned int n = 0; !pieces.empty(); ++n)
        {
          const Interval piece = pieces.back();
          pieces.pop_back();
          const Nodes undecided = features.switching_nodes(piece);
          if (!has_others(undecided, excused))
            continue;
          const double middle = piece.low + piece.width() / 2;
          if (middle <= piece.low || middle >= piece.high)
            return piece.low;
          if (n > max_pieces)
            {
              excused.insert(excused.end(), undecided.begin(), undecided.end());
              std::sort(excused.begin(), excused.end());
              n = 0;
            }
          pieces.push_back({middle, piece.high});
          pieces.push_back({piece.low, middle});
        }
      return std::nullopt;
    }

    double resolving_step(const TimeFeatures &features,
                          const Samples      &samples,
                          const double        now,
                          double              step,
                          const double        shortest)
    {
      if (features.unresolved_nodes({now, now + step}, samples).empty())
        return step;
      const Nodes hopeless = features.unresolved_nodes({now, now + shortest}, samples);
      while (step > shortest &&
             has_others(features.unresolved_nodes({now, now + step}, samples), hopeless))
        step *= 0.6;
      return step;
    }
  } // namespace

  DataWatch::DataWatch(const std::vector<std::pair<Formula, Origin>> &formulas, Sampler sampler)
    : sampler(std::move(sampler))
  {
    for (const auto &[formula, origin] : formulas)
      if (TimeFeatures features(formula); !features.is_empty())
        watched.push_back({std::move(features), origin});
  }

  Samples DataWatch::samples_at(const State &state) const
  {
    return std::any_of(watched.begin(),
                       watched.end(),
                       [](const Watched &one) { return one.features.needs_samples(); }) ?
             sampler(state) :
             Samples();
  }

  std::optional<double> DataWatch::next_switch(const double from, const double until) const
  {
    std::optional<double> first;
    for (const Watched &one : watched)
      if (const std::optional<double> own =
            first_switch(one.features, {from, first.value_or(until)}))
        first = own;
    return first;
  }

  bool DataWatch::switches_between(const double before, const double after) const
  {
    return std::any_of(watched.begin(), watched.end(), [&](const Watched &one) {
      return !one.features.switching_nodes({before, after}).empty();
    });
  }

  double DataWatch::longest_step(const State &from, double proposed, const double shortest) const
  {
    const Samples samples = samples_at(from);
    for (const Watched &one : watched)
      proposed = resolving_step(one.features, samples, from.time(), proposed, shortest);
    return proposed;
  }

  std::optional<Origin> DataWatch::find_unresolved(const State &from, const double step_size) const
  {
    // Rounding may put a switch on the time grid just inside a step.
    const double  now = from.time(), end = now + (1 - 1e-6) * step_size;
    const Samples samples = samples_at(from);
    for (const Watched &one : watched)
      {
        const std::optional<double> first =
          first_switch(one.features, {now + 1e-6 * step_size, end});
        if ((first && first_switch(one.features, {*first, end})) ||
            resolving_step(one.features, samples, now, step_size / 2, 1e-9 * step_size) <
              step_size / 2)
          return one.origin;
      }
    return std::nullopt;
  }
} // namespace tideline
