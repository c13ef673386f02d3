#include "discretizations/bounds_watch.h"

#include "discretizations/nodal_values.h"
#include "formula/compose.h"
#include "formula/enclosure.h"
#include "model/own_terms.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    /** Stands for no bound. Its products with zero are zero, unlike those of infinity. */
    constexpr double unbounded = 1e50;

    /** The part of a species' range by which it may leave its bounds without a warning. */
    constexpr double max_excess = 0.1;

    /** Data that jump cause a brief undershoot. One that is left in the result counts for more. */
    constexpr double weight_of_last_state = 5;

    /** Of a formula, where the place and the species lie within `ranges`. */
    Interval range_of(const Formula &formula, const Model &model, std::vector<Interval> ranges)
    {
      std::vector<std::string> variables = model.names;
      variables.insert(variables.end(), {"X", "Y", "Z", "x", "y", "z", "t"});
      for (const std::string &variable : formula.variables())
        if (region_in(variable))
          {
            variables.push_back(variable);
            ranges.push_back({0, 1});
          }
      return Enclosure(formula, variables).apply(ranges.data());
    }

    /** Whether nothing drives a species across a value in the direction of `sign`. */
    bool holds_at(const double                 value,
                  const double                 sign,
                  const Species               &species,
                  const Model                 &model,
                  const std::vector<Interval> &ranges)
    {
      const auto holds = [&](const Formula &term) {
        const Interval rate =
          range_of(substitute(term, {{species.name, Formula(value)}}), model, ranges);
        return sign > 0 ? rate.high <= 0 : rate.low >= 0;
      };
      return holds(model.needs_points(species.reaction.formula) &&
                       species.boundaries.names.empty() &&
                       model.dimension == model.space_dimension ?
                     model.without_gradients(species.reaction.formula) :
                     species.reaction.formula) &&
             std::all_of(species.flux.begin(), species.flux.end(), [&](const Condition &flux) {
               return holds(flux.value.formula);
             });
    }
  } // namespace

  BoundsWatch::BoundsWatch(const Model                 &model,
                           const Statistics            &initial,
                           const std::vector<Interval> &places,
                           const bool                   has_dilution)
    : model(model)
    , excesses(model.names.size(), 0)
    , reports(model.names.size())
  {
    bounds.resize(model.names.size());
    bounds.insert(bounds.end(), places.begin(), places.end());
    for (std::size_t s = 0; s < model.names.size(); ++s)
      {
        lowest.push_back(initial.species[s].min);
        highest.push_back(initial.species[s].max);
        bounds[s] = {lowest[s], highest[s]};
        for (const Condition &condition : model.species[s].dirichlet)
          {
            const Interval given = model.is_given(condition.value.formula) ?
                                     range_of(condition.value.formula, model, bounds) :
                                     Interval{-unbounded, unbounded};
            bounds[s] = {std::min(bounds[s].low, given.low), std::max(bounds[s].high, given.high)};
          }
      }

    // A bound that fails retreats to zero, and then to none. Others may rest on it, so repeat.
    for (bool has_changed = true; std::exchange(has_changed, false);)
      for (std::size_t s = 0; s < model.names.size(); ++s)
        for (const double sign : {-1, 1})
          if (double &bound = sign < 0 ? bounds[s].low : bounds[s].high;
              std::abs(bound) < unbounded &&
              (model.manufacture_source || has_own_term(model, s) ||
               model.is_tied(model.species[s]) || !model.species[s].cross_diffusion.empty() ||
               model.species[s].stored().variables() != std::vector{model.names[s]} ||
               (model.species[s].storage && has_dilution) ||
               ((has_dilution || !model.species[s].drift.empty()) && bound != 0) ||
               !holds_at(bound, sign, model.species[s], model, bounds)))
            {
              bound       = sign * bound < 0 ? 0 : sign * unbounded;
              has_changed = true;
            }
  }

  void BoundsWatch::note(const State &state, const Statistics &statistics, const bool is_last)
  {
    for (std::size_t s = 0; s < lowest.size(); ++s)
      {
        const double min = statistics.species[s].min, max = statistics.species[s].max;
        lowest[s]  = std::min(lowest[s], min);
        highest[s] = std::max(highest[s], max);

        const bool   is_below = bounds[s].low - min > max - bounds[s].high;
        const double value    = is_below ? min : max,
                     bound    = is_below ? bounds[s].low : bounds[s].high;
        const double excess =
          (is_last ? weight_of_last_state : 1) * (is_below ? bound - value : value - bound);
        if (!(excess > std::max(excesses[s], 1e-3 * std::abs(bound))))
          continue;

        excesses[s] = excess;
        reports[s]  = fmt::format(
          "at t = {:.6g} the value {} is {:.3g}, although the equation keeps it {} {:.6g}",
          state.time(),
          locate_largest(
            state, model, s, [&](const double u) { return (u - bound) / (value - bound); }),
          value,
          is_below ? "above" : "below",
          bound);
      }
  }

  std::optional<std::string> BoundsWatch::find_excess() const
  {
    for (std::size_t s = 0; s < lowest.size(); ++s)
      {
        // A dip below a level that is not itself negligible counts beside that level too.
        double scale = highest[s] - lowest[s];
        if (bounds[s].low > 1e-3 * scale && lowest[s] < bounds[s].low)
          scale = std::min(scale, bounds[s].low);
        if (excesses[s] > max_excess * scale)
          return reports[s];
      }
    return std::nullopt;
  }

  void BoundsWatch::serialize(Archive &archive)
  {
    archive("lowest", lowest);
    archive("highest", highest);
    archive("excesses", excesses);
    archive("reports", reports);
  }
} // namespace tideline
