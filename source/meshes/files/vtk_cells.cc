#include "meshes/files/vtk_cells.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    CellType vtk_type(const double type, const unsigned int n_nodes)
    {
      // No count stands for any. Types from 68 on are Lagrange cells.
      // clang-format off
      static const std::map<double, CellType> known = {
        {1, {Shape::point, 1}}, {3, {Shape::line, 2}}, {21, {Shape::line, 3}}, {35, {Shape::line, 4}}, {68, {Shape::line, 0}},
        {5, {Shape::triangle, 3}}, {22, {Shape::triangle, 6}}, {34, {Shape::triangle, 7}}, {69, {Shape::triangle, 0}},
        {8, {Shape::quadrilateral, 4}}, {9, {Shape::quadrilateral, 4}}, {23, {Shape::quadrilateral, 8}},
        {28, {Shape::quadrilateral, 9}}, {70, {Shape::quadrilateral, 0}}, {7, {Shape::polygon, 0}},
        {10, {Shape::tetrahedron, 4}}, {24, {Shape::tetrahedron, 10}}, {71, {Shape::tetrahedron, 0}},
        {11, {Shape::hexahedron, 8}}, {12, {Shape::hexahedron, 8}}, {25, {Shape::hexahedron, 20}},
        {29, {Shape::hexahedron, 27}}, {72, {Shape::hexahedron, 0}},
        {13, {Shape::wedge, 6}}, {26, {Shape::wedge, 15}}, {32, {Shape::wedge, 18}}, {73, {Shape::wedge, 0}},
        {14, {Shape::pyramid, 5}}, {27, {Shape::pyramid, 13}}, {37, {Shape::pyramid, 19}}};
      // clang-format on
      const auto found = std::isfinite(type) ? known.find(type) : known.end();
      if (found == known.end() || (found->second.n_nodes != 0 && found->second.n_nodes != n_nodes))
        throw MeshFault(fmt::format("holds a {} of VTK's type {} with {} nodes; apply ParaView's "
                                    "filter Tetrahedralize, and save it again",
                                    type == 42               ? "polyhedron" :
                                    type >= 75 && type <= 81 ? "Bezier cell" :
                                                               "cell",
                                    type,
                                    n_nodes));
      return {found->second.shape, n_nodes};
    }
  } // namespace

  const std::vector<std::string> &usual_group_arrays()
  {
    static const std::vector<std::string> names = {
      "gmsh:physical", "CellEntityIds", "MaterialID", "medit:ref", "region"};
    return names;
  }

  VtkCells::VtkCells(RawMesh &mesh, const ReadOptions &options, const std::size_t first_cell)
    : mesh(mesh)
    , options(options)
    , first_node(mesh.nodes.size())
    , first_cell(first_cell)
  {
    mesh.repeats_nodes = true;
  }

  void VtkCells::append(const std::vector<double> &nodes,
                        const std::vector<double> &ends,
                        const std::vector<double> &more_types)
  {
    if ((more_types.size() != 1 && more_types.size() != ends.size()) ||
        double(nodes.size()) != (ends.empty() ? 0 : ends.back()))
      throw MeshFault("has arrays whose lengths do not fit together; save it again");
    for (std::size_t cell = 0; cell < ends.size(); ++cell)
      {
        const double n = ends[cell] - (cell > 0 ? ends[cell - 1] : 0);
        starts.push_back(
          starts.back() +
          checked_count(n, connectivity.size() + nodes.size() - starts.back(), "nodes"));
        types.push_back(more_types[more_types.size() == 1 ? 0 : cell]);
      }
    connectivity.insert(connectivity.end(), nodes.begin(), nodes.end());
  }

  void VtkCells::offer(const std::string                          &name,
                       const bool                                  on_cells,
                       const std::function<std::vector<double>()> &read)
  {
    if (mesh.offer(name, options))
      mesh.set_values(on_cells,
                      on_cells ? first_cell : first_node,
                      on_cells ? size() : mesh.nodes.size() - first_node,
                      read(),
                      options);

    const std::vector<std::string> names =
      options.group_array.empty() ? usual_group_arrays() : std::vector{options.group_array};
    if (const std::size_t rank = std::find(names.begin(), names.end(), name) - names.begin();
        on_cells && rank < std::min(names.size(), rank_of_groups))
      {
        groups         = read();
        rank_of_groups = rank;
        if (groups.size() != size())
          throw MeshFault("has arrays whose lengths do not fit together; save it again");
      }
  }

  void VtkCells::add_cell(const double      type,
                          Corners          &nodes,
                          const int         group,
                          const std::size_t number)
  {
    // Chains of vertices and of lines, and strips of triangles.
    if (const unsigned int n = type == 2 ? 1 : type == 4 ? 2 : type == 6 ? 3 : 0; n > 0)
      {
        for (std::size_t first = 0; first + n <= nodes.size(); ++first)
          if (std::set(&nodes[first], &nodes[first] + n).size() == n)
            mesh.add({Shape::polygon, n}, &nodes[first], group, number);
        return;
      }
    if (type == 0 && nodes.empty())
      return;

    // Pixels and voxels go row by row.
    const CellType own = vtk_type(type, nodes.size());
    for (std::size_t k = 2; (type == 8 || type == 11) && k < nodes.size(); k += 4)
      std::swap(nodes[k], nodes[k + 1]);

    // VTK has swapped the last two edges of its Lagrange hexahedron between versions.
    if (type == 72 && own.is_quadratic())
      if (const Place middle = (mesh.nodes[nodes[2]] + mesh.nodes[nodes[6]]) / 2;
          (mesh.nodes[nodes[19]] - middle).norm() < (mesh.nodes[nodes[18]] - middle).norm())
        std::swap(nodes[18], nodes[19]);
    mesh.add(own, nodes.data(), group, number);
  }

  void VtkCells::add_to_mesh()
  {
    Corners nodes;
    for (std::size_t cell = 0; cell < size(); ++cell)
      {
        nodes.clear();
        for (std::size_t k = starts[cell]; k < starts[cell + 1]; ++k)
          nodes.push_back(first_node +
                          checked_node(connectivity[k], mesh.nodes.size() - first_node));

        // Gmsh writes -1 for no group, and the negative id for an entity that is reversed.
        const double id = cell < groups.size() && std::abs(groups[cell]) < 2e9 ? groups[cell] : -1;
        add_cell(types[cell],
                 nodes,
                 id == -1 ? RawMesh::no_group : std::abs(checked_id(id)),
                 first_cell + cell);
      }
  }
} // namespace tideline::files
