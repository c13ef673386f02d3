#include "assembly/edge_assembler.h"

#include "assembly/simplex_batch.h"
#include "base/parallel.h"
#include "base/wide_loops.h"

#include <atomic>
#include <cstring>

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

    /** An edge's two sums. */
    using Pair = double __attribute__((vector_size(2 * sizeof(double)), may_alias));

    /**
     * Adds cells to the sums of their edges, and returns whether their volumes are positive. It
     * stores those unless `volumes` is null.
     */
    template <int dim, int spacedim>
    TIDELINE_WIDE_LOOPS bool integrate(const Points        &positions,
                                       const unsigned int  *nodes,
                                       const std::uint32_t *edges,
                                       const std::size_t    n_cells,
                                       double *const        sums,
                                       double *const        volumes)
    {
      constexpr std::size_t                nodes_each = dim + 1, edges_each = dim * nodes_each / 2;
      std::array<const double *, spacedim> coordinates;
      for (unsigned int axis = 0; axis < spacedim; ++axis)
        coordinates[axis] = positions[axis];

      auto       are_positive = Batch{} == 0;
      const auto add_batch    = [&](const unsigned int *corners,
                                 const std::size_t   first,
                                 const std::size_t   n) __attribute__((always_inline))
      {
        const SimplexBatch<dim, spacedim> batch(coordinates, corners);
        are_positive &= batch.volumes > 0;
        std::array<Batch, edges_each> couplings;
#pragma GCC unroll 3
        for (unsigned int i = 1; i <= dim; ++i)
#pragma GCC unroll 3
          for (unsigned int j = 0; j < i; ++j)
            couplings[i * (i - 1) / 2 + j] = batch.couplings(i, j);
#pragma GCC unroll 4
        for (std::size_t cell = 0; cell < n; ++cell)
#pragma GCC unroll 6
          for (std::size_t k = 0; k < edges_each; ++k)
            *reinterpret_cast<Pair *>(sums + *edges++) +=
              Pair{batch.volumes[cell], couplings[k][cell]};
        if (volumes != nullptr)
          std::memcpy(volumes + first, &batch.volumes, n * sizeof(double));
      };

      std::size_t first = 0;
      for (; first + batch_size <= n_cells; first += batch_size)
        add_batch(nodes + first * nodes_each, first, batch_size);
      for (; first < n_cells; ++first)
        {
          std::array<unsigned int, batch_size * nodes_each> copies;
          for (std::size_t k = 0; k < copies.size(); ++k)
            copies[k] = nodes[first * nodes_each + k % nodes_each];
          add_batch(copies.data(), first, 1);
        }
      return (are_positive[0] & are_positive[1] & are_positive[2] & are_positive[3]) != 0;
    }

    /** Writes these slices of the matrices from the sums of their edges. */
    TIDELINE_WIDE_LOOPS void write_slices(const kernels::Slices        &slices,
                                          const std::size_t             first_slice,
                                          const std::size_t             end_slice,
                                          const std::uint32_t *const    edges,
                                          const double *const           sums,
                                          const double                  dim,
                                          const EdgeAssembler::Results &results)
    {
      using kernels::slice_height;
      const auto store = [](double *const place, const Batch values) __attribute__((always_inline))
      {
        std::memcpy(place, &values, sizeof(values));
      };

      // A cell's diagonal mass is twice each of the others in its row, which are as many as its
      // dimension. The Laplacian's rows sum to zero.
      const double of_edge = 1 / ((dim + 1) * (dim + 2)), of_row = of_edge * (2 / dim + 1);
      const double off_diagonal = results.is_lumped ? 0 : of_edge,
                   on_diagonal  = of_row - off_diagonal;
      double *const mass        = &results.mass[0];

      // Several multiples of the Laplacian are copied from one, while that is in the cache.
      thread_local LargeArray<double> storage;
      const std::size_t               start = slices.starts[first_slice],
                        n_slots             = slices.starts[end_slice] - start;
      const bool is_single                  = results.laplacians.size() == 1;
      storage.resize(std::max(storage.size(), is_single ? 0 : n_slots));
      double *const laplacian =
        is_single ? &(*results.laplacians[0].matrix)[start] : storage.data();
      const double coefficient = is_single ? results.laplacians[0].coefficient : 1;

      for (std::size_t slice = first_slice; slice < end_slice; ++slice)
        {
          const std::size_t first = slices.starts[slice], end = slices.starts[slice + 1];
          std::array<Batch, slice_height / batch_size> volume_sums = {}, coupling_sums = {};
          for (std::size_t strip = first + slice_height; strip < end; strip += slice_height)
            for (std::size_t part = 0; part < volume_sums.size(); ++part)
              {
                const std::size_t   slot = strip + part * batch_size;
                const double *const a = sums + edges[slot], *const b = sums + edges[slot + 1],
                                    *const c       = sums + edges[slot + 2],
                                    *const d       = sums + edges[slot + 3];
                const Batch                volumes = {a[0], b[0], c[0], d[0]},
                            couplings              = {a[1], b[1], c[1], d[1]};
                volume_sums[part] += volumes;
                coupling_sums[part] += couplings;
                store(mass + slot, off_diagonal * volumes);
                store(laplacian + slot - start, coefficient * couplings);
              }
          for (std::size_t part = 0; part < volume_sums.size(); ++part)
            {
              const std::size_t lane = part * batch_size;
              store(mass + first + lane, on_diagonal * volume_sums[part]);
              store(laplacian + first + lane - start, -coefficient * coupling_sums[part]);
              store(&results.mass_row_sums[slice * slice_height + lane],
                    of_row * volume_sums[part]);
            }
        }
      if (is_single)
        return;
      for (const auto [matrix, factor] : results.laplacians)
        {
          const kernels::Term term{factor, laplacian};
          kernels::combine(n_slots, &term, 1, &(*matrix)[start]);
        }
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

    for (const Block &block : blocks)
      ring_size = std::max(ring_size, block.end_edge - block.first_edge);
    const auto place_of = [&](const std::uint32_t edge) {
      return edge == 0 ? 0 : 2 * (1 + edge % ring_size);
    };
    std::transform(edges_of_cells.begin(), edges_of_cells.end(), edges_of_cells.begin(), place_of);
    std::transform(edges_of_slots.begin(), edges_of_slots.end(), edges_of_slots.begin(), place_of);
  }

  void EdgeAssembler::clear(double *const       sums,
                            const std::uint32_t first_edge,
                            const std::uint32_t end_edge) const
  {
    const std::size_t first = first_edge % ring_size, n = end_edge - first_edge,
                      before_wrap = std::min(n, ring_size - first);
    std::fill_n(sums + 2 * (1 + first), 2 * before_wrap, 0);
    std::fill_n(sums, 2 * (1 + n - before_wrap), 0);
  }

  bool EdgeAssembler::assemble(const Points &positions, const Results &results) const
  {
    using kernels::slice_height;

    // By the sum of the two dimensions.
    const unsigned int dim             = mesh.element.dimension;
    const auto         integrate_cells = std::array{&integrate<1, 1>,
                                            &integrate<1, 2>,
                                            &integrate<2, 2>,
                                            &integrate<2, 3>,
                                            &integrate<3, 3>}[dim + positions.dimension() - 2];

    const std::size_t n_slices = (pattern.n_rows() + slice_height - 1) / slice_height;
    results.JxW.resize(mesh.cells.size());
    results.mass_row_sums.resize(n_slices * slice_height);
    std::atomic<bool> are_positive    = true;
    const auto        assemble_blocks = [&](const std::size_t first, const std::size_t end) {
      thread_local LargeArray<double> sums;
      sums.resize(std::max<std::size_t>(sums.size(), 2 * (1 + std::size_t(ring_size))));
      const auto add_cells =
        [&](const std::size_t first_cell, const std::size_t end_cell, const bool are_own) {
          if (first_cell < end_cell &&
              !integrate_cells(positions,
                               mesh.cells[first_cell],
                               &edges_of_cells[first_cell * dim * (dim + 1) / 2],
                               end_cell - first_cell,
                               sums.data(),
                               are_own ? &results.JxW[first_cell] : nullptr))
            are_positive = false;
        };

      // Each block's rows are written while its sums are still in the cache.
      for (std::size_t b = first; b < end; ++b)
        {
          const std::size_t first_new = b > 0 ? blocks[b - 1].end_cell : 0;
          clear(sums.data(),
                b == first ? blocks[b].first_edge : blocks[b - 1].end_edge,
                blocks[b].end_edge);
          if (b == first)
            add_cells(blocks[b].first_cell, first_new, false);
          add_cells(first_new, blocks[b].end_cell, true);
          write_slices(pattern.slices(),
                       b * block_size / slice_height,
                       std::min((b + 1) * block_size / slice_height, n_slices),
                       edges_of_slots.data(),
                       sums.data(),
                       dim,
                       results);
        }
    };
    if (!blocks.empty())
      in_ranges(blocks.size(), assemble_blocks, 2);
    return are_positive;
  }
} // namespace tideline
