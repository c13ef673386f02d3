#include "assembly/assembler.h"

#include "assembly/cell_values.h"

namespace tideline
{
  namespace
  {
    template <typename Values>
    auto vector_at(const Values & /*values*/,
                   const Points      &field,
                   const std::size_t  point,
                   const unsigned int first = 0)
    {
      typename Values::Tensor result;
      for (unsigned int axis = 0; axis < Values::space_dimension; ++axis)
        result[axis] = field[first + axis][point];
      return result;
    }
  } // namespace

  Integration::Integration(Element            element,
                           Connectivity       cells,
                           const unsigned int n,
                           const unsigned int radial_power)
    : element(std::move(element))
    , cells(std::move(cells))
    , table(this->element.tabulate(n, radial_power))
  {}

  void Integration::to_points(const double *nodal, double *at_points) const
  {
    for (std::size_t cell = 0, n = cells.size(); cell < n; ++cell)
      for (const Shapes &shapes : table.shapes)
        {
          double sum = 0;
          for (unsigned int i = 0; i < cells.nodes_each; ++i)
            sum += shapes.values[i] * nodal[cells[cell][i]];
          *at_points++ = sum;
        }
  }

  void Integration::to_points(const Points &nodal, Points &at_points) const
  {
    at_points.reinit(nodal.dimension(), n_points());
    for (unsigned int axis = 0; axis < nodal.dimension(); ++axis)
      to_points(nodal[axis], at_points[axis]);
  }

  void Integration::gradients_at_points(const Points &positions,
                                        const double *nodal,
                                        Points       &gradients) const
  {
    gradients.reinit(positions.dimension(), n_points());
    with_cell_values(
      element, table, positions, [&](auto values) __attribute__((flatten)) {
        for (std::size_t point = 0, n = n_points(); point < n; ++point)
          {
            values.reinit(cells[point / values.n_points()], point % values.n_points(), true);
            typename decltype(values)::Tensor sum;
            for (unsigned int i = 0; i < values.n_nodes(); ++i)
              sum += nodal[values.nodes[i]] * values.gradients[i];
            for (unsigned int axis = 0; axis < values.space_dimension; ++axis)
              gradients[axis][point] = sum[axis];
          }
      });
  }

  void Integration::volumes(const Points &positions, std::vector<double> &JxW) const
  {
    JxW.resize(n_points());
    with_cell_values(element, table, positions, [&](auto values) {
      for (std::size_t point = 0; point < JxW.size(); ++point)
        {
          values.reinit(cells[point / values.n_points()], point % values.n_points(), false);
          JxW[point] = values.JxW;
        }
    });
  }

  void Integration::add_source(const Points &positions, const double *source, double *nodal) const
  {
    with_cell_values(
      element, table, positions, [&](auto values) __attribute__((flatten)) {
        for (std::size_t point = 0, n = n_points(); point < n; ++point)
          {
            values.reinit(cells[point / values.n_points()], point % values.n_points(), false);
            for (unsigned int i = 0; i < values.n_nodes(); ++i)
              nodal[values.nodes[i]] += values.JxW * source[point] * values.value(i);
          }
      });
  }

  void Integration::add_divergence(const Points &positions, const Points &flux, double *nodal) const
  {
    with_cell_values(
      element, table, positions, [&](auto values) __attribute__((flatten)) {
        for (std::size_t point = 0, n = n_points(); point < n; ++point)
          {
            values.reinit(cells[point / values.n_points()], point % values.n_points(), true);
            const auto flow = values.JxW * vector_at(values, flux, point);
            for (unsigned int i = 0; i < values.n_nodes(); ++i)
              nodal[values.nodes[i]] -= flow * values.gradients[i];
          }
      });
  }

