#include "discretizations/finite_element/operators.h"

#include "assembly/edge_fitting.h"
#include "base/collective.h"
#include "formula/compose.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::finite_element
{

  Transport::Transport(const Space &space)
  {
    for (const Space::Term &term : space.diffusions)
      diffusions.emplace_back(space, term);
    for (const Space::Term &term : space.open_boundaries)
      open_boundaries.emplace_back(space, term);
  }

  Operators::Operators(const Space *space)
    : positions(space->mesh.nodes)
    , mass(*space)
    , mass_row_sums(space->zero)
    , weights(space->zero)
    , stiffness(space->layout)
    , carriers(*space)
    , space(*space)
    , inverse_mass(space->layout)
  {
    for (unsigned int s = 0; s < space->model.species.size(); ++s)
      supports.insert(&space->support(s));
    with_mass = supports;
    for (const std::vector<Space::Term> *terms :
         {&space->sources, &space->manufactured, &space->storages})
      for (const Space::Term &term : *terms)
        with_mass.insert(&term.where);
    for (const std::vector<Space::Term> &terms : space->integrands)
      for (const Space::Term &term : terms)
        with_mass.insert(&term.where);
    if (space->model.has_advection())
      {
        advection.emplace(space->layout);
        stiffness_row_sums = space->zero;
      }
  }

  void Operators::assemble(const double time, const Transport &transport, MeshValues driven)
  {
    inverse_mass_is_ready = false;
    collectively(space.communicator(), [&] {
      move(time, std::move(driven));
      stiffness.clear();
      assemble_cells(time, transport.diffusions);
    });
    if (advection)
      collectively(space.communicator(), [&] { assemble_advection(time, transport); });
    weigh();
  }

  void Operators::move(const double time, MeshValues driven)
  {
    driven_velocities = std::move(driven.velocities);
    front             = std::move(driven.front);
    if (driven.positions.dimension() > 0)
      positions = std::move(driven.positions);
    else if (space.model.drive)
      positions = space.mesh.shape;
    else
      {
        const auto turn = space.take_turn_with_motion();
        space.motion.move(time, space.mesh.nodes, positions);
      }
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      require_finite(positions[axis], positions.size(), space.mesh.nodes, time, {"", 0, "Motion"});
    if (space.axis)
      space.axis->check(positions, time);
  }

  void Operators::assemble_cells(const double time, const Diffusions &diffusions)
  {
    std::vector<EdgeAssembler::Laplacian> laplacians;
    std::vector<const Diffusion *>        others;
    for (const Diffusion &diffusion : diffusions)
      if (const unsigned int block = space.block_of(diffusion.term.species);
          diffusion.constant() && diffusion.term.where.is_whole && space.edges)
        laplacians.push_back({&stiffness.overwrite(block, block), *diffusion.constant()});
      else
        others.push_back(&diffusion);

    thread_local std::vector<double> unused;
    bool                             are_positive = false;
    for (const Subdomain *where : with_mass)
      if (SparseMatrix &matrix = mass[*where]; where->is_whole && space.edges)
        are_positive = space.edges->assemble(
          positions, {JxW[where], matrix, space.lumped, lumped_masses, laplacians});
      else
        {
          matrix.clear();
          where->assembler->add_mass(
            matrix, positions, supports.count(where) > 0 ? JxW[where] : unused);
        }
    if (supports.count(&space.whole) == 0)
      space.whole.assembler->volumes(positions, JxW[&space.whole]);
    check_cells(time, are_positive);
    mass.collect();

    // Diffusion that depends on the species is part of F, and leaves its block empty.
    for (const Diffusion *diffusion : others)
      {
        const unsigned int s     = diffusion->term.species;
        SparseMatrix      &block = stiffness.block(space.block_of(s), space.block_of(s));
        if (!diffusion->is_nonlinear)
          space.add_matrix(block, s, s, diffusion->term.where, [&](SparseMatrix &matrix) {
            diffusion->add(matrix, time, positions);
          });
      }
  }

  void Operators::check_cells(const double time, const bool are_positive) const
  {
    const std::vector<double>  &volumes = JxW.at(&space.whole);
    std::optional<unsigned int> node    = space.folds.find(positions);
    if (const auto bad = are_positive ?
                           volumes.end() :
                           std::find_if(volumes.begin(),
                                        volumes.end(),
                                        [](const double volume) { return !(volume > 0); });
        bad != volumes.end())
      node =
        space.mesh.cells[(bad - volumes.begin()) / space.whole.assembler->points_per_cell()][0];
    if (node && driven_velocities.dimension() > 0)
      throw StepFailure(fmt::format("the cell at {} turns flat", positions.describe(*node)));
    if (node)
      throw InvalidTime(time,
                        fmt::format("Motion: at t = {:.6g} the cell at {} is inverted or flat, "
                                    "which lies at {} in the given mesh; end the run earlier, "
                                    "or change the motion or the mesh",
                                    time,
                                    positions.describe(*node),
                                    space.mesh.nodes.describe(*node)));
  }

  void Operators::mesh_velocity(const double time, Points &velocities) const
  {
    velocities.reinit(positions.dimension(), positions.size());
    if (driven_velocities.dimension() > 0)
      velocities = driven_velocities;
    else
      {
        const auto turn = space.take_turn_with_motion();
        space.motion.velocity(time, space.mesh.nodes, velocities);
      }
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      require_finite(
        velocities[axis], positions.size(), positions, time, {"", 0, "Motion: the velocity"});
  }

  void Operators::find_relative_velocity(const double time)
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
  }

  void Operators::assemble_advection(const double time, const Transport &transport)
  {
    if (!space.model.material_velocity.empty())
      find_relative_velocity(time);
    advection->clear();

    // Species that only the material carries have the same matrix.
    thread_local Points velocities;
    const SparseMatrix *of_material = nullptr;
    const Points        no_velocity;
    for (const Diffusion &diffusion : transport.diffusions)
      {
        const Subdomain   &where      = diffusion.term.where;
        const unsigned int s          = diffusion.term.species;
        const bool         is_carried = !space.placement.has_storage(s);
        const bool         is_plain =
          is_carried && where.is_whole && diffusion.drift.empty() && !space.is_fitted;
        SparseMatrix &block = advection->block(space.block_of(s), space.block_of(s));
        if (is_plain && of_material != nullptr)
          {
            block = *of_material;
            continue;
          }
        of_material = is_plain ? &block : of_material;
        diffusion.flow_at_nodes(
          time, positions, is_carried ? relative_velocity : no_velocity, velocities);
        space.add_matrix(block, s, s, where, [&](SparseMatrix &matrix) {
          if (!space.is_fitted)
            return where.assembler->add_advection(matrix, positions, velocities);
          thread_local SparseMatrix conductances(*where.pattern), flows(*where.pattern);
          conductances.reinit(*where.pattern);
          flows.reinit(*where.pattern);
          diffusion.add(conductances, time, positions);
          where.assembler->add_edge_flows(flows, positions, velocities);
          fit_edges(matrix, conductances, flows, *where.pattern);
        });
      }

    for (const OpenBoundary &open : transport.open_boundaries)
      {
        const unsigned int s = open.term.species;
        space.add_matrix(
          advection->block(space.block_of(s), space.block_of(s)),
          s,
          s,
          open.term.where,
          [&](SparseMatrix &matrix) { open.add(matrix, time, positions, relative_velocity); });
      }
    for (const Space::Term &term : space.storages)
      if (relative_velocity.size() > 0)
        {
          carriers[term.where].clear();
          term.where.assembler->add_advection(carriers[term.where], positions, relative_velocity);
        }

    for (unsigned int b = 0; b < space.layout.n_species(); ++b)
      {
        advection->find(b, b)->sum_rows(space.layout.part(stiffness_row_sums, b));
        stiffness.block(b, b).combine(1, stiffness.block(b, b), 1, *advection->find(b, b));
      }
  }

  void Operators::weigh()
  {
    const BlockLayout  &layout = space.layout;
    const unsigned int  n      = layout.n_species();
    std::vector<double> sums(2 * n + 1, 0);
    for (unsigned int b = 0; b < n; ++b)
      {
        // On linear simplices the diagonal is a multiple of the row sums.
        if (!lumped_masses.empty() && &mass.by_block[b] == &mass.at(space.whole))
          {
            const kernels::Term known{1, lumped_masses.data()};
            for (Vector *vector : {&mass_row_sums, &weights})
              kernels::combine(layout.n_rows(b), &known, 1, layout.part(*vector, b));
            sums[b] = sums[n + b] = kernels::sum(layout.n_rows(b), known.values);
            continue;
          }
        mass.by_block[b].sum_rows(layout.part(mass_row_sums, b));
        mass.by_block[b].copy_diagonal(layout.part(weights, b));
        sums[b]     = kernels::sum(layout.n_rows(b), layout.part(mass_row_sums, b));
        sums[n + b] = kernels::sum(layout.n_rows(b), layout.part(weights, b));
      }
    sums.back() = space.support(0).is_whole ? sums[0] : own_measure(space.whole);
    reduce(sums.data(), sums.size(), space.communicator());
    measure = sums.back();
    capacities.assign(sums.begin(), sums.begin() + n);

    // Row sums can be zero or negative, but the diagonal is always positive.
    for (unsigned int b = 0; b < n; ++b)
      if (const kernels::Term scaled{sums[b] / sums[n + b], layout.part(weights, b)};
          scaled.factor != 1)
        kernels::combine(layout.n_rows(b), &scaled, 1, layout.part(weights, b));
  }

  double Operators::own_measure(const Subdomain &where) const
  {
    const unsigned int         n       = where.assembler->points_per_cell();
    double                     sum     = 0;
    const std::vector<double> &volumes = JxW.at(&where);
    for (std::size_t point = 0; point < volumes.size(); ++point)
      sum += space.mesh.owns_node(where.assembler->cells[point / n][0]) ? volumes[point] : 0;
    return sum;
  }

  const Solver &Operators::mass_solver() const
  {
    if (!std::exchange(inverse_mass_is_ready, true))
      {
        BlockSolver::Hints hints;
        hints.keeps_matrices = true;
        inverse_mass.reinit(1, mass.by_block, 0, stiffness, hints);
      }
    return inverse_mass;
  }

  std::vector<double> Operators::masses(const Vector &u) const
  {
    std::vector<double> result(space.layout.n_species());
    for (unsigned int b = 0; b < result.size(); ++b)
      result[b] = kernels::dot(
        space.layout.n_rows(b), space.layout.part(mass_row_sums, b), space.layout.part(u, b));
    reduce(result.data(), result.size(), space.communicator());
    return result;
  }
} // namespace tideline::finite_element
