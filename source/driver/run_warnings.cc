#include "driver/run_warnings.h"

#include "base/collective.h"
#include "motions/mesh_motion.h"
#include "seam/number_archive.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    /** The estimate is one of interpolation, which the true error often exceeds severalfold. */
    constexpr double max_space_error = 0.1;

    /** A motion that the solution drives adds that error up, and often takes it from gradients. */
    constexpr double max_driving_error = 0.03;

    std::vector<InterpolatedField> interpolated_fields(const Problem &problem)
    {
      std::vector<InterpolatedField> fields;
      for (const InterpolatedField &one :
           problem.discretization->interpolated_fields(problem.model))
        if (!one.is_initial || !problem.time.is_steady)
          fields.push_back(one);
      return fields;
    }

    BoundsWatch make_bounds_watch(const Problem &problem)
    {
      const State       initial   = problem.discretization->initial_state(problem.time.start);
      const NodalValues nodal     = problem.discretization->nodal_values(initial);
      const bool        is_moving = moves(*problem.motion);

      std::vector<Interval> places;
      for (const Points *points : {&problem.discretization->grid().reference, &nodal.positions})
        for (unsigned int axis = 0; axis < 3; ++axis)
          {
            std::array<double, 2> ends = {-HUGE_VAL, -HUGE_VAL};
            for (std::size_t i = 0; axis < points->dimension() && i < points->size(); ++i)
              ends = {std::max(ends[0], -(*points)[axis][i]),
                      std::max(ends[1], (*points)[axis][i])};
            reduce(ends.data(), ends.size(), initial.u.get_mpi_communicator(), MPI_MAX);
            places.push_back(is_moving && points == &nodal.positions ?
                               Interval{-HUGE_VAL, HUGE_VAL} :
                               Interval{-ends[0], ends[1]});
          }
      places.push_back({problem.time.start, problem.time.end});
      return {problem.model,
              problem.discretization->statistics(initial),
              places,
              is_moving || !problem.model.material_velocity.empty()};
    }
  } // namespace

  RunWarnings::RunWarnings(const Problem &problem)
    : problem(problem)
    , resolution(std::in_place,
                 problem.model,
                 *problem.discretization,
                 interpolated_fields(problem))
    , bounds(make_bounds_watch(problem))
  {}

  void RunWarnings::follow_mesh()
  {
    const unsigned int now = problem.discretization->grid().n_remeshings;
    if (std::exchange(n_remeshings, now) == now)
      return;
    NumberArchive archive;
    resolution->serialize(archive);
    resolution.emplace(problem.model, *problem.discretization, interpolated_fields(problem));
    resolution->serialize(archive.for_loading());
  }

  std::vector<std::string> RunWarnings::after_step(const Stepper    &stepper,
                                                   const Statistics &statistics)
  {
    const State  &state        = stepper.state();
    const Section time         = problem.root.subsection("Time");
    MPI_Comm      communicator = state.u.get_mpi_communicator();
    follow_mesh();
    bounds.note(state, statistics, stepper.done());

    std::vector<std::string> warnings = problem.discretization->new_warnings(state);
    if (const std::optional<std::string> warning = resolution->new_warning(
          state, stepper.n_steps, [&] { return problem.discretization->scalar_variables(state); }))
      warnings.push_back(*warning);

    const double step_size = stepper.n_steps > 0 ?
                               stepper.last_step_size() :
                               std::min(problem.time.step_size, problem.time.span());
    for (const std::string &warning : problem.integrator->new_warnings(state, step_size))
      warnings.push_back(time.origin("Integrator").annotate(warning));
    has_found_cause = has_found_cause || !warnings.empty();

    if (const std::optional<Origin> origin = stepper.find_unresolved_data())
      warnings.push_back(
        origin->annotate("has a pulse or a period that the fixed step cannot resolve; shorten "
                         "Time/Step size, or remove it so that steps adapt"));
    for (const auto &[name, function] : problem.model.data_functions())
      if (const std::string text = function->data->complaint().value_or("");
          !function->data->can_switch() && on_any_process(communicator, !text.empty()) &&
          told_fields.insert(name).second)
        warnings.push_back(from_process_with_largest(double(!text.empty()), text, communicator));
    if (stepper.crawl_warning)
      warnings.push_back(*stepper.crawl_warning);
    if (stepper.n_steps == 0 && problem.time.adaptive() && !problem.time.follows_sizes)
      for (const std::string &warning : check_absolute_tolerance(statistics))
        warnings.push_back(time.origin("Absolute tolerance").annotate(warning));
    return warnings;
  }

  std::vector<std::string> RunWarnings::check_absolute_tolerance(const Statistics &initial) const
  {
    std::vector<std::string> warnings;
    for (std::size_t s = 0; s < initial.species.size(); ++s)
      if (const double size = std::max(initial.species[s].max, -initial.species[s].min);
          size > 0 && size < 100 * problem.time.absolute_tolerance)
        warnings.push_back(fmt::format("is not far below the initial values of {}, at most {:.3g}, "
                                       "so their errors hardly count; lower it",
                                       problem.model.names[s],
                                       size));
    return warnings;
  }

  std::vector<std::string> RunWarnings::at_end(const std::vector<Norms> &norms) const
  {
    if (has_found_cause)
      return {};
    const std::optional<std::string> excess = bounds.find_excess();
    for (std::size_t s = 0; !excess && s < norms.size(); ++s)
      if (const double part = norms[s].estimated_error.value_or(0) / norms[s].l2_norm;
          part > (problem.model.drive ? max_driving_error : max_space_error))
        return {
          fmt::format("the mesh is far too coarse for {}, whose error in space is estimated at "
                      "{:.0f}% at the end; raise Mesh/Refinements, or set Remeshing/Tolerance",
                      problem.model.names[s],
                      100 * part)};
    if (!excess)
      return {};
    const std::string settings = problem.discretization->settings_that_keep_bounds();
    return {fmt::format("{}; refine the mesh there{}{}",
                        *excess,
                        problem.time.adaptive() ? "" : ", or shorten Time/Step size",
                        settings.empty() ? "" : ", or set " + settings)};
  }

  void RunWarnings::serialize(Archive &archive)
  {
    follow_mesh();
    resolution->serialize(archive);
    bounds.serialize(archive);
    archive("found a cause", has_found_cause);
  }
} // namespace tideline
