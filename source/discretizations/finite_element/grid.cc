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
        line               = 3,
        triangle           = 5,
        quad               = 9,
        tetra              = 10,
        hexahedron         = 12,
        quadratic_triangle = 22,
        quadratic_tetra    = 24
      };
      if (element.dimension == 1)
        return line;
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
      if (element.shape == CellShape::simplex && element.dimension > 1)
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
  } // namespace

  Grid make_grid(const LocalMesh &mesh, const NodalMesh &given)
  {
    const std::vector<Corners> pieces = pieces_of(mesh.element);

    Grid grid;
    grid.reference      = mesh.nodes;
    grid.cell_type      = vtk_type(mesh.element);
    grid.nodes_per_cell = pieces[0].size();
    grid.n_nodes        = given.partitioner->size();
    grid.n_cells        = given.n_whole_cells();
    for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
      grid.numbers.push_back(mesh.owns_node(node) ? std::optional(mesh.whole_numbers[node]) :
                                                    std::nullopt);
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
      if (mesh.owns_cell(cell))
        for (const Corners &piece : pieces)
          for (const unsigned int i : piece)
            grid.cell_nodes.push_back(static_cast<std::int32_t>(mesh.cells[cell][i]));
    return grid;
  }
} // namespace tideline::finite_element
