#include "assembly/edge_assembler.h"

#include "base/parallel.h"
#include "base/wide_loops.h"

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

    /** Cells go through the SIMD registers in batches of this many. */
    constexpr std::size_t batch_size = 32;

    template <std::size_t n>
    using Batch = std::array<std::array<double, batch_size>, n>;

    /**
     * From the edges that leave corner 0, gives each simplex's volume, and then for each of its
     * edges the integral of the product of the two corners' gradients.
     */
    template <int dim, int spacedim>
    TIDELINE_WIDE_LOOPS Batch<1 + dim *(dim + 1) / 2> integrate_batch(
      const Batch<std::size_t(dim) * spacedim> &offsets)
    {
      Batch<1 + dim *(dim + 1) / 2> results;
      for (std::size_t cell = 0; cell < batch_size; ++cell)
        {
          // Up to a common rotation, `sides` are the gradients times the determinant.
          std::array<dealii::Tensor<1, spacedim>, dim>     t;
          std::array<dealii::Tensor<1, spacedim>, dim + 1> sides;
#pragma GCC unroll 9
          for (unsigned int k = 0; k < dim * spacedim; ++k)
            t[k / spacedim][k % spacedim] = offsets[k][cell];
          double determinant = 0;
          if constexpr (dim == 1)
            {
              sides[1][0] = 1;
              sides[0][0] = -1;
              determinant = spacedim == 1 ? t[0][0] : std::sqrt(t[0] * t[0]);
            }
          else if constexpr (dim == 2)
            {
              sides = {t[1] - t[0], -t[1], t[0]};
              if constexpr (spacedim == 2)
                determinant = t[0][0] * t[1][1] - t[0][1] * t[1][0];
              else
                determinant =
                  std::sqrt(cross_product_3d(t[0], t[1]) * cross_product_3d(t[0], t[1]));
            }
          else
            {
              sides[1]    = cross_product_3d(t[1], t[2]);
              sides[2]    = cross_product_3d(t[2], t[0]);
              sides[3]    = cross_product_3d(t[0], t[1]);
              sides[0]    = -(sides[1] + sides[2] + sides[3]);
              determinant = t[0] * sides[1];
            }

          constexpr double unit_volume = dim == 3 ? 1. / 6 : 1. / dim;
          const double     factor      = unit_volume / determinant;
          results[0][cell]             = unit_volume * determinant;
#pragma GCC unroll 3
          for (unsigned int i = 1; i <= dim; ++i)
#pragma GCC unroll 3
            for (unsigned int j = 0; j < i; ++j)
              results[1 + i * (i - 1) / 2 + j][cell] = factor * (sides[i] * sides[j]);
        }
      return results;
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

  struct EdgeAssembler::Sums
  {
    /** The padding's entry comes first, and stays zero. */
    std::size_t index(const std::uint32_t edge) const { return edge == 0 ? 0 : edge - skipped; }

    /** Makes room for these edges, and keeps the array short enough for the cache. */
    void keep(const std::uint32_t first, const std::uint32_t end)
    {
      if (const std::uint32_t n_done = first - 1 - skipped; n_done > end - first)
        {
          values.erase(values.begin() + 1,
                       values.begin() + std::min<std::size_t>(1 + n_done, values.size()));
          skipped += n_done;
        }
      values.resize(end - skipped);
    }

    std::uint32_t                     skipped = 0;
    LargeArray<std::array<double, 2>> values;
  };

  EdgeAssembler::EdgeAssembler(const LocalMesh &mesh, const SlicedPattern &pattern)
    : mesh(mesh)
    , pattern(pattern)
    , blocks((pattern.n_rows() + block_size - 1) / block_size)
    , edges_of_slots(pattern.n_slots(), 0)
  {
    // Edges between ghosts share a slot, but not their number.
    std::uint32_t n_edges = 0;
    for_each_edge(mesh, [&](const unsigned int a, const unsigned int b) {
      const auto [low, high] = std::minmax(a, b);
      std::uint32_t &edge    = edges_of_slots[pattern.slot(low, high)];
      if (edge == 0 || low >= pattern.n_rows())
        {
          edge = ++n_edges;
          if (high < pattern.n_rows())
            edges_of_slots[pattern.slot(high, low)] = edge;
        }
      edges_of_cells.push_back(edge);
    });

    const unsigned int n = mesh.cells.nodes_each, edges_each = n * (n - 1) / 2;
    for (std::size_t k = 0; k < mesh.cells.nodes.size(); ++k)
      if (const unsigned int row = mesh.unknowns[mesh.cells.nodes[k]]; row < pattern.n_rows())
        {
          Block &block     = blocks[row / block_size];
          block.first_cell = std::min(block.first_cell, k / n);
          block.end_cell   = k / n + 1;
        }
    for (std::size_t b = blocks.size(); b-- > 1;)
      blocks[b - 1].first_cell = std::min(blocks[b - 1].first_cell, blocks[b].first_cell);
    for (std::size_t b = 0; b < blocks.size(); ++b)
      {
        blocks[b].end_cell = std::max(blocks[b].end_cell, b > 0 ? blocks[b - 1].end_cell : 0);
        const auto [low, high] =
          std::minmax_element(&edges_of_cells[blocks[b].first_cell * edges_each],
                              edges_of_cells.data() + blocks[b].end_cell * edges_each);
        blocks[b].first_edge = *low;
        blocks[b].end_edge   = std::max(*high + 1, b > 0 ? blocks[b - 1].end_edge : 0);
      }
    for (std::size_t b = blocks.size(); b-- > 1;)
      blocks[b - 1].first_edge = std::min(blocks[b - 1].first_edge, blocks[b].first_edge);
  }

  template <int dim, int spacedim>
  void EdgeAssembler::integrate(const Points     &positions,
                                std::size_t       first,
                                const std::size_t end,
                                const std::size_t first_own,
                                Sums             &sums,
                                double *const     JxW) const
  {
    constexpr unsigned int               edges_each = dim * (dim + 1) / 2;
    std::array<const double *, spacedim> coordinates;
    for (unsigned int axis = 0; axis < spacedim; ++axis)
      coordinates[axis] = positions[axis];

    Batch<std::size_t(dim) *spacedim> offsets = {};
    std::array<double, 2> *const      values  = sums.values.data();
    const std::uint32_t               skipped = sums.skipped;
    for (; first < end; first += batch_size)
      {
        const std::size_t   n     = std::min(batch_size, end - first);
        const unsigned int *nodes = mesh.cells[first];
        for (std::size_t cell = 0; cell < n; ++cell, nodes += dim + 1)
          for (unsigned int i = 0; i < dim; ++i)
            for (unsigned int axis = 0; axis < spacedim; ++axis)
              offsets[i * spacedim + axis][cell] =
                coordinates[axis][nodes[i + 1]] - coordinates[axis][nodes[0]];

        const auto           integrals = integrate_batch<dim, spacedim>(offsets);
        const std::uint32_t *edge      = &edges_of_cells[first * edges_each];
        for (std::size_t cell = 0; cell < n; ++cell)
          for (unsigned int k = 1; k <= edges_each; ++k)
            {
              std::array<double, 2> &sum = values[*edge++ - skipped];
              sum = {sum[0] + integrals[0][cell], sum[1] + integrals[k][cell]};
            }
        for (std::size_t cell = std::max(first, first_own); cell < first + n; ++cell)
          JxW[cell] = integrals[0][cell - first];
      }
  }

  void EdgeAssembler::write_rows(const std::size_t             first_row,
                                 const std::size_t             end_row,
                                 const Sums                   &sums,
                                 SparseMatrix                 &mass,
                                 const bool                    lumped,
                                 const std::vector<Laplacian> &laplacians) const
  {
    using kernels::slice_height;
    using Strip      = std::array<double, slice_height>;
    const auto write = [&](const std::size_t slot,
                           const double      mass_factor,
                           const Strip      &volumes,
                           const double      sign,
                           const Strip      &couplings) {
      for (std::size_t row = 0; row < slice_height; ++row)
        (&mass[slot])[row] = mass_factor * volumes[row];
      for (const auto [matrix, coefficient] : laplacians)
        for (std::size_t row = 0; row < slice_height; ++row)
          (&(*matrix)[slot])[row] = sign * coefficient * couplings[row];
    };

    // A cell's diagonal mass is twice each of the others in its row, which are as many as its
    // dimension. The Laplacian's rows sum to zero.
    const double dim = mesh.element.dimension, of_edge = 1 / ((dim + 1) * (dim + 2)),
                 of_diagonal     = of_edge * (2 / dim + (lumped ? 1 : 0));
    const kernels::Slices slices = pattern.slices();
    for (std::size_t slice = first_row / slice_height; slice * slice_height < end_row; ++slice)
      {
        Strip             volume_sums = {}, coupling_sums = {};
        const std::size_t first = slices.starts[slice], last = slices.starts[slice + 1];
        for (std::size_t slot = first + slice_height; slot < last; slot += slice_height)
          {
            Strip volumes, couplings;
            for (std::size_t row = 0; row < slice_height; ++row)
              {
                const std::array<double, 2> &sum =
                  sums.values[sums.index(edges_of_slots[slot + row])];
                volume_sums[row] += volumes[row]     = sum[0];
                coupling_sums[row] += couplings[row] = sum[1];
              }
            write(slot, lumped ? 0 : of_edge, volumes, 1, couplings);
          }
        write(first, of_diagonal, volume_sums, -1, coupling_sums);
      }
  }

  void EdgeAssembler::assemble(const Points                 &positions,
                               std::vector<double>          &JxW,
                               SparseMatrix                 &mass,
                               const bool                    lumped,
                               const std::vector<Laplacian> &laplacians) const
  {
    // By the sum of the two dimensions.
    const auto integrate_cells = std::array{
      &EdgeAssembler::integrate<1, 1>,
      &EdgeAssembler::integrate<1, 2>,
      &EdgeAssembler::integrate<2, 2>,
      &EdgeAssembler::integrate<2, 3>,
      &EdgeAssembler::integrate<3, 3>}[mesh.element.dimension + positions.dimension() - 2];

    // Each block's rows are written while its sums are still in the cache.
    JxW.resize(mesh.cells.size());
    const auto assemble_blocks = [&](const std::size_t first, const std::size_t end) {
      thread_local Sums sums;
      sums.values.clear();
      sums.skipped = blocks[first].first_edge - 1;
      for (std::size_t b = first; b < end; ++b)
        {
          sums.keep(blocks[b].first_edge, blocks[b].end_edge);
          const std::size_t first_new = b > 0 ? blocks[b - 1].end_cell : 0;
          (this->*integrate_cells)(positions,
                                   b == first ? blocks[b].first_cell : first_new,
                                   blocks[b].end_cell,
                                   first_new,
                                   sums,
                                   JxW.data());
          write_rows(b * block_size,
                     std::min<std::size_t>((b + 1) * block_size, pattern.n_rows()),
                     sums,
                     mass,
                     lumped,
                     laplacians);
        }
    };
    if (!blocks.empty())
      in_ranges(blocks.size(), assemble_blocks, 1);
  }
} // namespace tideline
