#include "output/sketch.h"

#include "base/collective.h"
#include "base/scramble.h"
#include "output/cell_kind.h"

#include <deal.II/base/mpi.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    using Indices = std::vector<unsigned int>;

    /** The same for any order of the nodes. */
    std::uint64_t name_of(const Indices &facet, const std::int32_t *cell)
    {
      std::uint64_t sum = 0;
      for (const unsigned int k : facet)
        sum += scramble(cell[k]);
      return scramble(sum);
    }

    /**
     * Marks each node that has a facet on the border of the grid or, if there are `regions`, of a
     * region. The other facets come twice, and cancel.
     */
    std::vector<std::uint64_t> mark_outer(const Grid                      &grid,
                                          const std::vector<Indices>      &facets,
                                          const std::vector<std::int32_t> &regions,
                                          const std::size_t                n_nodes)
    {
      std::vector<std::uint64_t> marks(n_nodes, 0);
      for (std::size_t cell = 0; cell * grid.nodes_per_cell < grid.cell_nodes.size(); ++cell)
        for (const Indices &facet : facets)
          {
            const std::int32_t *nodes = &grid.cell_nodes[cell * grid.nodes_per_cell];
            const std::uint64_t name =
              scramble(name_of(facet, nodes) + (regions.empty() ? 0 : regions[cell]));
            for (const unsigned int k : facet)
              marks[nodes[k]] ^= name;
          }
      return marks;
    }

    /** The lines or triangles that can be seen, as cells on the grid's nodes. */
    Grid visible_cells(const Grid &grid)
    {
      const CellKind &kind           = kind_of(grid);
      const auto      for_each_facet = [&](const auto &visit) {
        for (std::size_t first = 0; first < grid.cell_nodes.size(); first += grid.nodes_per_cell)
          for (const Indices &facet : kind.facets)
            visit(facet, &grid.cell_nodes[first], first / grid.nodes_per_cell);
      };

      std::unordered_map<std::uint64_t, unsigned int> n_cells;
      std::vector<std::uint64_t>                      marks;
      const auto may_be_outer = [&](const Indices &facet, const std::int32_t *cell) {
        return std::all_of(
          facet.begin(), facet.end(), [&](const unsigned int k) { return marks[cell[k]] != 0; });
      };
      if (kind.dimension == 3)
        {
          marks = mark_outer(grid, kind.facets, {}, grid.reference.size());
          for_each_facet([&](const Indices &facet, const std::int32_t *cell, std::size_t) {
            if (may_be_outer(facet, cell))
              ++n_cells[name_of(facet, cell)];
          });
        }

      const std::size_t n     = kind.facets[0].size();
      const Indices     parts = n == 2 ? Indices{0, 1} :
                                n == 3 ? Indices{0, 1, 2} :
                                n == 4 ? Indices{0, 1, 2, 2, 3, 0} :
                                         Indices{0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5};
      Grid              visible;
      visible.nodes_per_cell             = n == 2 ? 2 : 3;
      std::vector<std::int32_t> &regions = visible.cell_regions.emplace();
      for_each_facet([&](const Indices &facet, const std::int32_t *cell, const std::size_t index) {
        if (kind.dimension == 3 &&
            (!may_be_outer(facet, cell) || n_cells[name_of(facet, cell)] > 1))
          return;
        for (const unsigned int k : parts)
          visible.cell_nodes.push_back(cell[facet[k]]);
        if (grid.cell_regions)
          regions.resize(visible.cell_nodes.size() / visible.nodes_per_cell,
                         (*grid.cell_regions)[index]);
      });
      return visible;
    }

    /** The simplices that fill a cell with so many nodes, one after the other. */
    Indices simplices_in(const unsigned int n_nodes)
    {
      // clang-format off
      if (n_nodes == 8)
        return {0, 1, 2, 6,  0, 2, 3, 6,  0, 3, 7, 6,  0, 7, 4, 6,  0, 4, 5, 6,  0, 5, 1, 6};
      if (n_nodes == 10)
        return {0, 4, 6, 7,  1, 4, 5, 8,  2, 5, 6, 9,  3, 7, 8, 9,
                6, 4, 5, 8,  6, 5, 9, 8,  6, 9, 7, 8,  6, 7, 4, 8};
      // clang-format on
      Indices all(n_nodes);
      std::iota(all.begin(), all.end(), 0);
      return all;
    }

    Indices distinct(const std::vector<std::int32_t> &nodes, const std::size_t n_nodes)
    {
      std::vector<bool> is_used(n_nodes, false);
      for (const std::int32_t node : nodes)
        is_used[node] = true;
      Indices used;
      for (unsigned int node = 0; node < n_nodes; ++node)
        if (is_used[node])
          used.push_back(node);
      return used;
    }

    /** The box around the nodes of all processes, which lattices divide. */
    class Bounds
    {
    public:
      Bounds(const Points &points, const Indices &used, MPI_Comm communicator)
        : points(points)
      {
        for (unsigned int axis = 0; axis < points.dimension(); ++axis)
          {
            std::array<double, 2> ends = {HUGE_VAL, HUGE_VAL};
            for (const unsigned int node : used)
              ends = {std::min(ends[0], points[axis][node]),
                      std::min(ends[1], -points[axis][node])};
            reduce(ends.data(), ends.size(), communicator, MPI_MIN);
            centre[axis] = (ends[0] - ends[1]) / 2;
            extent[axis] = -ends[1] > ends[0] ? -ends[1] - ends[0] : 1;
          }
      }

      /** Names the node's box in the lattice that has so many boxes along each axis. */
      std::uint64_t box_of(const unsigned int node, const double n_boxes, std::uint64_t seed) const
      {
        for (unsigned int axis = 0; axis < points.dimension(); ++axis)
          seed = scramble(seed + std::llround(offset(node, axis) * n_boxes));
        return seed;
      }

      double squared_distance_from_centre(const unsigned int node) const
      {
        double sum = 0;
        for (unsigned int axis = 0; axis < points.dimension(); ++axis)
          sum += offset(node, axis) * offset(node, axis);
        return sum;
      }

    private:
      double offset(const unsigned int node, const unsigned int axis) const
      {
        return (points[axis][node] - centre[axis]) / extent[axis];
      }

      const Points         &points;
      std::array<double, 3> centre = {}, extent = {};
    };

    /** Leaves the first process with the items of all, and the others with none. */
    template <typename Item>
    void join(std::vector<Item> &items, MPI_Comm communicator)
    {
      // deal.II would compress the items even on one process.
      if (MPI::n_mpi_processes(communicator) == 1)
        return;
      for (const std::vector<Item> &each : MPI::gather(communicator, std::exchange(items, {})))
        items.insert(items.end(), each.begin(), each.end());
    }
  } // namespace

  Sketch::Sketch(const Grid                      &grid,
                 const Side                       side,
                 const std::size_t                max_nodes,
                 MPI_Comm                         communicator,
                 const std::vector<std::int32_t> &lines)
    : communicator(communicator)
  {
    const CellKind                 &kind      = kind_of(grid);
    const Grid                      visible   = side == outside ? visible_cells(grid) : Grid();
    const Grid                     &shown     = side == outside ? visible : grid;
    const unsigned int              dimension = side == outside ? visible.nodes_per_cell - 1 : 3;
    const Indices                   used      = distinct(shown.cell_nodes, grid.reference.size());
    const std::vector<std::int32_t> ids = shown.cell_regions.value_or(std::vector<std::int32_t>());

    n_corners     = dimension + 1;
    is_thinned    = sum_over_processes(double(used.size()), communicator) > double(max_nodes);
    has_diagonals = !is_thinned && !kind.is_simplex;

    // Of the nodes that merge, the farthest from the centre stays, which keeps corners.
    const Bounds               bounds(grid.reference, used, communicator);
    std::vector<std::uint64_t> names(grid.reference.size());
    std::vector<double>        priorities(names.size());
    for (const unsigned int node : used)
      priorities[node] = bounds.squared_distance_from_centre(node);

    std::vector<std::uint16_t> numbers;
    if (is_thinned)
      {
        // This is vertex clustering. Borders have a lattice of their own, so they keep their shape.
        const std::vector<std::uint64_t> marks =
          mark_outer(shown,
                     dimension == 1 ? std::vector<Indices>{{0}, {1}} :
                     dimension == 2 ? std::vector<Indices>{{0, 1}, {1, 2}, {2, 0}} :
                                      kind.facets,
                     ids,
                     names.size());
        const double border_fineness = dimension == 2 ? 4 : 1;
        double       n_boxes         = 1.1 * std::pow(max_nodes, 1. / dimension);
        do
          {
            for (const unsigned int node : used)
              names[node] = marks[node] == 0 ? bounds.box_of(node, n_boxes, 0) :
                                               bounds.box_of(node, n_boxes * border_fineness, ~0U);
            numbers = merge(used, names, priorities);
            n_boxes *= 0.95 * std::pow(double(max_nodes) / double(n_nodes), 1. / dimension);
        } while (n_nodes > max_nodes);
      }
    else
      {
        // Processes know the nodes that they share by their places.
        const bool is_alone = MPI::n_mpi_processes(communicator) == 1;
        for (const unsigned int node : used)
          names[node] = is_alone ? node : bounds.box_of(node, 1e10, 0);
        numbers = merge(used, names, priorities);
      }

    const Indices simplices = simplices_in(shown.nodes_per_cell);
    for (std::size_t cell = 0; cell * shown.nodes_per_cell < shown.cell_nodes.size(); ++cell)
      for (std::size_t first = 0; first < simplices.size(); first += n_corners)
        {
          std::array<std::uint16_t, 4> corners      = {};
          bool                         is_collapsed = false;
          for (unsigned int k = 0; k < n_corners && !is_collapsed; ++k)
            {
              corners[k] =
                numbers[shown.cell_nodes[cell * shown.nodes_per_cell + simplices[first + k]]];
              is_collapsed =
                kind.dimension > 0 && std::count(corners.data(), &corners[k], corners[k]) > 0;
            }
          if (is_collapsed)
            continue;
          cells.insert(cells.end(), corners.begin(), corners.begin() + n_corners);
          if (!ids.empty())
            regions.push_back(ids[cell]);
        }
    for (std::size_t i = 0; i < lines.size(); i += 2)
      if (numbers[lines[i]] != numbers[lines[i + 1]])
        front.insert(front.end(), {numbers[lines[i]], numbers[lines[i + 1]]});
    join(cells, communicator);
    join(front, communicator);
    join(regions, communicator);
  }

  std::vector<double> Sketch::sample(const double *values) const
  {
    std::vector<double> own(nodes.size());
    std::transform(nodes.begin(), nodes.end(), own.begin(), [&](const unsigned int node) {
      return values[node];
    });
    return collect(places, own.data(), n_nodes, communicator);
  }

  std::vector<std::uint16_t> Sketch::merge(const std::vector<unsigned int>  &used,
                                           const std::vector<std::uint64_t> &names,
                                           const std::vector<double>        &priorities)
  {
    // Each process offers its best node of each name.
    std::unordered_map<std::uint64_t, std::size_t> place_of;
    std::vector<std::pair<std::uint64_t, double>>  offers;
    Indices                                        offered, offer_of(used.size());
    for (std::size_t i = 0; i < used.size(); ++i)
      {
        const unsigned int node    = used[i];
        const auto [entry, is_new] = place_of.try_emplace(names[node], offers.size());
        if (is_new)
          {
            offers.emplace_back(names[node], -HUGE_VAL);
            offered.push_back(node);
          }
        const unsigned int offer = offer_of[i] = entry->second;
        if (priorities[node] > offers[offer].second)
          {
            offers[offer].second = priorities[node];
            offered[offer]       = node;
          }
      }

    place_of.clear();
    std::vector<std::pair<double, unsigned int>> best;
    const auto all_offers = MPI::n_mpi_processes(communicator) == 1 ?
                              std::vector(1, offers) :
                              MPI::all_gather(communicator, offers);
    for (unsigned int process = 0; process < all_offers.size(); ++process)
      for (const auto &[name, priority] : all_offers[process])
        if (const auto [entry, is_new] = place_of.try_emplace(name, best.size()); is_new)
          best.emplace_back(priority, process);
        else
          best[entry->second] = std::max(best[entry->second], {priority, process});

    n_nodes = best.size();
    nodes.clear();
    places.clear();
    const unsigned int         own_process = MPI::this_mpi_process(communicator);
    std::vector<std::uint16_t> number_of_offer;
    for (const unsigned int node : offered)
      {
        const std::size_t place = place_of[names[node]];
        number_of_offer.push_back(static_cast<std::uint16_t>(place));
        if (best[place].second == own_process)
          {
            nodes.push_back(node);
            places.push_back(place);
          }
      }
    std::vector<std::uint16_t> numbers(names.size());
    for (std::size_t i = 0; i < used.size(); ++i)
      numbers[used[i]] = number_of_offer[offer_of[i]];
    return numbers;
  }
} // namespace tideline
