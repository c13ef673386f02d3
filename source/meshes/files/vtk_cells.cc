#include "meshes/files/vtk_cells.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    RawMesh::Block block_of_vtk_type(const double type, const std::size_t n_nodes)
    {
      struct Known
      {
        const char  *name;
        unsigned int dimension, n_nodes;
      };
      // clang-format off
      static const std::map<double, Known> known = {
        {1, {"vertex", 0, 1}}, {3, {"line", 1, 2}}, {21, {"line", 1, 3}},
        {5, {"triangle", 2, 3}}, {22, {"triangle", 2, 6}}, {34, {"triangle", 2, 7}},
        {8, {"pixel", 2, 4}}, {9, {"quad", 2, 4}}, {23, {"quad", 2, 8}}, {28, {"quad", 2, 9}},
        {10, {"tetra", 3, 4}}, {24, {"tetra", 3, 10}}, {13, {"wedge", 3, 6}}, {14, {"pyramid", 3, 5}},
        {11, {"voxel", 3, 8}}, {12, {"hexahedron", 3, 8}}, {25, {"hexahedron", 3, 20}}, {29, {"hexahedron", 3, 27}}};
      // clang-format on
      const auto found = known.find(type != VtkCells::polygon ? type : n_nodes == 3 ? 5 : 9);
      if (!std::isfinite(type) || found == known.end() || found->second.n_nodes != n_nodes)
        throw MeshFault(fmt::format("holds a cell of VTK's type {} with {} nodes; mesh with "
                                    "simplices or with hypercubes, of order 1 or 2",
                                    type,
                                    n_nodes));
      return {found->second.name, found->second.dimension, found->second.n_nodes};
    }
  } // namespace

  void VtkCells::add_to(RawMesh &mesh) const
  {
    if (points.size() % 3 != 0 || ends.size() != types.size() ||
        (!groups.empty() && groups.size() != types.size()))
      throw MeshFault("has arrays whose lengths do not fit together; save it again");
    const std::size_t offset = mesh.nodes.size(), n_points = points.size() / 3;
    for (std::size_t i = 0; i < points.size(); i += 3)
      mesh.nodes.push_back(Place({points[i], points[i + 1], points[i + 2]}));

    for (std::size_t cell = 0, first = 0; cell < types.size(); ++cell)
      {
        const std::size_t n =
          checked_count(ends[cell] - double(first), connectivity.size() - first, "nodes of a cell");
        const std::optional<int> group =
          !groups.empty() && std::abs(groups[cell]) < 2e9 && groups[cell] >= 0 ?
            std::optional(static_cast<int>(groups[cell])) :
            std::nullopt;
        if (cell == 0 || types[cell] != types[cell - 1] || n != mesh.blocks.back().n_nodes ||
            group != mesh.blocks.back().group)
          mesh.blocks.emplace_back(block_of_vtk_type(types[cell], n)).group = group;

        // Pixels and voxels go row by row.
        const bool by_rows = types[cell] == 8 || types[cell] == 11;
        for (std::size_t k = 0; k < n; ++k)
          if (const double node = connectivity[first + (by_rows && k % 4 > 1 ? k ^ 1 : k)];
              node >= 0 && node < double(n_points) && node == std::floor(node))
            mesh.blocks.back().nodes.push_back(offset + static_cast<unsigned int>(node));
          else
            throw MeshFault(
              fmt::format("uses node {} but does not list it; save the mesh again", node));
        first += n;
      }
  }
} // namespace tideline
