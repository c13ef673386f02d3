#include "driver/node_sampler.h"

#include "base/collective.h"
#include "base/scramble.h"
#include "discretizations/nodal_values.h"
#include "formula/compose.h"
#include "seam/species_ranges.h"

#include <cmath>

namespace tideline
{
  namespace
  {
    /** The numbers of up to `n` nodes at which a mask is set. */
    std::vector<unsigned int> some_marked_nodes(const Grid                &grid,
                                                const std::vector<double> &mask,
                                                const std::size_t          n,
                                                MPI_Comm                   communicator)
    {
      const auto keep_first = [n](std::vector<unsigned int> &numbers) {
        std::sort(numbers.begin(), numbers.end(), [](const unsigned int a, const unsigned int b) {
          return scramble(a) < scramble(b);
        });
        numbers.resize(std::min(n, numbers.size()));
      };
      std::vector<unsigned int> own, all;
      for (std::size_t node = 0; node < mask.size(); ++node)
        if (mask[node] != 0 && grid.numbers[node])
          own.push_back(*grid.numbers[node]);
      keep_first(own);
      for (const std::vector<unsigned int> &some :
           dealii::Utilities::MPI::all_gather(communicator, own))
        all.insert(all.end(), some.begin(), some.end());
      keep_first(all);
      return all;
    }
  } // namespace

  NodeSampler::NodeSampler(const Discretization &discretization, const Model &model, Samples masks)
    : discretization(discretization)
    , n_blocks(model.block_names.size())
    , species(model.names)
    , scalars(model.scalars.names.begin(),
              model.scalars.names.begin() + std::ptrdiff_t(model.scalars.n_unknowns))
    , masks(std::make_shared<Samples>(std::move(masks)))
  {}

  NodeSampler::NodeSampler(const NodeSampler &all,
                           const std::size_t  n_wanted,
                           MPI_Comm           communicator)
    : NodeSampler(all)
  {
    // One node of each equal range of numbers. The golden ratio keeps them from falling in with a
    // lattice.
    const Grid                        &grid = discretization.grid();
    std::map<std::size_t, std::size_t> sample_of_number;
    for (std::size_t k = 0, n = std::min(n_wanted, grid.n_nodes); k < n; ++k)
      {
        const std::size_t first = k * grid.n_nodes / n, end = (k + 1) * grid.n_nodes / n;
        sample_of_number[first + std::size_t(std::fmod(0.618033988749895 * double(k), 1) *
                                             double(end - first))] = k;
      }
    for (const auto &[name, mask] : *masks)
      for (const unsigned int number : some_marked_nodes(grid, mask, n_wanted / 2, communicator))
        sample_of_number.emplace(number, sample_of_number.size());

    n_samples = sample_of_number.size();
    for (std::size_t node = 0; node < grid.numbers.size(); ++node)
      if (const auto sample = grid.numbers[node] ? sample_of_number.find(*grid.numbers[node]) :
                                                   sample_of_number.end();
          sample != sample_of_number.end())
        {
          own_samples.push_back(sample->second);
          own_nodes.push_back(node);
        }
  }

  std::vector<double> NodeSampler::pick(const double *values) const
  {
    if (n_samples == 0)
      return {values, values + discretization.grid().reference.size()};
    std::vector<double> picked(n_samples, 0);
    for (std::size_t k = 0; k < own_nodes.size(); ++k)
      picked[own_samples[k]] = values[own_nodes[k]];
    return picked;
  }

  std::vector<double> NodeSampler::spread(const double *values) const
  {
    if (n_samples == 0)
      return pick(values);
    std::vector<double> picked(n_samples, 0);
    for (std::size_t k = 0; k < own_samples.size(); ++k)
      picked[own_samples[k]] = values[k];
    return picked;
  }

  Samples NodeSampler::operator()(const State &state) const
  {
    NodalValues nodal = n_samples == 0 ? discretization.nodal_values(state) :
                                         discretization.nodal_values_at(state, own_nodes);
    Samples     samples;
    for (unsigned int axis = 0; axis < nodal.positions.dimension(); ++axis)
      {
        samples[reference_name(axis)] = pick(discretization.grid().reference[axis]);
        samples[current_name(axis)]   = spread(nodal.positions[axis]);
      }
    for (const auto &[name, mask] : *masks)
      samples[name] = pick(mask.data());
    for (std::size_t s = 0; s < species.size(); ++s)
      if (std::vector<double> &values = samples[species[s]] =
            n_samples == 0 ? std::move(nodal.species[s]) : spread(nodal.species[s].data());
          !discretization.grid().supports.empty())
        std::replace_if(
          values.begin(), values.end(), [](const double value) { return std::isnan(value); }, 0);
    for (auto &[name, values] : samples)
      if (n_samples > 0)
        reduce(values.data(), values.size(), state.u.get_mpi_communicator());
    const std::vector<double> numbers = scalar_unknowns(
      state.u, SpeciesRanges(*state.snapshot, n_blocks).end(n_blocks - 1), scalars.size());
    for (std::size_t k = 0; k < scalars.size(); ++k)
      samples[scalars[k]].assign(samples.at("x").size(), numbers[k]);
    if (n_samples == 0)
      return samples;

    const std::vector<double> first_species = samples.at(species[0]);
    for (auto &[name, values] : samples)
      {
        std::size_t n_kept = 0;
        for (std::size_t k = 0; k < n_samples; ++k)
          if (!std::isnan(first_species[k]))
            values[n_kept++] = values[k];
        values.resize(n_kept);
      }
    return samples;
  }

  Samples NodeSampler::places(MPI_Comm communicator) const
  {
    const Points &reference = discretization.grid().reference;
    Samples       samples;
    for (unsigned int axis = 0; axis < reference.dimension(); ++axis)
      {
        std::vector<double> values = pick(reference[axis]);
        reduce(values.data(), values.size(), communicator);
        samples[reference_name(axis)] = samples[current_name(axis)] = values;
      }
    return samples;
  }
} // namespace tideline