  void Integration::to_nodes(const LocalMesh     &mesh,
                             const Points        &positions,
                             const double        *at_points,
                             std::vector<double> &nodal) const
  {
    // Squares keep the weights positive at any degree.
    std::vector<double> JxW, weights(positions.size(), 0);
    volumes(positions, JxW);
    nodal.assign(positions.size(), 0);
    for (std::size_t point = 0; point < JxW.size(); ++point)
      for (unsigned int i = 0; i < cells.nodes_each; ++i)
        {
          const unsigned int node = mesh.unknowns[cells[point / points_per_cell()][i]];
          const double       weight =
            JxW[point] * std::pow(table.shapes[point % points_per_cell()].values[i], 2);
          weights[node] += weight;
          nodal[node] += weight * at_points[point];
        }
    std::transform(nodal.begin(), nodal.end(), weights.begin(), nodal.begin(), std::divides<>());
  }

  Assembler::Assembler(const Element                   &element,
                       const Connectivity              &cells,
                       const unsigned int               n,
                       const std::vector<unsigned int> &unknowns,
                       const SlicedPattern             &pattern,
                       const bool                       lumped,
                       const unsigned int               radial_power)
    : Integration(element, cells, n, radial_power)
    , lumped(lumped)
    , unknowns(unknowns)
    , pattern(pattern)
  {}

  const std::vector<std::uint32_t> &Assembler::slots() const
  {
    if (!known_slots.empty())
      return known_slots;
    known_slots.reserve(cells.nodes.size() * cells.nodes_each);
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      for (unsigned int i = 0; i < cells.nodes_each; ++i)
        for (unsigned int j = 0; j < cells.nodes_each; ++j)
          known_slots.push_back(pattern.slot(unknowns[cells[cell][i]], unknowns[cells[cell][j]]));
    return known_slots;
  }

  /**
   * `form(values, point)` does the work that a point's entries share, and returns a function that
   * gives its entry (i, j).
   */
  template <typename Form>
  void Assembler::assemble(SparseMatrix &matrix,
                           const Points &positions,
                           const bool    with_gradients,
                           const bool    lump,
                           const Form   &form) const
  {
    double *const              entries   = &matrix[0];
    const std::uint32_t *const all_slots = slots().data();
    with_cell_values(
      element, table, positions, [&](auto values) __attribute__((flatten)) {
        const unsigned int  n = values.n_nodes();
        std::vector<double> sums(values.closed_form ? 0 : n * n);
        for (std::size_t cell = 0, n_cells = cells.size(); cell < n_cells; ++cell)
          {
            const std::uint32_t *const slot    = all_slots + cell * n * n;
            const auto                 scatter = [&](const auto &entry) {
              for (unsigned int i = 0; i < n; ++i)
                for (unsigned int j = 0; j < n; ++j)
                  entries[slot[i * n + (lump ? i : j)]] += entry(i, j);
            };

            if constexpr (decltype(values)::closed_form)
              {
                values.reinit(&cells.nodes[cell * n], 0, with_gradients);
                scatter(form(values, cell));
                continue;
              }
            std::fill(sums.begin(), sums.end(), 0);
            for (unsigned int q = 0; q < values.n_points(); ++q)
              {
                values.reinit(cells[cell], q, with_gradients);
                const auto entry = form(values, cell * values.n_points() + q);
                for (unsigned int i = 0; i < n; ++i)
                  for (unsigned int j = 0; j < n; ++j)
                    sums[i * n + j] += entry(i, j);
              }
            scatter([&](const unsigned int i, const unsigned int j) { return sums[i * n + j]; });
          }
      });
  }

  void Assembler::add_mass(SparseMatrix        &matrix,
                           const Points        &positions,
                           std::vector<double> &JxW) const
  {
    JxW.resize(n_points());
    assemble(matrix, positions, false, lumped, [&](const auto &values, const std::size_t point) {
      JxW[point] = values.JxW;
      return [&](const unsigned int i, const unsigned int j) { return values.product(i, j); };
    });
  }

  void Assembler::add_weighted_mass(SparseMatrix &matrix,
                                    const Points &positions,
                                    const double *coefficient) const
  {
    assemble(matrix, positions, false, lumped, [&](const auto &values, const std::size_t point) {
      return [&values, c = coefficient[point]](const unsigned int i, const unsigned int j) {
        return c * values.product(i, j);
      };
    });
  }

