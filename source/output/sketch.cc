#include "output/sketch.h"

#include "base/collective.h"
#include "base/scramble.h"

#include <deal.II/base/tensor.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace tideline
{
  namespace
  {
    using Indices = std::vector<unsigned int>;
    using Vertex  = dealii::Tensor<1, 3>;

    Vertex vertex_of(const Points &points, const std::size_t i)
    {
      Vertex vertex;
      for (unsigned int axis = 0; axis < points.dimension(); ++axis)
        vertex[axis] = points[axis][i];
      return vertex;
    }

    /** What we need to know of one of VTK's cell types. */
    struct CellKind
    {
      unsigned int dimension;
      bool         is_simplex;

      /** The cell itself, or the faces of a solid. A triangle's corners may be followed by its
       * middles. */
      std::vector<Indices> facets;
    };

    const CellKind &kind_of(const Grid &grid)
    {
      // clang-format off
      static const std::map<int, CellKind> kinds = {
        {3,  {1, true,  {{0, 1}}}},
        {5,  {2, true,  {{0, 1, 2}}}},
        {22, {2, true,  {{0, 1, 2, 3, 4, 5}}}},
        {9,  {2, false, {{0, 1, 2, 3}}}},
        {10, {3, true,  {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}}}},
        {24, {3, true,  {{0, 2, 1, 6, 5, 4}, {0, 1, 3, 4, 8, 7}, {1, 2, 3, 5, 9, 8}, {2, 0, 3, 6, 7, 9}}}},
        {12, {3, false, {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}}};
      // clang-format on
      return kinds.at(grid.cell_type);
    }

    /** The same for any order of the nodes. */
    template <typename Node>
    std::uint64_t name_of(const Indices &facet, const Node *cell)
    {
      std::uint64_t sum = 0;
      for (const unsigned int k : facet)
        sum += scramble(cell[k]);
      return scramble(sum);
    }

    /** For each node whether one of its facets belongs to one cell only. The others cancel. */
    template <typename Node>
    std::vector<std::uint64_t> mark_outer(const std::vector<Node>    &cells,
                                          const unsigned int          nodes_each,
                                          const std::vector<Indices> &facets,
                                          const std::size_t           n_nodes)
    {
      std::vector<std::uint64_t> marks(n_nodes, 0);
      for (std::size_t first = 0; first < cells.size(); first += nodes_each)
        for (const Indices &facet : facets)
          {
            const std::uint64_t name = name_of(facet, &cells[first]);
            for (const unsigned int k : facet)
              marks[cells[first + k]] ^= name;
          }
      return marks;
    }

    /** Lines or triangles, one after the other. */
    Indices visible_cells(const Grid &grid)
    {
      const CellKind &kind           = kind_of(grid);
      const auto      for_each_facet = [&](const auto &visit) {
        for (std::size_t first = 0; first < grid.cell_nodes.size(); first += grid.nodes_per_cell)
          for (const Indices &facet : kind.facets)
            visit(facet, &grid.cell_nodes[first]);
      };

      std::unordered_map<std::uint64_t, unsigned int> n_cells;
      std::vector<std::uint64_t>                      marks;
      const auto may_be_outer = [&](const Indices &facet, const std::int32_t *cell) {
        return std::all_of(
          facet.begin(), facet.end(), [&](const unsigned int k) { return marks[cell[k]] != 0; });
      };
      if (kind.dimension == 3)
        {
          marks =
            mark_outer(grid.cell_nodes, grid.nodes_per_cell, kind.facets, grid.reference.size());
          for_each_facet([&](const Indices &facet, const std::int32_t *cell) {
            if (may_be_outer(facet, cell))
              ++n_cells[name_of(facet, cell)];
          });
        }

      const std::size_t n     = kind.facets[0].size();
      const Indices     parts = n == 2 ? Indices{0, 1} :
                                n == 3 ? Indices{0, 1, 2} :
                                n == 4 ? Indices{0, 1, 2, 2, 3, 0} :
                                         Indices{0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5};
      Indices           cells;
      for_each_facet([&](const Indices &facet, const std::int32_t *cell) {
        if (kind.dimension < 3 || (may_be_outer(facet, cell) && n_cells[name_of(facet, cell)] == 1))
          for (const unsigned int k : parts)
            cells.push_back(cell[facet[k]]);
      });
      return cells;
    }

    /**
     * For each node, the one that stands for all in its box of a lattice. That is the farthest from
     * the centre, which keeps corners. The `pinned` nodes stand for themselves.
     */
    Indices cluster(const Points            &places,
                    const Indices           &used,
                    const std::vector<bool> &pinned,
                    const double             spacing,
                    const Vertex            &centre)
    {
      std::unordered_map<std::uint64_t, unsigned int> of_box;
      std::vector<const unsigned int *>               boxes;
      for (const unsigned int node : used)
        {
          const Vertex  offset = vertex_of(places, node) - centre;
          std::uint64_t key    = pinned[node] ? scramble(node) : 0;
          for (unsigned int axis = 0; axis < 3; ++axis)
            key = scramble(key + std::llround(offset[axis] / spacing));
          unsigned int &chosen = of_box.emplace(key, node).first->second;
          if (offset.norm_square() > (vertex_of(places, chosen) - centre).norm_square())
            chosen = node;
          boxes.push_back(&chosen);
        }
      Indices chosen(places.size());
      for (std::size_t i = 0; i < used.size(); ++i)
        chosen[used[i]] = *boxes[i];
      return chosen;
    }

    Indices distinct(const Indices &nodes, const std::size_t n_nodes)
    {
      std::vector<bool> is_used(n_nodes, false);
      for (const unsigned int node : nodes)
        is_used[node] = true;
      Indices used;
      for (unsigned int node = 0; node < n_nodes; ++node)
        if (is_used[node])
          used.push_back(node);
      return used;
    }

    /** For each node the one that stands for it, with at most so many of those. */
    Indices thin_out(const Grid       &grid,
                     const Indices    &cells,
                     const Indices    &used,
                     const std::size_t max_nodes)
    {
      const unsigned int dimension = std::min(kind_of(grid).dimension, 2U);
      const auto         marks     = mark_outer(cells,
                                    dimension + 1,
                                    dimension == 1 ? std::vector<Indices>{{0}, {1}} :
                                                                 std::vector<Indices>{{0, 1}, {1, 2}, {2, 0}},
                                    grid.reference.size());
      std::vector<bool>  pinned(marks.begin(), marks.end());
      if (std::size_t(std::count(pinned.begin(), pinned.end(), true)) > max_nodes / 2)
        pinned.assign(pinned.size(), false);

      Vertex centre;
      double radius = 0;
      for (const unsigned int node : used)
        centre += vertex_of(grid.reference, node) / double(used.size());
      for (const unsigned int node : used)
        radius = std::max(radius, (vertex_of(grid.reference, node) - centre).norm());

      for (double spacing = 2 * radius / std::pow(max_nodes, 1. / dimension);;)
        {
          Indices      chosen = cluster(grid.reference, used, pinned, spacing, centre);
          const double excess =
            double(std::count_if(used.begin(),
                                 used.end(),
                                 [&](const unsigned int node) { return chosen[node] == node; })) /
            double(max_nodes);
          if (excess <= 1)
            return chosen;
          spacing *= 1.1 * std::pow(excess, 1. / dimension);
        }
    }
  } // namespace

  Sketch::Sketch(const Grid                      &grid,
                 const std::size_t                max_nodes,
                 const std::vector<std::int32_t> &lines)
    : n_corners(kind_of(grid).dimension == 1 ? 2 : 3)
  {
    const Indices all  = visible_cells(grid);
    const Indices used = distinct(all, grid.reference.size());
    is_thinned         = used.size() > max_nodes;
    has_diagonals      = !is_thinned && !kind_of(grid).is_simplex;

    Indices chosen(grid.reference.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    if (is_thinned)
      chosen = thin_out(grid, all, used, max_nodes);
    Indices numbers(chosen.size());
    for (const unsigned int node : used)
      if (chosen[node] == node)
        {
          numbers[node] = nodes.size();
          nodes.push_back(node);
        }

    for (std::size_t first = 0; first < all.size(); first += n_corners)
      {
        const auto corner = [&](const unsigned int k) {
          return numbers[chosen[all[first + k % n_corners]]];
        };
        if (corner(0) != corner(1) &&
            (n_corners == 2 || (corner(1) != corner(2) && corner(2) != corner(0))))
          for (unsigned int k = 0; k < n_corners; ++k)
            cells.push_back(corner(k));
      }
    for (std::size_t i = 0; i < lines.size(); i += 2)
      if (chosen[lines[i]] != chosen[lines[i + 1]])
        for (const std::int32_t node : {lines[i], lines[i + 1]})
          front.push_back(numbers[chosen[node]]);
  }

  double worst_quality(const Grid &grid, const Points &positions, MPI_Comm communicator)
  {
    // The mean ratio: a cell's measure beside that of a regular one with the same mean square of
    // edges. A hypercube counts by its worst corner. We keep its power, to take one root only.
    const CellKind       &kind  = kind_of(grid);
    const unsigned int    d     = kind.dimension;
    std::array<double, 2> least = {HUGE_VAL,
                                   0}; // in 1D: the shortest length, and minus the longest
    for (std::size_t first = 0; first < grid.cell_nodes.size(); first += grid.nodes_per_cell)
      for (unsigned int k = 0; k < (kind.is_simplex ? 1 : 1U << d); ++k)
        {
          const std::int32_t *const cell = &grid.cell_nodes[first];
          const auto                edge = [&](const unsigned int to) {
            return vertex_of(positions, cell[to]) - vertex_of(positions, cell[k]);
          };
          const Vertex a = edge(kind.is_simplex ? 1 : k / 4 * 4 + (k + 1) % 4);
          const Vertex b = d < 2 ? Vertex() : edge(kind.is_simplex ? 2 : k / 4 * 4 + (k + 3) % 4);
          const Vertex c = d < 3 ? Vertex() : edge(kind.is_simplex ? 3 : k ^ 4);
          double       square = (a * a + b * b + c * c) / d;
          if (kind.is_simplex && d > 1)
            square = ((d + 1) * d * square - (a + b + c).norm_square()) / (d * (d + 1) / 2.);
          const Vertex normal  = cross_product_3d(a, b);
          const double regular = !kind.is_simplex ? 1 : d == 2 ? 0.75 : 0.5;
          least                = {
                           std::min(least[0],
                     d == 1 ? square :
                                    d == 2 ? normal * normal / (regular * square * square) :
                                             (normal * c) * (normal * c) / (regular * square * square * square)),
                           std::min(least[1], -square)};
        }
    reduce(least.data(), least.size(), communicator, MPI_MIN);
    return d == 1 ? std::sqrt(-least[0] / least[1]) : std::pow(least[0], 1. / d);
  }
} // namespace tideline
