// The I-DEAS universal format, which Salome writes. Gmsh's reader passes over a missing end, and
// deal.II's takes only hypercubes.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

#include <fmt/format.h>

namespace tideline::files
{
  namespace
  {
    /** Second-order elements list corners and middles in turn. The letters give ours, from 'a'. */
    std::pair<CellType, std::string_view> unv_type(const int          type,
                                                   const unsigned int n_nodes,
                                                   const ReadOptions &options)
    {
      const bool is_flat = type >= 41 && type <= 96 &&
                           (type % 10 == 1 || type % 10 == 2 || type % 10 == 4 || type % 10 == 5);
      if (type <= 32 && (n_nodes == 2 || n_nodes == 3))
        return {{Shape::line, n_nodes}, n_nodes == 3 ? "acb" : ""};
      if (is_flat && (n_nodes == 3 || n_nodes == 6))
        return {{Shape::triangle, n_nodes}, n_nodes == 6 ? "acebdf" : ""};
      if (is_flat && (n_nodes == 4 || n_nodes == 8))
        return {{Shape::quadrilateral, n_nodes}, n_nodes == 8 ? "acegbdfh" : ""};
      static const std::map<std::pair<int, unsigned int>, std::pair<Shape, std::string_view>>
                 solids = {{{111, 4}, {Shape::tetrahedron, ""}},
                           {{118, 10}, {Shape::tetrahedron, "acejbdfghi"}},
                           {{112, 6}, {Shape::wedge, ""}},
                           {{113, 15}, {Shape::wedge, "acejlnbdfkmoghi"}},
                           {{115, 8}, {Shape::hexahedron, ""}},
                           {{116, 20}, {Shape::hexahedron, "acegmoqsbdfhnprtijkl"}},
                           {{312, 5}, {Shape::pyramid, ""}},
                           {{114, 13}, {Shape::pyramid, "acegmbdfhijkl"}}};
      const auto found  = solids.find({type, n_nodes});
      if (found == solids.end())
        throw MeshFault(
          fmt::format("holds elements of the type {} with {} nodes; remove them, or {}",
                      type,
                      n_nodes,
                      conversion(options, "gmsh")));
      return {{found->second.first, n_nodes}, found->second.second};
    }

    struct UnvReader
    {
      void read_nodes(ByteCursor data)
      {
        while (data.has_word())
          {
            nodes.add(data.numbers(4)[0], mesh.nodes.size());
            mesh.add_nodes(data.numbers(3));
          }
      }

      void read_elements(ByteCursor data)
      {
        while (data.has_word())
          {
            const std::vector<double> head   = data.numbers(6);
            const int                 number = checked_id(head[1]);
            const auto [type, order] =
              unv_type(number, checked_count(head[5], 99, "nodes"), options);
            data.numbers(type.shape == Shape::line ? 3 : 0);
            const std::vector<double> listed = data.numbers(type.n_nodes);
            Corners                   corners;
            for (unsigned int k = 0; k < type.n_nodes; ++k)
              corners.push_back(nodes.at(listed[order.empty() ? k : order[k] - 'a']));
            elements.add(head[0], mesh.cells.size());
            mesh.add(type, corners.data());
            mesh.is_axisymmetric = mesh.is_axisymmetric || number / 10 == 8;
          }
      }

      /** `width` values describe each member. */
      void read_groups(ByteCursor data, const std::size_t width)
      {
        while (data.has_word())
          {
            const std::vector<double> head = data.numbers(8);
            const int                 id   = checked_id(head[0]);
            data.line();
            mesh.group_names[{std::nullopt, id}] = trim(data.line());
            const std::vector<double> members =
              data.numbers(width * checked_count(head[7], data.rest.size(), "members"));
            std::set<unsigned int> own_nodes;
            bool                   has_elements = false;
            for (std::size_t k = 0; k < members.size(); k += width)
              if (members[k] == 7)
                own_nodes.insert(nodes.at(members[k + 1]));
              else if (members[k] == 8)
                {
                  mesh.cells.emplace_back(RawMesh::Cell(mesh.cells[elements.at(members[k + 1])]))
                    .group     = id;
                  has_elements = true;
                }
            if (!has_elements)
              mesh.node_groups[id] = own_nodes;
          }
      }

      const ReadOptions &options;
      RawMesh            mesh = {};
      Labels             nodes{"node"}, elements{"element"};
    };
  } // namespace

  RawMesh read_unv(const std::string_view text, const ReadOptions &options)
  {
    // Each data set lies between two lines with -1, and starts with its number.
    UnvReader reader{options};
    for (ByteCursor file(text); file.has_word();)
      {
        if (const std::string line = trim(file.line()); line != "-1")
          throw MeshFault("has " + quote(line) + " where a data set should start; save it again");
        const int         set   = checked_id(ByteCursor(file.line()).number());
        const char *const first = file.rest.data();
        const char       *end   = first;
        // A wider field with -1 is a value.
        for (std::string_view line;
             (line = file.line()).size() > 80 || line.find("-1") > 4 || trim(line) != "-1";)
          end = file.rest.data();

        const ByteCursor data(std::string_view(first, end - first));
        if (set == 2411 || set == 781)
          reader.read_nodes(data);
        else if (set == 2412)
          reader.read_elements(data);
        else if (set == 2435 || set == 2452 || set == 2467 || set == 2477)
          reader.read_groups(data, 4);
        else if (set == 2417 || set == 2429 || set == 2430 || set == 2432)
          reader.read_groups(data, 2);
        else if (set == 15 || set == 71 || set == 780 || set == 752)
          throw MeshFault(fmt::format(
            "has its mesh or its groups in the old data set {}; save it with 2411, 2412 and 2467",
            set));
      }
    return std::move(reader.mesh);
  }
} // namespace tideline::files
