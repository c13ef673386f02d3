#include "assembly/edge_assembler.h"

#include "assembly/cell_values.h"

namespace tideline
{
  namespace
  {
    /** Calls visit(unknown, unknown) for each edge of each cell. */
    template <typename Visitor>
    void for_each_edge(const LocalMesh &mesh, const Visitor &visit)
    {
      for (std::size_t cell = 0, n = mesh.cells.size(); cell < n; ++cell)
        for (unsigned int i = 0; i < mesh.cells.nodes_each; ++i)
          for (unsigned int j = 0; j < i; ++j)
            visit(mesh.unknowns[mesh.cells[cell][i]], mesh.unknowns[mesh.cells[cell][j]]);
    }
  } // namespace

  bool EdgeAssembler::suits(const LocalMesh &mesh)
  {
    bool result =
      mesh.element.is_linear_simplex() && mesh.element.dimension + 1 >= mesh.nodes.dimension();
    if (result)
      for_each_edge(mesh,
                    [&](const unsigned int a, const unsigned int b) { result = result && a != b; });
    return result;
  }

  EdgeAssembler::EdgeAssembler(const LocalMesh &mesh, const SlicedPattern &pattern)
    : mesh(mesh)
    , pattern(pattern)
    , table(mesh.element.tabulate(1))
    , edges_of_slots(pattern.n_slots(), 0)
  {
    edges_of_slots.back() = 1;
    for_each_edge(mesh, [&](const unsigned int a, const unsigned int b) {
      const auto [low, high] = std::minmax(a, b);
      std::uint32_t &edge    = edges_of_slots[pattern.slot(low, high)];
      if (edge == 0)
        edge = n_edges++;
      if (high < pattern.n_rows())
        edges_of_slots[pattern.slot(high, low)] = edge;
      edges_of_cells.push_back(edge);
    });
  }

  void EdgeAssembler::integrate(const Points &positions, Sums &sums, std::vector<double> &JxW) const
  {
    sums.assign(n_edges, {0, 0});
    JxW.resize(mesh.cells.size());
    with_cell_values(
      mesh.element, table, positions, [&](auto values) __attribute__((flatten)) {
        if constexpr (decltype(values)::closed_form)
          {
            const std::uint32_t *edge = edges_of_cells.data();
            for (std::size_t cell = 0, n = JxW.size(); cell < n; ++cell)
              {
                values.reinit(&mesh.cells.nodes[cell * values.n_nodes()], 0, true);
                JxW[cell] = values.JxW;
                for (unsigned int i = 0; i < values.n_nodes(); ++i)
                  for (unsigned int j = 0; j < i; ++j)
                    {
                      std::array<double, 2> &sum = sums[*edge++];
                      sum                        = {sum[0] + values.product(i, j),
                                                    sum[1] + values.JxW * (values.gradients[i] * values.gradients[j])};
                    }
              }
          }
      });
  }

  void EdgeAssembler::assemble(const Points                 &positions,
                               std::vector<double>          &JxW,
                               SparseMatrix                 &mass,
                               const bool                    lumped,
                               const std::vector<Laplacian> &laplacians) const
  {
    thread_local Sums storage;
    integrate(positions, storage, JxW);
    const std::array<double, 2> *const sums = storage.data();

    using kernels::slice_height;
    using Strip      = std::array<double, slice_height>;
    const auto write = [&](const std::size_t slot,
                           const double      mass_factor,
                           const Strip      &masses,
                           const double      sign,
                           const Strip      &couplings) {
      for (std::size_t row = 0; row < slice_height; ++row)
        (&mass[slot])[row] = mass_factor * masses[row];
      for (const auto [matrix, coefficient] : laplacians)
        for (std::size_t row = 0; row < slice_height; ++row)
          (&(*matrix)[slot])[row] = sign * coefficient * couplings[row];
    };

    // A cell's diagonal mass is twice each of the others in its row, which are as many as its
    // dimension. The Laplacian's rows sum to zero.
    const double          of_diagonal = 2. / mesh.element.dimension + (lumped ? 1 : 0);
    const kernels::Slices slices      = pattern.slices();
    for (std::size_t slice = 0; slice * slice_height < slices.n_rows; ++slice)
      {
        Strip             mass_sums = {}, coupling_sums = {};
        const std::size_t first = slices.starts[slice], last = slices.starts[slice + 1];
        for (std::size_t slot = first + slice_height; slot < last; slot += slice_height)
          {
            Strip masses, couplings;
            for (std::size_t row = 0; row < slice_height; ++row)
              {
                const std::array<double, 2> &sum     = sums[edges_of_slots[slot + row]];
                mass_sums[row] += masses[row]        = sum[0];
                coupling_sums[row] += couplings[row] = sum[1];
              }
            write(slot, lumped ? 0 : 1, masses, 1, couplings);
          }
        write(first, of_diagonal, mass_sums, -1, coupling_sums);
      }
  }
} // namespace tideline
