#include "discretizations/finite_element/diagnostics.h"

#include "base/collective.h"

#include <algorithm>

namespace tideline::finite_element
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /** This process's part of the squared L2 error. */
    double squared_error(const Space               &space,
                         const Field               &exact,
                         const std::vector<double> &values,
                         const double               time,
                         const Points              &positions)
    {
      // A batch of cells at a time keeps the arrays at points small.
      const LocalMesh &mesh = space.mesh;
      double           sum  = 0;
      for (std::size_t cell = 0; cell < mesh.cells.size();)
        {
          Connectivity batch{mesh.cells.nodes_each, {}};
          for (; cell < mesh.cells.size() && batch.nodes.size() < 50000; ++cell)
            if (mesh.owns_cell(cell))
              batch.append(mesh.cells[cell]);

          const Integration   integration(mesh.element, batch, mesh.element.degree + 2);
          Points              reference;
          Points              current;
          std::vector<double> JxW;
          std::vector<double> computed(integration.n_points());
          std::vector<double> expected(integration.n_points());
          integration.to_points(mesh.nodes, reference);
          integration.to_points(positions, current);
          integration.to_points(values.data(), computed.data());
          integration.volumes(positions, JxW);
          exact.formula.evaluate(
            Arguments().set("t", time).set_reference(reference).set_current(current),
            expected.size(),
            expected.data());
          require_finite(expected.data(), expected.size(), current, time, exact.origin);
          for (std::size_t point = 0; point < JxW.size(); ++point)
            sum += JxW[point] * std::pow(computed[point] - expected[point], 2);
        }
      return sum;
    }

    double nodal_error(const Space               &space,
                       const Field               &exact,
                       const std::vector<double> &values,
                       const double               time,
                       const Points              &positions)
    {
      std::vector<double> expected(values.size());
      exact.formula.evaluate(
        Arguments().set("t", time).set_reference(space.mesh.nodes).set_current(positions),
        expected.size(),
        expected.data());
      require_finite(expected.data(), expected.size(), positions, time, exact.origin);
      double largest = 0;
      for (std::size_t node = 0; node < values.size(); ++node)
        largest = std::max(largest, std::abs(values[node] - expected[node]));
      return largest;
    }
  } // namespace

  Statistics compute_statistics(const State &state)
  {
    const Operators          &operators = SemiDiscrete::operators(*state.snapshot);
    const std::vector<double> masses    = operators.masses(state.u);
    Statistics                statistics{operators.measure, {}, {}};
    for (unsigned int s = 0; s < masses.size(); ++s)
      {
        const auto [min, max] = extremes(state.u, s, masses.size());
        statistics.species.push_back({masses[s], min, max});
      }
    return statistics;
  }

  std::vector<Norms> compute_norms(const Space &space, const State &state)
  {
    const Operators &operators = SemiDiscrete::operators(*state.snapshot);
    NodalFields      fields;
    space.spread(state.u, fields);

    std::vector<Norms>  result(fields.size());
    std::vector<double> product(space.mesh.n_owned());
    for (unsigned int s = 0; s < fields.size(); ++s)
      {
        result[s].l2_norm = std::sqrt(MPI::sum(
          operators.mass.vmult_ghosted(product.data(), fields[s].data()), space.communicator()));
        if (const std::optional<Field> &exact = space.model.species[s].exact_solution)
          {
            double square  = 0;
            double largest = 0;
            collectively(space.communicator(), [&] {
              largest = nodal_error(space, *exact, fields[s], state.time(), operators.positions);
              square  = squared_error(space, *exact, fields[s], state.time(), operators.positions);
            });
            result[s].l2_error  = std::sqrt(MPI::sum(square, space.communicator()));
            result[s].max_error = MPI::max(largest, space.communicator());
          }
      }
    return result;
  }
} // namespace tideline::finite_element
