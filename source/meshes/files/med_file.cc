// Salome's MED format, which is a layout of HDF5. Debian's Gmsh is built without it.
#include "base/text.h"
#include "meshes/files/formats.h"
#include "meshes/files/hdf5_file.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    /** The ids of the groups that each family is in. They count the names as they come. */
    std::map<double, std::vector<int>> read_families(const Hdf5File    &file,
                                                     const std::string &folder,
                                                     RawMesh           &mesh)
    {
      constexpr std::size_t              name_length = 80;
      std::map<std::string, int>         ids;
      std::map<double, std::vector<int>> families;
      for (const std::string &kind : {folder + "/ELEME/", folder + "/NOEUD/"})
        for (const std::string &family : file.members(kind))
          {
            const std::string names = file.members(kind + family + "/GRO").empty() ?
                                        "" :
                                        file.text(kind + family + "/GRO/NOM");
            for (std::size_t first = 0; first < names.size(); first += name_length)
              {
                const std::string padded = names.substr(first, name_length),
                                  name   = trim(padded.substr(0, padded.find('\0')));
                const int id             = ids.emplace(name, ids.size() + 1).first->second;
                mesh.group_names[{std::nullopt, id}] = name;
                families[checked_id(file.attribute(kind + family, "NUM"))].push_back(id);
              }
          }
      return families;
    }
  } // namespace

  RawMesh read_med(const ReadOptions &options)
  {
    // clang-format off
    static const std::map<std::string, CellType> types = {
      {"PO1", {Shape::point, 1}}, {"SE2", {Shape::line, 2}}, {"SE3", {Shape::line, 3}},
      {"TR3", {Shape::triangle, 3}}, {"TR6", {Shape::triangle, 6}}, {"TR7", {Shape::triangle, 7}},
      {"QU4", {Shape::quadrilateral, 4}}, {"QU8", {Shape::quadrilateral, 8}}, {"QU9", {Shape::quadrilateral, 9}},
      {"POG", {Shape::polygon, 0}}, {"TE4", {Shape::tetrahedron, 4}}, {"T10", {Shape::tetrahedron, 10}},
      {"PY5", {Shape::pyramid, 5}}, {"P13", {Shape::pyramid, 13}},
      {"PE6", {Shape::wedge, 6}}, {"P15", {Shape::wedge, 15}}, {"P18", {Shape::wedge, 18}},
      {"HE8", {Shape::hexahedron, 8}}, {"H20", {Shape::hexahedron, 20}}, {"H27", {Shape::hexahedron, 27}}};
    // clang-format on

    const Hdf5File                 file(options.path);
    const std::vector<std::string> names = file.members("/ENS_MAA");
    if (names.size() != 1)
      throw MeshFault(fmt::format("holds {} meshes; export one alone", names.size()));
    const std::string root = "/ENS_MAA/" + names[0];
    const auto        has  = [&](const std::string &group, const char *member) {
      const std::vector<std::string> all = file.members(group);
      return std::count(all.begin(), all.end(), member) > 0;
    };

    // From version 3 on, the mesh lies in a group for its time step.
    const bool        is_old = has(root, "NOE");
    const std::string step =
      is_old || file.members(root).empty() ? root : root + "/" + file.members(root)[0];
    if (!has(step, "MAI") || has(step, "FAC") || has(step, "ARE"))
      throw MeshFault(
        "is a structured grid, or lists cells by their faces; export it as an unstructured mesh");

    // Arrays go column by column.
    RawMesh                   mesh;
    const std::vector<double> coordinates = file.numbers(step + "/NOE/COO");
    const std::size_t         n_nodes =
      checked_count(file.attribute(step + "/NOE/COO", "NBR"), coordinates.size(), "nodes");
    if (n_nodes == 0 || coordinates.size() % n_nodes != 0 || coordinates.size() > 3 * n_nodes)
      throw MeshFault("has coordinates that make no whole points; save it again");
    mesh.nodes.resize(n_nodes);
    for (std::size_t k = 0; k < coordinates.size(); ++k)
      mesh.nodes[k % n_nodes][k / n_nodes] = coordinates[k];

    auto       families    = read_families(file, is_old ? root + "/FAS" : "/FAS/" + names[0], mesh);
    const auto families_of = [&](const std::string &group, const std::size_t n) {
      std::vector<double> numbers =
        has(group, "FAM") ? file.numbers(group + "/FAM") : std::vector<double>(n);
      if (numbers.size() != n)
        throw MeshFault("has arrays whose lengths do not fit together; save it again");
      return numbers;
    };
    std::set<int> groups_of_cells;
    for (const std::string &name : file.members(step + "/MAI"))
      {
        if (types.count(name) == 0)
          throw MeshFault("holds cells of the type " + quote(name) +
                          "; split them into tetrahedra in Salome");
        CellType                  type   = types.at(name);
        const std::string         group  = step + "/MAI/" + name;
        const std::vector<double> listed = file.numbers(group + "/NOD"),
                                  starts = type.n_nodes == 0 ? file.numbers(group + "/INN") :
                                                               std::vector<double>(1);
        const bool        is_polygon     = type.n_nodes == 0;
        const std::size_t n =
          is_polygon ? std::max<std::size_t>(starts.size(), 1) - 1 : listed.size() / type.n_nodes;
        const std::vector<double> own = families_of(group, n);
        for (std::size_t cell = 0; cell < n; ++cell)
          {
            const std::size_t first =
              is_polygon ? checked_count(starts[cell] - 1, listed.size(), "nodes") : cell;
            if (is_polygon)
              type.n_nodes =
                checked_count(starts[cell + 1] - starts[cell], listed.size() - first, "nodes");
            Corners nodes;
            for (std::size_t k = 0; k < type.n_nodes; ++k)
              nodes.push_back(checked_node(listed[first + k * (is_polygon ? 1 : n)] - 1, n_nodes));
            mesh.add(type, nodes.data());
            for (const int id : families[checked_id(own[cell])])
              {
                mesh.cells.emplace_back(RawMesh::Cell(mesh.cells.back())).group = id;
                groups_of_cells.insert(id);
              }
          }
      }

    const std::vector<double> of_nodes = families_of(step + "/NOE", n_nodes);
    for (unsigned int node = 0; node < n_nodes; ++node)
      for (const int id : families[checked_id(of_nodes[node])])
        if (groups_of_cells.count(id) == 0)
          mesh.node_groups[id].insert(node);
    return mesh;
  }
} // namespace tideline::files
