#include "meshes/orientation.h"

namespace tideline
{
  namespace
  {
    using SignedSide = std::pair<std::pair<unsigned int, unsigned int>, double>;

    /** The sides of a cell, each with the direction in which its boundary runs along that. */
    std::vector<SignedSide> signed_sides(const NodalMesh &mesh, const std::size_t cell)
    {
      const auto node = [&](const unsigned int corner) {
        return mesh.masters[mesh.cells[cell][corner]];
      };
      if (mesh.element.dimension == 1)
        return {{{node(0), node(0)}, -1}, {{node(1), node(1)}, 1}};
      const Corners loop = mesh.element.n_corners() == 3 ? Corners{0, 1, 2} : Corners{0, 1, 3, 2};
      std::vector<SignedSide> sides;
      for (std::size_t k = 0; k < loop.size(); ++k)
        {
          const unsigned int a = node(loop[k]), b = node(loop[(k + 1) % loop.size()]);
          sides.emplace_back(std::minmax(a, b), a < b ? 1 : -1);
        }
      return sides;
    }

    /** The flux of x - o through some cells. For a closed surface it does not depend on o, which
     * lies below them. */
    double outward_flux(const NodalMesh                &mesh,
                        const std::vector<std::size_t> &cells,
                        const std::vector<double>      &signs)
    {
      const unsigned int dimension = mesh.element.dimension;
      const auto         corner    = [&](const std::size_t cell, const unsigned int i) {
        return place_of(mesh.nodes, mesh.cells[cell][i]);
      };
      Place  origin;
      double size = 0;
      for (const std::size_t cell : cells)
        {
          origin += corner(cell, 0) / double(cells.size());
          size = std::max(size, (corner(cell, 1) - corner(cells[0], 0)).norm());
        }
      for (unsigned int axis = 0; axis <= dimension; ++axis)
        origin[axis] -= size * (axis == dimension ? 1 : 1e-3);

      double flux = 0;
      for (const std::size_t cell : cells)
        flux +=
          signs[cell] * (corner(cell, 0) - origin) *
          normal_to({corner(cell, 1) - corner(cell, 0), corner(cell, dimension) - corner(cell, 0)},
                    dimension);
      return flux;
    }
  } // namespace

  Place normal_to(const std::array<Place, 2> &tangents, const unsigned int dimension)
  {
    return cross_product_3d(tangents[0], dimension == 2 ? tangents[1] : Place({0, 0, 1}));
  }

  std::vector<double> orient_cells(const NodalMesh &mesh)
  {
    if (mesh.element.dimension + 1 < mesh.nodes.dimension())
      return {};
    std::map<SignedSide::first_type, std::vector<std::pair<std::size_t, double>>> cells_at;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
      for (const auto &[side, direction] : signed_sides(mesh, cell))
        cells_at[side].emplace_back(cell, direction);

    // Neighbours that are oriented alike run along their common side in opposite directions.
    std::vector<double> signs(mesh.cells.size(), 0);
    for (std::size_t first = 0; first < signs.size(); ++first)
      if (signs[first] == 0)
        {
          signs[first]                   = 1;
          std::vector<std::size_t> piece = {first};
          for (std::size_t k = 0; k < piece.size(); ++k)
            for (const auto &[side, direction] : signed_sides(mesh, piece[k]))
              for (const auto &[other, its_direction] : cells_at[side])
                if (const double sign = -signs[piece[k]] * direction * its_direction;
                    signs[other] == 0)
                  signs[piece.emplace_back(other)] = sign;
                else if (other != piece[k] && signs[other] != sign)
                  return {};
          if (outward_flux(mesh, piece, signs) < 0)
            for (const std::size_t cell : piece)
              signs[cell] *= -1;
        }
    return signs;
  }
} // namespace tideline
