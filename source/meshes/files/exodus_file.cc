// Exodus II, which Cubit and MOOSE write. It is a layout of netCDF.
#include "base/text.h"
#include "meshes/files/formats.h"
#include "meshes/files/netcdf_file.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    CellType exodus_type(const std::string &name, const unsigned int n_nodes)
    {
      // The first three letters tell the shape. Upright edges come before the top ones.
      // clang-format off
      static const std::map<std::string, std::pair<Shape, const char *>> shapes = {
        {"sph", {Shape::point, ""}}, {"cir", {Shape::point, ""}},
        {"bar", {Shape::line, ""}}, {"bea", {Shape::line, ""}}, {"tru", {Shape::line, ""}}, {"edg", {Shape::line, ""}},
        {"tri", {Shape::triangle, ""}}, {"qua", {Shape::quadrilateral, ""}}, {"she", {Shape::quadrilateral, ""}},
        {"tet", {Shape::tetrahedron, ""}}, {"pyr", {Shape::pyramid, ""}},
        {"wed", {Shape::wedge, "011220031425344553"}}, {"hex", {Shape::hexahedron, "011223300415263745566774"}}};
      // clang-format on
      const auto found = shapes.find(lower_case(name.substr(0, 3)));
      if (found == shapes.end())
        throw MeshFault("holds elements of the type " + quote(name) + "; mesh with the usual ones");
      if (found->first == "she" && (n_nodes == 2 || n_nodes == 3 || n_nodes == 6))
        return {n_nodes == 2 ? Shape::line : Shape::triangle, n_nodes};
      return {found->second.first, n_nodes, found->second.second};
    }

    class ExodusReader
    {
    public:
      ExodusReader(std::string bytes, const ReadOptions &options)
        : file(std::move(bytes))
        , options(options)
      {
        read_nodes();
        read_blocks();
        read_sets();
        read_values();
      }

      RawMesh mesh;

    private:
      void read_nodes()
      {
        for (; n_axes < 3; ++n_axes)
          {
            const std::vector<std::size_t> joint  = file.shape("coord");
            const std::vector<double>      values = !joint.empty() && n_axes < joint[0] ?
                                                      file.numbers("coord", n_axes) :
                                                      file.numbers(std::string("coord") + "xyz"[n_axes]);
            if (values.empty())
              break;
            if (n_axes > 0 && values.size() != mesh.nodes.size())
              throw MeshFault("has coordinates that make no whole points; save it again");
            mesh.nodes.resize(values.size());
            for (std::size_t node = 0; node < values.size(); ++node)
              mesh.nodes[node][n_axes] = values[node];
          }
        if (n_axes == 0)
          throw MeshFault("is a netCDF file, but no Exodus mesh; " + conversion(options));
      }

      /** Calls `read` with the number and the id of each block or set, and returns the names by id.
       */
      std::map<int, std::string> for_each_group(
        const std::string                           &kind,
        const std::function<void(std::size_t, int)> &read) const
      {
        const std::vector<double>      ids   = file.numbers(kind + "_prop1");
        const std::vector<std::string> names = file.names(kind + "_names");
        std::map<int, std::string>     named;
        for (std::size_t k = 0; k < ids.size(); ++k)
          {
            read(k + 1, checked_id(ids[k]));
            if (k < names.size() && !names[k].empty())
              named[checked_id(ids[k])] = names[k];
          }
        return named;
      }

      void read_blocks()
      {
        const auto names = for_each_group("eb", [&](const std::size_t block, const int id) {
          const std::string              variable = fmt::format("connect{}", block);
          const std::vector<std::size_t> extents  = file.shape(variable);
          block_starts.push_back(mesh.cells.size());
          if (extents.size() == 1 || !file.shape(fmt::format("facconn{}", block)).empty())
            throw MeshFault("holds polygons or polyhedra; mesh with the usual elements");
          if (extents.empty())
            return;
          const CellType type = exodus_type(file.attribute(variable, "elem_type"), extents.back());
          const std::vector<double> listed = file.numbers(variable);
          Corners                   nodes(type.n_nodes);
          for (std::size_t k = 0; k < listed.size();)
            {
              for (unsigned int &node : nodes)
                node = checked_node(listed[k++] - 1, mesh.nodes.size());
              mesh.add(type, nodes.data(), id, mesh.cells.size());
            }
        });
        block_starts.push_back(mesh.cells.size());
        for (std::size_t block = 0; block + 1 < block_starts.size(); ++block)
          if (block_starts[block] < block_starts[block + 1])
            if (const RawMesh::Cell &cell = mesh.cells[block_starts[block]];
                names.count(cell.group) > 0)
              mesh.group_names[{cell.dimension(), cell.group}] = names.at(cell.group);
      }

      void add_side(const RawMesh::Cell cell, const double number, const int id)
      {
        static const std::map<Shape, std::vector<std::string_view>> faces = {
          {Shape::tetrahedron, {"013", "123", "032", "021"}},
          {Shape::pyramid, {"014", "124", "234", "043", "0321"}},
          {Shape::wedge, {"0143", "1254", "0352", "021", "345"}},
          {Shape::hexahedron, {"0154", "1265", "2376", "0473", "0321", "4567"}}};

        // The first two sides of a shell are its own two faces.
        const unsigned int n_own = cell.dimension() == 2 && n_axes == 3 ? 2 : 0;
        const std::size_t  n =
          cell.dimension() == 3 ? faces.at(cell.shape).size() : n_own + cell.n_corners;
        const std::size_t side = checked_count(number - 1, n - 1, "as the side of an element");
        if (cell.dimension() == 3)
          mesh.add_face(cell, faces.at(cell.shape)[side], id);
        else if (side < n_own)
          mesh.cells.emplace_back(cell).group = id;
        else
          mesh.add_side(cell, side - n_own, id);
      }

      void read_sets()
      {
        std::set<int> side_sets;
        auto          names = for_each_group("ss", [&](const std::size_t set, const int id) {
          const std::vector<double> cells = file.numbers(fmt::format("elem_ss{}", set)),
                                    sides = file.numbers(fmt::format("side_ss{}", set));
          if (cells.size() != sides.size() || (!cells.empty() && block_starts.back() == 0))
            throw MeshFault("has arrays whose lengths do not fit together; save it again");
          for (std::size_t k = 0; k < cells.size(); ++k)
            add_side(mesh.cells[checked_count(
                       cells[k] - 1, block_starts.back() - 1, "as an element's number")],
                     sides[k],
                     id);
          side_sets.insert(id);
        });

        // Node sets have ids of their own. One that a side set has taken gets the next free one.
        std::map<int, int> new_ids;
        const auto of_nodes = for_each_group("ns", [&](const std::size_t set, const int id) {
          int &own = new_ids[id] =
            side_sets.count(id) > 0 ? checked_id(*side_sets.rbegin() + 1.) : id;
          side_sets.insert(own);
          for (const double node : file.numbers(fmt::format("node_ns{}", set)))
            mesh.node_groups[own].insert(checked_node(node - 1, mesh.nodes.size()));
        });
        for (const auto &[id, name] : of_nodes)
          if (std::none_of(names.begin(), names.end(), [&name = name](const auto &other) {
                return other.second == name;
              }))
            names[new_ids[id]] = name;
        const unsigned int highest = mesh.dimension();
        for (const auto &[id, name] : names)
          mesh.group_names[{std::max(highest, 1U) - 1, id}] = name;
      }

      void read_values()
      {
        for (const bool on_cells : {false, true})
          {
            const std::vector<std::string> names =
              file.names(on_cells ? "name_elem_var" : "name_nod_var");
            for (std::size_t k = 0; k < names.size(); ++k)
              if (mesh.offer(names[k], options))
                {
                  const std::size_t step = pick_time(file.numbers("time_whole"), options);
                  if (!on_cells)
                    mesh.set_values(false,
                                    0,
                                    mesh.nodes.size(),
                                    file.numbers(fmt::format("vals_nod_var{}", k + 1), step),
                                    options);
                  for (std::size_t block = 1; on_cells && block < block_starts.size(); ++block)
                    if (const auto values =
                          file.numbers(fmt::format("vals_elem_var{}eb{}", k + 1, block), step);
                        !values.empty())
                      mesh.set_values(true,
                                      block_starts[block - 1],
                                      block_starts[block] - block_starts[block - 1],
                                      values,
                                      options);
                }
          }
      }

      const NetcdfFile   file;
      const ReadOptions &options;
      unsigned int       n_axes = 0;

      /** The first cell of each block, and then the end. */
      std::vector<std::size_t> block_starts;
    };
  } // namespace

  RawMesh read_exodus(std::string bytes, const ReadOptions &options)
  {
    return std::move(ExodusReader(std::move(bytes), options).mesh);
  }
} // namespace tideline::files
