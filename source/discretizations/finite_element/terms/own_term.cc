#include "discretizations/finite_element/terms/own_term.h"

#include "base/collective.h"
#include "base/scramble.h"
#include "base/text.h"

#include <fmt/format.h>

namespace tideline::finite_element
{
  OwnTermLoop::OwnTermLoop(const Space &space, const Space::PlacedOwnTerm &placed)
    : space(space)
    , own(placed.own)
    , term(placed.term)
    , cells(placed.cells)
    , worker(own.term->make_worker(space.mesh.element.shape, space.mesh.element.degree))
    , values(space.model.names.size())
    , is_read(values.size(), 0)
  {
    const std::vector<unsigned int> &nodes = term.where.nodes;
    for (const unsigned int unknown : space.mesh.unknowns)
      unknowns.push_back(std::lower_bound(nodes.begin(), nodes.end(), unknown) - nodes.begin());
    for (unsigned int s = 0; s < values.size(); ++s)
      for (const Formula &formula : term.formulas)
        if (formula.depends_on(space.model.names[s]))
          present[space.model.names[s]] = s;
    cell.values = [this](const std::string &name) -> const std::vector<double> & {
      return read(name);
    };
  }

  const std::vector<double> &OwnTermLoop::read(const std::string &name) const
  {
    const auto species = present.find(name);
    if (species == present.end())
      {
        std::vector<std::string> names;
        for (const auto &entry : present)
          names.push_back(entry.first);
        throw InputError(own.origin,
                         fmt::format("reads {}, which is no species in all of its cells; {}",
                                     quote(name),
                                     suggest(name, names)));
      }
    is_read[species->second] = 1;
    return values[species->second];
  }

  void OwnTermLoop::for_each_cell(const Scene                                &scene,
                                  const std::function<void(const Corners &)> &work) const
  {
    const unsigned int n = space.mesh.cells.nodes_each;
    Corners            cell_rows(n);
    cell.time = scene.time;
    cell.positions.resize(n);
    cell.reference.resize(n);
    for (const auto &species : present)
      values[species.second].resize(n);

    const std::lock_guard lock(*own.mutex);
    collectively(space.communicator(), [&] {
      for (const OwnTermCell &one : cells)
        {
          std::tie(cell.face, cell.boundary_id, cell.region_id) =
            std::tie(one.face, one.boundary_id, one.region_id);
          for (unsigned int i = 0; i < n; ++i)
            {
              const unsigned int node = space.mesh.cells[one.number][i];
              cell_rows[i]            = unknowns[node];
              cell.positions[i]       = place_of(scene.operators.positions, node);
              cell.reference[i]       = place_of(space.mesh.nodes, node);
              for (const auto &species : present)
                values[species.second][i] = scene.fields[species.second][node];
            }
          worker->reinit(cell);
          work(cell_rows);
        }
    });
  }

  void OwnTermLoop::add(Vector &dst, const double factor, const Scene &scene) const
  {
    sums.assign(term.where.nodes.size(), 0);
    for_each_cell(scene, [&](const Corners &cell_rows) {
      worker->integrate(rows);
      for (std::size_t i = 0; i < cell_rows.size(); ++i)
        sums[cell_rows[i]] += rows.at(i);
    });
    check_finite(sums, term, scene);
    space.add_rows(dst, term.species, factor, term.where, sums.data());
  }

  void OwnTermLoop::take_differences(const unsigned int species, const double size) const
  {
    // A long step is exact for a linear term, and spares the rounding errors.
    std::vector<double> &nodal = values[species];
    const std::size_t    n     = nodal.size();
    double               scale = 1e-3 * size;
    for (const double value : nodal)
      scale = std::max(scale, std::abs(value));
    const double step = own.term->target.is_linear ? size : 1e-8 * scale;

    worker->integrate(rows);
    entries.resize(n * n);
    for (std::size_t j = 0; j < n; ++j)
      {
        const double value = std::exchange(nodal[j], nodal[j] + step);
        worker->integrate(other_rows);
        const double taken = std::exchange(nodal[j], value) - value;
        for (std::size_t i = 0; i < n; ++i)
          entries[i * n + j] = (other_rows[i] - rows[i]) / taken;
      }
  }

  void OwnTermLoop::check_linearity(const std::vector<double> &sizes) const
  {
    const auto shift = [&](const double multiple) {
      for (const auto &[name, s] : present)
        for (std::size_t i = 0; i < values[s].size(); ++i)
          values[s][i] += multiple * sizes[s] * (1 + uniform_random(64 * s + i));
    };
    const std::vector<std::vector<double>> given = values;
    worker->integrate(rows);
    shift(1);
    worker->integrate(other_rows);
    shift(-2);
    worker->integrate(entries);
    values = given;

    double size = 0, bend = 0;
    for (std::size_t i = 0; i < rows.size(); ++i)
      {
        size += std::abs(other_rows[i]) + std::abs(entries[i]);
        bend += std::abs(other_rows[i] - 2 * rows[i] + entries[i]);
      }
    if (!(bend <= 1e-9 * size))
      throw RunError(own.origin.annotate("is not linear in the species; do not set is_linear"));
  }

  void OwnTermLoop::subtract_jacobian(BlockMatrix &matrix, const Scene &scene) const
  {
    std::vector<double> sizes(values.size(), 0);
    for (const auto &[name, s] : present)
      for (const unsigned int node : term.where.nodes)
        sizes[s] = std::max(sizes[s], std::abs(scene.fields[s][node]));
    reduce(sizes.data(), sizes.size(), space.communicator(), MPI_MAX);
    std::replace_if(
      sizes.begin(), sizes.end(), [](const double size) { return size < 1e-200; }, 1);

    // The first pass shows which other species it reads. All processes need the same blocks.
    const auto subtract_block = [&](const unsigned int species) {
      const auto assemble = [&](SparseMatrix &part) {
        for_each_cell(scene, [&](const Corners &cell_rows) {
          if (species == term.species && own.term->target.is_linear)
            check_linearity(sizes);
          if (species == term.species && worker->differentiate(entries))
            worker->integrate(rows);
          else
            take_differences(species, sizes[species]);

          // Newton's method does better without the slope of a root at zero.
          const std::size_t n = cell_rows.size();
          for (std::size_t k = 0; k < n * n; ++k)
            if (std::isfinite(entries.at(k)))
              part[term.where.pattern->slot(cell_rows[k / n], cell_rows[k % n])] -= entries[k];
        });
      };
      space.add_matrix(matrix.block(space.block_of(term.species), space.block_of(species)),
                       term.species,
                       species,
                       term.where,
                       assemble);
    };
    std::fill(is_read.begin(), is_read.end(), 0);
    subtract_block(term.species);
    std::vector<double> is_needed = is_read;
    reduce(is_needed.data(), is_needed.size(), space.communicator(), MPI_MAX);
    for (unsigned int s = 0; s < is_needed.size(); ++s)
      if (s != term.species && is_needed[s] > 0)
        subtract_block(s);
  }
} // namespace tideline::finite_element
