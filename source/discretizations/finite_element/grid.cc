#include "discretizations/finite_element/grid.h"

#include "meshes/lattice.h"

#include <algorithm>
#include <numeric>

namespace tideline::finite_element
{
  namespace
  {
    std::uint8_t vtk_type(const Element &element)
    {
      enum : std::uint8_t
      {
        vertex             = 1,
        line               = 3,
        triangle           = 5,
        quad               = 9,
        tetra              = 10,
        hexahedron         = 12,
        quadratic_triangle = 22,
        quadratic_tetra    = 24
      };
      if (element.dimension < 2)
        return element.dimension == 0 ? vertex : line;
      if (element.shape == CellShape::hypercube)
        return element.dimension == 2 ? quad : hexahedron;
      if (element.degree == 1)
        return element.dimension == 2 ? triangle : tetra;
      return element.dimension == 2 ? quadratic_triangle : quadratic_tetra;
    }

    /** The VTK cells of one element, by its nodes. */
    std::vector<Corners> pieces_of(const Element &element)
    {
      Corners nodes(element.n_nodes());
      std::iota(nodes.begin(), nodes.end(), 0);
      if (element.dimension == 0 || (element.shape == CellShape::simplex && element.dimension > 1))
        return {nodes};

      // Row by row, the nodes are the vertices of a lattice.
      const auto rank = [&](const unsigned int i) {
        return element.unit_points[i] * to_place({1, 1e2, 1e4});
      };
      std::sort(nodes.begin(), nodes.end(), [&](const unsigned int a, const unsigned int b) {
        return rank(a) < rank(b);
      });
      std::vector<Corners> pieces =
        make_lattice(
          std::vector<double>(element.dimension, element.degree), CellShape::hypercube, {})
          .cells;
      for (Corners &piece : pieces)
        {
          for (unsigned int &corner : piece)
            corner = nodes[corner];
          for (std::size_t i = 2; i < piece.size(); i += 4)
            std::swap(piece[i], piece[i + 1]);
        }
      return pieces;
    }

    Grid::Support own_cells_of(const Subdomain &where, const LocalMesh &mesh)
    {
      const Connectivity        &cells  = where.assembler->cells;
      const std::vector<Corners> pieces = pieces_of(where.assembler->element);
      Grid::Support              own{{},
                        where.location.is_on_faces,
                        vtk_type(where.assembler->element),
                        static_cast<unsigned int>(pieces[0].size()),
                        {}};
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        if (mesh.owns_node(cells[cell][0]))
          for (const Corners &piece : pieces)
            for (const unsigned int i : piece)
              own.cell_nodes.push_back(static_cast<std::int32_t>(cells[cell][i]));
      return own;
    }

    std::vector<std::int32_t> region_ids_of_own_cells(const LocalMesh &mesh)
    {
      std::vector<std::int32_t> of_zone(mesh.labels.n_zones, -1), ids;
      for (const Region &region : mesh.labels.regions)
        for (const unsigned int zone : region.zones)
          of_zone[zone] = region.id;
      const std::size_t n_pieces = pieces_of(mesh.element).size();
      for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        if (mesh.owns_cell(cell))
          ids.insert(ids.end(), n_pieces, of_zone[mesh.zones[cell]]);
      return ids;
    }
  } // namespace

  Grid make_grid(const Space &space, const NodalMesh &given)
  {
    const LocalMesh &mesh = space.mesh;
    Grid::Support    all  = own_cells_of(space.whole, mesh);
    Grid             grid{mesh.nodes,
              {},
              all.cell_type,
              all.nodes_per_cell,
              std::move(all.cell_nodes),
              given.partitioner->size(),
              given.n_whole_cells()};
    for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
      grid.numbers.push_back(mesh.owns_node(node) ? std::optional(mesh.whole_numbers[node]) :
                                                    std::nullopt);

    std::map<const Subdomain *, std::size_t> places;
    for (unsigned int s = 0; s < space.model.species.size(); ++s)
      if (const Subdomain &where = space.support(s); !where.is_whole)
        {
          if (places.emplace(&where, places.size()).second)
            grid.supports.push_back(own_cells_of(where, mesh));
          grid.supports[places[&where]].species.push_back(s);
        }
    if (!mesh.labels.regions.empty())
      grid.cell_regions = region_ids_of_own_cells(mesh);
    for (const Region &region : mesh.labels.regions)
      if (!region.name.empty())
        grid.region_names[region.id] = region.name;
    return grid;
  }
} // namespace tideline::finite_element
