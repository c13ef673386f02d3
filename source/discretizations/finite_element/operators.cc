#include "discretizations/finite_element/operators.h"

#include "base/collective.h"
#include "formula/compose.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::finite_element
{

  Operators::Operators(const Space *space)
    : positions(space->mesh.nodes)
    , mass(space->layout.pattern)
    , weights(space->zero)
    , flux_masses(space->fluxes.size(), mass)
    , stiffness(space->layout)
    , space(*space)
    , row_sums(space->mesh.n_owned())
    , inverse_mass(space->layout)
  {
    if (!space->model.material_velocity.empty())
      advection = mass;
  }

  void Operators::assemble(const double time, const Diffusion &diffusion)
  {
    inverse_mass_is_ready = false;
    collectively(space.communicator(), [&] {
      move(time);
      assemble_masses(time);
      if (advection)
        assemble_advection(time);

      stiffness.clear();
      for (unsigned int s = 0; s < space.layout.n_species(); ++s)
        {
          SparseMatrix &block = stiffness.block(s, s);
          if (advection)
            block = *advection;
          if (!space.model.has_nonlinear_diffusion(space.model.species[s]))
            diffusion.add(block, s, time, positions);
        }
    });
    weigh();
  }

  void Operators::move(const double time)
  {
    {
      const auto turn = space.take_turn_with_motion();
      space.motion.move(time, space.mesh.nodes, positions);
    }
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      require_finite(positions[axis], positions.size(), space.mesh.nodes, time, {"", 0, "Motion"});
  }

  void Operators::assemble_masses(const double time)
  {
    mass.clear();
    space.cells.add_mass(mass, positions, JxW);

    std::optional<unsigned int> node = space.folds.find(positions);
    if (const auto bad =
          std::find_if(JxW.begin(), JxW.end(), [](const double volume) { return !(volume > 0); });
        bad != JxW.end())
      node = space.mesh.cells[(bad - JxW.begin()) / space.cells.points_per_cell()][0];
    if (node)
      throw InvalidTime(time,
                        fmt::format("Motion: at t = {:.6g} the cell at {} is inverted or flat, "
                                    "which lies at {} in the given mesh; end the run earlier, "
                                    "or change the motion or the mesh",
                                    time,
                                    positions.describe(*node),
                                    space.mesh.nodes.describe(*node)));

    thread_local std::vector<double> areas;
    for (std::size_t i = 0; i < flux_masses.size(); ++i)
      {
        flux_masses[i].clear();
        space.flux_faces[i].add_mass(flux_masses[i], positions, areas);
      }
  }

  void Operators::mesh_velocity(const double time, Points &velocities) const
  {
    velocities.reinit(positions.dimension(), positions.size());
    {
      const auto turn = space.take_turn_with_motion();
      space.motion.velocity(time, space.mesh.nodes, velocities);
    }
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      require_finite(
        velocities[axis], positions.size(), positions, time, {"", 0, "Motion: the velocity"});
  }

  void Operators::assemble_advection(const double time)
  {
    Points             &relative = relative_velocity;
    thread_local Points of_mesh;
    mesh_velocity(time, of_mesh);
    relative.reinit(positions.dimension(), positions.size());
    evaluate_each(space.model.material_velocity,
                  Arguments().set("t", time).set_reference(space.mesh.nodes).set_current(positions),
                  relative);
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      {
        require_finite(
          relative[axis], positions.size(), positions, time, space.model.velocity_origin);
        // Where the two agree, rounding must not leave a trace of advection.
        std::transform(relative[axis],
                       relative[axis] + positions.size(),
                       of_mesh[axis],
                       relative[axis],
                       [](const double a, const double w) {
                         return std::abs(a - w) <= 1e-13 * std::abs(w) ? 0 : a - w;
                       });
      }
    advection->clear();
    space.cells.add_advection(*advection, positions, relative);
  }

  void Operators::weigh()
  {
    const SlicedPattern             &pattern = space.layout.pattern;
    const unsigned int               n       = pattern.n_rows();
    thread_local std::vector<double> ones;
    ones.resize(pattern.n_columns(), 1);
    measure =
      sum_over_processes(mass.vmult_ghosted(row_sums.data(), ones.data()), space.communicator());

    // Row sums can be zero or negative, but the diagonal is always positive.
    double *const diagonal = weights.begin();
    for (unsigned int row = 0; row < n; ++row)
      diagonal[row] = mass[pattern.diagonal_slot(row)];
    const kernels::Term scaled{
      measure / sum_over_processes(kernels::dot(n, diagonal, ones.data()), space.communicator()),
      diagonal};
    for (unsigned int s = space.layout.n_species(); s-- > 0;)
      kernels::combine(n, &scaled, 1, space.layout.part(weights, s));
  }

  const Solver &Operators::mass_solver() const
  {
    if (!std::exchange(inverse_mass_is_ready, true))
      inverse_mass.reinit(1, mass, 0, stiffness, true);
    return inverse_mass;
  }

  std::vector<double> Operators::masses(const Vector &u) const
  {
    std::vector<double> result(space.layout.n_species());
    for (unsigned int s = 0; s < result.size(); ++s)
      result[s] = kernels::dot(row_sums.size(), row_sums.data(), space.layout.part(u, s));
    reduce(result.data(), result.size(), space.communicator());
    return result;
  }
} // namespace tideline::finite_element
