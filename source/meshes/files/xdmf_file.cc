// XDMF, as FEniCS, DOLFINx, meshio and ParaView write it. Its heavy data are mostly in HDF5.
#include "base/text.h"
#include "base/text_file.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"
#include "meshes/files/hdf5_file.h"
#include "meshes/files/vtk_cells.h"
#include "meshes/files/xml.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    struct XdmfType
    {
      const char *name;

      /** In a mixed topology. */
      double number;

      /** No count of nodes stands for one that the file gives. */
      CellType type;
    };

    // clang-format off
    const std::vector<XdmfType> xdmf_types = {
      {"polyvertex", 1, {Shape::point, 0}}, {"polyline", 2, {Shape::line, 0}}, {"polygon", 3, {Shape::polygon, 0}},
      {"triangle", 4, {Shape::triangle, 3}}, {"quadrilateral", 5, {Shape::quadrilateral, 4}},
      {"tetrahedron", 6, {Shape::tetrahedron, 4}}, {"pyramid", 7, {Shape::pyramid, 5}}, {"wedge", 8, {Shape::wedge, 6}},
      {"hexahedron", 9, {Shape::hexahedron, 8}}, {"edge_3", 34, {Shape::line, 3}},
      {"quadrilateral_9", 35, {Shape::quadrilateral, 9}}, {"quad_9", 35, {Shape::quadrilateral, 9}},
      {"triangle_6", 36, {Shape::triangle, 6}}, {"tri_6", 36, {Shape::triangle, 6}},
      {"quadrilateral_8", 37, {Shape::quadrilateral, 8}}, {"quad_8", 37, {Shape::quadrilateral, 8}},
      {"tetrahedron_10", 38, {Shape::tetrahedron, 10}}, {"tet_10", 38, {Shape::tetrahedron, 10}},
      {"pyramid_13", 39, {Shape::pyramid, 13}}, {"wedge_15", 40, {Shape::wedge, 15}}, {"wedge_18", 41, {Shape::wedge, 18}},
      {"hexahedron_20", 48, {Shape::hexahedron, 20}}, {"hex_20", 48, {Shape::hexahedron, 20}},
      {"hexahedron_27", 50, {Shape::hexahedron, 27}}, {"hex_27", 50, {Shape::hexahedron, 27}}};
    // clang-format on

    class XdmfReader
    {
    public:
      XdmfReader(const Xml &domain, const ReadOptions &options)
        : options(options)
      {
        for (const Xml *grid : children(domain, "Grid"))
          read_grid(*grid);
        mesh.repeats_nodes = node_ranges.size() > 1;
      }

      RawMesh mesh;

    private:
      using Range = std::pair<std::size_t, std::size_t>;

      MeshFault unknown(const std::string &what, const std::string &name) const
      {
        return MeshFault(fmt::format(
          "has {} {}, which tideline does not read; {}", what, quote(name), conversion(options)));
      }

      /** The name of the attribute changed between versions. */
      static std::string type_of(const Xml         &element,
                                 const std::string &prefix,
                                 const std::string &fallback)
      {
        return lower_case(
          attribute(element, prefix + "Type", attribute(element, "Type", fallback)));
      }

      std::vector<double> values_of(const Xml &owner) const
      {
        const Xml        &item   = child(owner, "DataItem");
        const std::string format = lower_case(attribute(item, "Format", "XML")),
                          source = trim(item.data());
        if (!attribute(item, "Reference").empty() ||
            lower_case(attribute(item, "ItemType", "uniform")) != "uniform")
          throw unknown("data of the kind", attribute(item, "ItemType", "Reference"));

        std::vector<double> values;
        if (const std::size_t colon = source.rfind(':');
            format == "hdf" && colon != std::string::npos)
          values = Hdf5File(find_input(options.path.parent_path(), source.substr(0, colon)))
                     .numbers(source.substr(colon + 1));
        else if (format == "xml")
          values = ByteCursor(source).all_numbers();
        else
          throw unknown("data in the format", attribute(item, "Format"));

        double claimed = 1;
        for (const double extent : ByteCursor(attribute(item, "Dimensions")).all_numbers())
          claimed *= extent;
        if (!attribute(item, "Dimensions").empty() && claimed != double(values.size()))
          throw MeshFault(
            fmt::format("claims {:.0f} values but has {}; save it again", claimed, values.size()));
        return values;
      }

      /** A grid without its own includes that of the first, as all writers of series have it. */
      const Xml &part_of(const Xml &grid, const std::string &name)
      {
        std::vector<const Xml *> &known = parts[name];
        if (grid.count(name) > 0)
          return child(grid, name);
        if (known.empty() || (known.size() > 1 && node_ranges.size() > 1))
          throw MeshFault("has a grid whose " + name + " is elsewhere; " + conversion(options));
        return *known[0];
      }

      void note_parts(const Xml &grid)
      {
        for (const char *name : {"Topology", "Geometry"})
          if (grid.count(name) > 0)
            parts[name].push_back(&child(grid, name));
      }

      void read_grid(const Xml &grid)
      {
        const std::string              type    = lower_case(attribute(grid, "GridType", "uniform"));
        const std::vector<const Xml *> members = children(grid, "Grid");
        if (type == "uniform")
          read_uniform(grid);
        else if (type != "collection" && type != "tree")
          throw unknown("a grid of the type", type);
        else if (lower_case(attribute(grid, "CollectionType")) != "temporal")
          for (const Xml *member : members)
            read_grid(*member);
        else
          {
            std::vector<double> times;
            for (const Xml *member : members)
              times.push_back(member->get("Time.<xmlattr>.Value", double(times.size())));
            const Xml &chosen = *members[pick_time(times, options)];
            if (chosen.count("Geometry") == 0)
              note_parts(*members[0]);
            read_grid(chosen);
          }
      }

      Range read_nodes(const Xml &geometry)
      {
        const auto [entry, is_new] = node_ranges.emplace(trim(child(geometry, "DataItem").data()),
                                                         Range(mesh.nodes.size(), 0));
        if (const std::string type = type_of(geometry, "Geometry", "xyz");
            type != "xyz" && type != "xy" && type != "x")
          throw unknown("a geometry of the type", type);
        else if (is_new)
          {
            mesh.add_nodes(values_of(geometry), type.size());
            entry->second.second = mesh.nodes.size() - entry->second.first;
          }
        return entry->second;
      }

      void read_cells(const Xml &list, const Range &nodes)
      {
        const std::string         name   = type_of(list, "Topology", "");
        const std::vector<double> values = values_of(list);
        const double              offset = list.get("<xmlattr>.BaseOffset", 0.);
        Corners                   corners;
        for (std::size_t k = 0; k < values.size(); ++n_cells)
          {
            const double number = name == "mixed" ? values[k++] : 0;
            const auto   known =
              std::find_if(xdmf_types.begin(), xdmf_types.end(), [&](const XdmfType &one) {
                return number == 0 ? name == one.name : number == one.number;
              });
            if (known == xdmf_types.end())
              throw unknown("cells of the type", number == 0 ? name : fmt::format("{}", number));
            const Shape  shape = known->type.shape;
            const double n     = known->type.n_nodes > 0 ? known->type.n_nodes :
                                 number > 0 && k < values.size() ?
                                                           values[k++] :
                                                           list.get("<xmlattr>.NodesPerElement",
                                                                double(topology(shape).n_corners));
            corners.resize(checked_count(std::max(n, 1.), values.size() - k, "nodes of a cell"));
            for (unsigned int &corner : corners)
              corner = nodes.first + checked_node(values[k++] - offset, nodes.second);

            // A polyline is a chain of lines.
            const unsigned int each = known->type.n_nodes == 0 && shape != Shape::polygon ?
                                        topology(shape).n_corners :
                                        corners.size();
            for (std::size_t first = 0; first + each <= corners.size(); ++first)
              mesh.add({shape, each}, &corners[first], RawMesh::no_group, n_cells);
          }
      }

      void read_uniform(const Xml &grid)
      {
        note_parts(grid);
        const Range       nodes = read_nodes(part_of(grid, "Geometry"));
        const std::size_t first = mesh.cells.size(), first_number = n_cells;
        read_cells(part_of(grid, "Topology"), nodes);

        // FEniCS gives its markers any name, so the first array of integers serves.
        const Xml  *groups = nullptr;
        std::size_t best   = -1;
        for (const Xml *array : children(grid, "Attribute"))
          {
            const std::string name   = attribute(*array, "Name"),
                              centre = lower_case(attribute(*array, "Center", "node"));
            if (mesh.offer(name, options))
              {
                if (centre != "node" && centre != "cell")
                  throw MeshFault("holds " + quote(name) +
                                  " neither at nodes nor on cells; write it as a function for "
                                  "viewing, not as a checkpoint");
                const Range range =
                  centre == "cell" ? Range(first_number, n_cells - first_number) : nodes;
                mesh.set_values(
                  centre == "cell", range.first, range.second, values_of(*array), options);
              }
            const std::vector<std::string> &usual = usual_group_arrays();
            const std::size_t rank = std::find(usual.begin(), usual.end(), name) - usual.begin();
            const bool        is_marker = options.group_array.empty() ?
                                            rank < usual.size() || holds_integers(*array) :
                                            name == options.group_array;
            if (centre == "cell" && is_marker && rank < best && options.array.empty())
              std::tie(groups, best) = std::pair(array, rank);
          }
        if (groups == nullptr)
          return;
        const std::vector<double> ids = values_of(*groups);
        if (ids.size() != n_cells - first_number)
          throw MeshFault("has arrays whose lengths do not fit together; save it again");
        for (std::size_t cell = first; cell < mesh.cells.size(); ++cell)
          if (const double id = ids[mesh.cells[cell].number - first_number];
              id >= 0 && id < INT_MAX)
            mesh.cells[cell].group = checked_id(id);
      }

      bool holds_integers(const Xml &array) const
      {
        if (type_of(array, "Attribute", "scalar") != "scalar" ||
            lower_case(attribute(array, "Center")) != "cell")
          return false;
        const std::vector<double> values = values_of(array);
        return std::all_of(values.begin(), values.end(), [](const double value) {
          return value == std::floor(value);
        });
      }

      const ReadOptions &options;
      std::size_t        n_cells = 0;

      /** The topologies and the geometries so far. */
      std::map<std::string, std::vector<const Xml *>> parts;

      /** The first node and the count of each geometry, by its data. */
      std::map<std::string, Range> node_ranges;
    };
  } // namespace

  RawMesh read_xdmf(const std::string_view text, const ReadOptions &options)
  {
    const Xml document = parse_xml(std::string(text));
    if (child(document, "Xdmf").count("Domain") > 1)
      throw MeshFault("holds several domains; save each in a file of its own");
    return std::move(XdmfReader(child(child(document, "Xdmf"), "Domain"), options).mesh);
  }
} // namespace tideline::files