  void Assembler::add_mass_rate(SparseMatrix &matrix,
                                const Points &positions,
                                const Points &velocities) const
  {
    assemble(matrix, positions, true, lumped, [&](const auto &values, std::size_t /*point*/) {
      double divergence = table.radial_power == 0 || values.JxW == 0 ?
                            0 :
                            table.radial_power * values.at_point(velocities)[0] / values.radius();
      for (unsigned int k = 0; k < values.n_nodes(); ++k)
        divergence += values.gradients[k] * values.at_node(velocities, k);
      return [&values, divergence](const unsigned int i, const unsigned int j) {
        return divergence * values.product(i, j);
      };
    });
  }

  void Assembler::add_diffusion(SparseMatrix &matrix,
                                const Points &positions,
                                const double  coefficient) const
  {
    assemble(matrix, positions, true, false, [=](const auto &values, std::size_t /*point*/) {
      return
        [&values, weight = coefficient * values.JxW](const unsigned int i, const unsigned int j) {
          return weight * (values.gradients[i] * values.gradients[j]);
        };
    });
  }

  void Assembler::add_diffusion(SparseMatrix &matrix,
                                const Points &positions,
                                const Points &coefficient) const
  {
    if (coefficient.dimension() == 1)
      return assemble(
        matrix, positions, true, false, [&](const auto &values, const std::size_t point) {
          return [&values, weight = coefficient[0][point] * values.JxW](const unsigned int i,
                                                                        const unsigned int j) {
            return weight * (values.gradients[i] * values.gradients[j]);
          };
        });

    assemble(matrix, positions, true, false, [&](const auto &values, const std::size_t point) {
      constexpr int               spacedim = std::decay_t<decltype(values)>::space_dimension;
      dealii::Tensor<2, spacedim> D;
      for (unsigned int row = 0; row < spacedim; ++row)
        D[row] = values.JxW * vector_at(values, coefficient, point, row * spacedim);
      return [&values, D](const unsigned int i, const unsigned int j) {
        return (values.gradients[i] * D) * values.gradients[j];
      };
    });
  }

  void Assembler::add_advection(SparseMatrix &matrix,
                                const Points &positions,
                                const Points &velocities) const
  {
    assemble(matrix, positions, true, false, [&](const auto &values, std::size_t /*point*/) {
      return [&, here = values.at_point(velocities)](const unsigned int i, const unsigned int j) {
        return -(values.gradients[i] * values.moment(velocities, here, j));
      };
    });
  }

  void Assembler::add_transport(SparseMatrix &matrix,
                                const Points &positions,
                                const Points &velocities) const
  {
    assemble(matrix, positions, true, false, [&](const auto &values, const std::size_t point) {
      return [&values, flow = values.JxW * vector_at(values, velocities, point)](
               const unsigned int i, const unsigned int j) {
        return -(values.gradients[i] * flow) * values.value(j);
      };
    });
  }

  void Assembler::add_reaction(SparseMatrix &matrix,
                               const Points &positions,
                               const Points &coefficients) const
  {
    assemble(matrix, positions, true, false, [&](const auto &values, const std::size_t point) {
      typename std::decay_t<decltype(values)>::Tensor b;
      if (coefficients.dimension() > 1)
        b = vector_at(values, coefficients, point, 1);
      return [&values, b, c = coefficients[0][point]](const unsigned int i, const unsigned int j) {
        return values.JxW * values.value(i) * (c * values.value(j) + b * values.gradients[j]);
      };
    });
  }

  void Assembler::add_edge_flows(SparseMatrix &matrix,
                                 const Points &positions,
                                 const Points &velocities) const
  {
    assemble(matrix, positions, true, false, [&](const auto &values, std::size_t /*point*/) {
      return [&, here = values.at_point(velocities)](const unsigned int i, const unsigned int j) {
        return -values.JxW * (values.gradients[i] * values.gradients[j]) *
               (here * (values.at_node(positions, j) - values.at_node(positions, i)));
      };
    });
  }
} // namespace tideline
