#include "meshes/files/coarse_mesh.h"

#include "base/scramble.h"
#include "meshes/files/cutting.h"
#include "meshes/files/welding.h"
#include "meshes/lattice.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace tideline::files
{
  namespace
  {
    /** What drop_unused_vertices() gives for a node of no cell. */
    constexpr unsigned int dropped = -1;

    void check_dimension(const RawMesh     &raw,
                         const unsigned int dimension,
                         const unsigned int space_dimension)
    {
      const unsigned int highest = raw.dimension();
      if (highest > dimension)
        throw MeshFault(fmt::format("holds cells of dimension {0}; set Dimension = {0}", highest));
      if (highest < dimension)
        throw MeshFault(fmt::format(
          "holds no cells of dimension {}; {}{}",
          dimension,
          raw.saves_only_groups ?
            fmt::format("put the {} in a physical group too, because Gmsh saves only those, or ",
                        std::array{"curve", "surface", "volume"}.at(dimension - 1)) :
            "",
          highest == 0 ?
            "check Dimension" :
            fmt::format("set Dimension = {} and Space dimension = {} to solve on its {}",
                        highest,
                        space_dimension,
                        highest == 1 ? "curve" : "surface")));
    }

    /** Cuts the cells unless they are all simplices or all hypercubes. */
    void choose_shape(CoarseMesh &mesh, RawMesh &raw, const unsigned int dimension)
    {
      std::set<std::string> kinds;
      bool                  has_simplex = false, has_cube = false, has_other = false;
      for (const RawMesh::Cell &cell : raw.cells)
        if (cell.dimension() == dimension && cell.n_corners == dimension + 1)
          has_simplex = true;
        else if (cell.dimension() == dimension)
          {
            const unsigned int *const first = raw.nodes_of(cell), *const end =
                                                                    first + cell.n_corners;
            const bool is_cube =
              (cell.shape == Shape::quadrilateral || cell.shape == Shape::hexahedron) &&
              std::all_of(first, end, [&](const unsigned int node) {
                return std::count(first, end, node) == 1;
              });
            (is_cube ? has_cube : has_other) = true;
            kinds.insert(topology(cell.shape).name);
          }
      if (has_other || (has_simplex && has_cube))
        {
          cut_into_simplices(raw);
          mesh.warnings.push_back(fmt::format(
            "its cells are not all simplices or all hypercubes, so each {} is cut into {}",
            fmt::join(kinds, " and "),
            dimension == 2 ? "triangles" : "tetrahedra"));
        }
      else if (has_cube)
        mesh.shape = CellShape::hypercube;
    }

    void add_cells(CoarseMesh &mesh, const RawMesh &raw, const unsigned int dimension)
    {
      // A hash table of the mesh's cells, because a cell comes again for each of its groups.
      std::vector<unsigned int> slots(2 * raw.cells.size() + 1, dropped);
      for (const RawMesh::Cell &given : raw.cells)
        {
          if (given.dimension() != dimension)
            continue;
          const unsigned int *const first = raw.nodes_of(given), *const end =
                                                                   first + given.n_corners;
          std::size_t slot =
            std::transform_reduce(first, end, std::uint64_t(0), std::plus<>(), scramble) %
            slots.size();
          while (slots[slot] != dropped &&
                 !std::is_permutation(first, end, mesh.cells[slots[slot]].begin()))
            slot = (slot + 1) % slots.size();
          const bool is_new = slots[slot] == dropped;
          if (is_new)
            slots[slot] = mesh.cells.size();
          if (given.group != RawMesh::no_group)
            mesh.regions[given.group].push_back(slots[slot]);
          if (!is_new)
            continue;

          const std::string_view edges = given.is_quadratic ? topology(given.shape).edges : "";
          for (std::size_t k = 0; k < edges.size(); k += 2)
            {
              const auto [a, b] = std::minmax(first[edges[k] - '0'], first[edges[k + 1] - '0']);
              mesh.bulges[{a, b}] =
                mesh.vertices[end[k / 2]] - (mesh.vertices[a] + mesh.vertices[b]) / 2;
            }
          // Files go round a quadrilateral, and deal.II goes row by row.
          Corners &cell = mesh.cells.emplace_back(first, end);
          for (std::size_t i = 2; mesh.shape == CellShape::hypercube && i < cell.size(); i += 4)
            std::swap(cell[i], cell[i + 1]);
        }
    }

    void add_boundaries(CoarseMesh                      &mesh,
                        const RawMesh                   &raw,
                        const unsigned int               dimension,
                        const std::vector<unsigned int> &vertex_of_node)
    {
      std::map<Corners, std::set<int>>  &ids_of_face = mesh.face_groups;
      std::map<std::string, std::size_t> n_loose;
      for (const RawMesh::Cell &cell : raw.cells)
        if (cell.dimension() < dimension)
          {
            Corners face(raw.nodes_of(cell), raw.nodes_of(cell) + cell.n_corners);
            for (unsigned int &corner : face)
              corner = vertex_of_node[corner];
            std::sort(face.begin(), face.end());
            if (face.back() == dropped && cell.dimension() > 0)
              ++n_loose[topology(cell.shape).name];
            if (cell.group != RawMesh::no_group && cell.dimension() + 1 == dimension)
              ids_of_face[face].insert(cell.group);
          }
      for (const auto &[name, n] : n_loose)
        mesh.warnings.push_back(
          fmt::format("{} of its {}s lie outside its cells of dimension {}, and are left out",
                      n,
                      name,
                      dimension));

      std::map<int, std::set<unsigned int>> vertex_groups;
      for (const auto &[id, nodes] : raw.node_groups)
        for (const unsigned int node : nodes)
          vertex_groups[id].insert(vertex_of_node[node]);
      for (const auto &[key, name] : raw.group_names)
        if (key.first.value_or(dimension - 1) == dimension - 1)
          mesh.boundary_names[key.second] = name;
      for (const auto &[key, name] : raw.group_names)
        if (key.first.value_or(dimension) == dimension)
          mesh.region_names[key.second] = name;

      mesh.boundary_ids = [ids_of_face, vertex_groups](const Corners &face) {
        const auto    found = ids_of_face.find(face);
        std::set<int> ids   = found == ids_of_face.end() ? std::set<int>() : found->second;
        for (const auto &[id, vertices] : vertex_groups)
          if (std::all_of(face.begin(), face.end(), [&vertices = vertices](const unsigned int v) {
                return vertices.count(v) > 0;
              }))
            ids.insert(id);
        return ids.empty() ? std::vector{0} : std::vector(ids.begin(), ids.end());
      };
    }

    /** Drops the axes that the space does not have, if the mesh is flat in them. */
    void flatten(CoarseMesh &mesh, const unsigned int space_dimension)
    {
      const Place first  = mesh.vertices[0];
      double      extent = 0;
      for (const Place &vertex : mesh.vertices)
        extent = std::max(extent, (vertex - first).norm());
      for (Place &vertex : mesh.vertices)
        for (unsigned int axis = space_dimension; axis < 3; ++axis)
          if (std::abs(std::exchange(vertex[axis], 0) - first[axis]) > 1e-8 * extent)
            throw MeshFault(fmt::format("extends along {}, which the space does not have; raise "
                                        "Space dimension, or turn the mesh",
                                        "xyz"[axis]));
    }
  } // namespace

  void check_nodes(const RawMesh &raw)
  {
    for (const Place &node : raw.nodes)
      if (!std::isfinite(node.norm_square()))
        throw MeshFault("holds a node whose position is not finite; save the mesh again");
  }

  CoarseMesh to_coarse_mesh(RawMesh            raw,
                            const unsigned int dimension,
                            const unsigned int space_dimension)
  {
    check_nodes(raw);
    check_dimension(raw, dimension, space_dimension);
    if (raw.repeats_nodes)
      weld(raw);

    CoarseMesh mesh;
    choose_shape(mesh, raw, dimension);
    check_dimension(raw, dimension, space_dimension);
    mesh.is_axisymmetric = raw.is_axisymmetric;
    if (raw.has_high_order)
      mesh.warnings.emplace_back(
        "its cells of an order above 2 count as straight; save it with the order 2 to keep curves");
    mesh.vertices = std::move(raw.nodes);
    add_cells(mesh, raw, dimension);

    const std::vector<unsigned int> vertex_of_node = drop_unused_vertices(mesh);
    for (const auto &[edge, bulge] : std::exchange(mesh.bulges, {}))
      mesh.bulges[{vertex_of_node[edge.first], vertex_of_node[edge.second]}] = bulge;
    for (auto [side, end] = raw.periodic_nodes.equal_range(dimension - 1); side != end; ++side)
      {
        std::map<unsigned int, unsigned int> &twins = mesh.periodic_vertices.emplace_back();
        for (const auto &[node, twin] : side->second)
          if (vertex_of_node[node] != dropped && vertex_of_node[twin] != dropped)
            twins[vertex_of_node[node]] = vertex_of_node[twin];
      }
    add_boundaries(mesh, raw, dimension, vertex_of_node);
    flatten(mesh, space_dimension);
    return mesh;
  }
} // namespace tideline::files
