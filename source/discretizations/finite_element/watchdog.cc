#include "discretizations/finite_element/watchdog.h"

#include "algebra/vector_operations.h"
#include "discretizations/finite_element/diagnostics.h"

#include <fmt/format.h>

namespace tideline::finite_element
{
  namespace
  {
    /** |v| h / (2 D), with the spacing h of the nodes and with D both taken along v. */
    double peclet_number(const Space      &space,
                         const Points     &positions,
                         const Points     &velocity,
                         const Points     &D,
                         const std::size_t point)
    {
      const Place v = place_of(velocity, point);
      if (v.norm_square() == 0)
        return 0;

      const unsigned int *const cell    = space.mesh.cells[point / space.cells.points_per_cell()];
      double                    lowest  = 0;
      double                    highest = 0;
      for (unsigned int i = 1; i < space.mesh.element.n_corners(); ++i)
        {
          const double along = v * (place_of(positions, cell[i]) - place_of(positions, cell[0]));
          lowest             = std::min(lowest, along);
          highest            = std::max(highest, along);
        }

      const unsigned int n         = positions.dimension();
      double             diffusion = D.dimension() == 1 ? D[0][point] : 0;
      for (unsigned int entry = 0; D.dimension() > 1 && entry < D.dimension(); ++entry)
        diffusion += v[entry / n] * D[entry][point] * v[entry % n] / v.norm_square();
      const double advection = (highest - lowest) / (2 * space.mesh.element.degree);
      return advection > 0 ? advection / std::max(diffusion, 1e-9 * advection) : 0;
    }
  } // namespace

  Watchdog::Watchdog(const SemiDiscrete &system)
    : system(system)
    , space(system.space)
    , largest_so_far(space.layout.n_species(), 0)
  {}

  void Watchdog::check_initial(const State &state) const
  {
    std::vector<double> sizes(space.layout.n_species(), 0);
    if (const std::optional<std::string> fault = check_roots(state, sizes))
      throw InvalidTime(state.time(),
                        *fault +
                          ", where it is not finite; change the formula or the initial values");
  }

  std::vector<std::string> Watchdog::new_warnings(const State &state)
  {
    std::vector<std::string> warnings;
    if (const auto warning = warned_of_peclet ? std::nullopt : check_peclet_number(state))
      {
        warnings.push_back(*warning);
        warned_of_peclet = true;
      }
    if (const auto warning = warned_of_roots ? std::nullopt : check_roots(state, largest_so_far))
      {
        warnings.push_back(*warning +
                           ", and counts it as zero; refine the mesh, or check the equation");
        warned_of_roots = true;
      }
    return warnings;
  }

  void Watchdog::serialize(Archive &archive)
  {
    archive("largest so far", largest_so_far);
    archive("warned of Peclet", warned_of_peclet);
    archive("warned of roots", warned_of_roots);
  }

  std::optional<std::string> Watchdog::check_peclet_number(const State &state) const
  {
    const Operators &operators = SemiDiscrete::operators(*state.snapshot);
    if (!operators.advection)
      return std::nullopt;

    thread_local NodalFields fields;
    thread_local Points      velocity;
    space.spread(state.u, fields);
    space.cells.to_points(operators.relative_velocity, velocity);

    // Each cell's number goes to its first node, so that the largest can be located.
    const Scratch numbers(state.u);
    *numbers = 0;
    for (unsigned int s = 0; s < fields.size(); ++s)
      {
        const Points &D = system.diffusion.at_state(s, state.time(), operators.positions, fields);
        for (std::size_t point = 0; point < velocity.size(); ++point)
          if (const std::size_t cell = point / space.cells.points_per_cell();
              space.mesh.owns_cell(cell))
            {
              double &number =
                space.layout.part(*numbers, s)[space.mesh.unknowns[space.mesh.cells[cell][0]]];
              number =
                std::max(number, peclet_number(space, operators.positions, velocity, D, point));
            }
      }

    const double largest = numbers->linfty_norm();
    if (largest <= 1 + 1e-9)
      return std::nullopt;
    return space.model.velocity_origin.annotate(
      fmt::format("at t = {:.6g} the cell Peclet number is about {:.2g} {}, and above 1 the "
                  "solution can oscillate; refine the mesh, or let it follow the material",
                  state.time(),
                  largest,
                  state.snapshot->locate_maximum(numbers)));
  }

  std::optional<std::string> Watchdog::check_roots(const State         &state,
                                                   std::vector<double> &sizes) const
  {
    for (unsigned int s = 0; s < sizes.size(); ++s)
      if (const std::optional<Origin> &origin = space.model.species[s].root_origin)
        {
          const Statistics::OfSpecies figures = compute_statistics(space, state).species[s];
          sizes[s]                            = std::max(sizes[s], figures.max);
          if (figures.min >= -0.05 * sizes[s])
            continue;

          Vector deficit = space.zero;
          std::transform(space.layout.part(state.u, s),
                         space.layout.part(state.u, s + 1),
                         space.layout.part(deficit, s),
                         [](const double value) { return std::min(value, 0.); });
          return origin->annotate(fmt::format("takes a root of the value {:.3g} {} at t = {:.6g}",
                                              figures.min,
                                              state.snapshot->locate_maximum(deficit),
                                              state.time()));
        }
    return std::nullopt;
  }
} // namespace tideline::finite_element
