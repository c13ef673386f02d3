#include "discretizations/tensor_grid/grid_system.h"

#include "algebra/vector_operations.h"
#include "base/scramble.h"
#include "discretizations/nodal_values.h"
#include "discretizations/tensor_grid/grid_snapshot.h"
#include "formula/compose.h"

#include <fmt/format.h>

namespace tideline::tensor_grid
{
  GridSystem::GridSystem(const BoxGrid &grid)
    : grid(grid)
    , zero(grid.size() * grid.model.species.size())
    , reactions(grid.model, grid.nodes, grid.stretching.positions, grid.measure())
    , known_properties{grid.model.forcing().first,
                       grid.order == 2 || grid.walls.empty(),
                       static_cast<unsigned int>(grid.model.species.size())}
  {}

  std::shared_ptr<const Snapshot> GridSystem::at(const double time) const
  {
    return std::make_shared<View>(*this, time);
  }

  std::unique_ptr<System> GridSystem::twin() const
  {
    grid.matrices(); // making them calls MPI, which threads may not
    return std::make_unique<GridSystem>(grid);
  }

  void GridSystem::fill_with_noise(Vector &v) const
  {
    for (std::size_t i = 0; i < v.size(); ++i)
      v.local_element(i) = uniform_random(i) - 0.5;
  }

  void GridSystem::nodal_forcing(Vector &f, const Snapshot &snapshot, const Vector &u) const
  {
    reactions.evaluate(f, {snapshot.time()}, u, dynamic_cast<const View &>(snapshot).source());
    steer_walls(f, snapshot);
  }

  void GridSystem::steer_walls(Vector &f, const Snapshot &snapshot) const
  {
    // A wall's own rows reach only other nodes of walls.
    snapshot.constrain(f);
    if (std::all_of(grid.walls.begin(), grid.walls.end(), [](const BoxGrid::Wall &wall) {
          return is_zero(wall.value.formula);
        }))
      return;

    const std::vector<double>        r = stretches(snapshot.time());
    std::vector<std::vector<double>> rates;
    for (const BoxGrid::Wall &wall : grid.walls)
      {
        const double *const  values = f.begin() + wall.species * grid.size();
        std::vector<double> &rate   = rates.emplace_back(wall.nodes.size());
        wall.drift.evaluate(Arguments().set("t", snapshot.time()).set_reference(wall.places),
                            rate.size(),
                            rate.data());
        for (std::size_t i = 0; i < rate.size(); ++i)
          {
            rate[i] = std::isfinite(rate[i]) ? rate[i] : 0; // as at the start of sqrt(t)
            for (unsigned int axis = 0; axis < r.size(); ++axis)
              grid.for_each_neighbour(wall.species,
                                      axis,
                                      wall.nodes[i],
                                      [&](const std::size_t other, const double entry) {
                                        rate[i] += entry * (values[other] - values[wall.nodes[i]]) /
                                                   (r[axis] * r[axis]);
                                      });
          }
      }
    for (std::size_t w = 0; w < rates.size(); ++w)
      for (std::size_t i = 0; i < rates[w].size(); ++i)
        f.begin()[grid.walls[w].species * grid.size() + grid.walls[w].nodes[i]] = rates[w][i];
  }

  std::optional<std::string> GridSystem::find_jump_at_wall(const State &state) const
  {
    if (grid.walls.empty())
      return std::nullopt;
    const Scratch reaction(state.u), steered(state.u);
    reactions.evaluate(
      reaction, {state.time()}, state.u, dynamic_cast<const View &>(*state.snapshot).source());
    steer_walls(steered, *state.snapshot);

    const std::vector<double> r = stretches(state.time());
    for (const BoxGrid::Wall &wall : grid.walls)
      {
        // A jump counts beside the reaction elsewhere, and beside the slowest diffusion.
        const std::size_t offset = wall.species * grid.size();
        double            rate   = 0;
        for (unsigned int axis = 0; axis < r.size(); ++axis)
          for (const LineEntry &entry : grid.lines[wall.species][axis][2])
            rate = std::max(rate, entry.value / std::pow(r[axis] * grid.axes[axis].n_cells, 2));
        if (rate == 0)
          continue;
        const auto size_of = [&](const Vector &v) {
          const auto [min, max] = extremes(v, wall.species, known_properties.n_species);
          return std::max(max, -min);
        };
        const double negligible = 1e-4 * (size_of(reaction) + rate * size_of(state.u));

        const auto jump = [&](const unsigned int node) {
          return std::abs(reaction->begin()[offset + node] - steered->begin()[offset + node]);
        };
        const unsigned int worst = *std::max_element(
          wall.nodes.begin(), wall.nodes.end(), [&](const unsigned int a, const unsigned int b) {
            return jump(a) < jump(b);
          });
        if (jump(worst) > negligible)
          return fmt::format("the reaction of {} is {:.3g} at {} on a Dirichlet wall, where the "
                             "wall's values need {:.3g}",
                             grid.model.names[wall.species],
                             reaction->begin()[offset + worst],
                             reactions.describe(worst, state.time()),
                             steered->begin()[offset + worst]);
      }
    return std::nullopt;
  }
} // namespace tideline::tensor_grid
