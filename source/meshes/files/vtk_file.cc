// VTK's legacy format. The readers of Gmsh and deal.II know neither version 5.1, which meshio and
// ParaView write, nor polygon data.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"
#include "meshes/files/vtk_cells.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

namespace tideline::files
{
  namespace
  {
    class LegacyReader
    {
    public:
      LegacyReader(const std::string_view bytes, const ReadOptions &options)
        : file(bytes)
        , cells(mesh, options)
      {
        file.line();
        file.line();
        is_binary = keyword() == "binary";
        file.word();
        if (const std::string kind = keyword(); kind != "unstructured_grid" && kind != "polydata")
          throw MeshFault(fmt::format("is a {}; {}", quote(kind), conversion(options)));
        while (file.has_word())
          read(keyword());
        end_geometry();
        cells.add_to_mesh();
      }

      RawMesh mesh;

    private:
      /** The nodes of all cells, and the end of each. */
      using Lists = std::pair<std::vector<double>, std::vector<double>>;

      std::string keyword() { return lower_case(std::string(file.word())); }

      void read(const std::string &key)
      {
        static const std::map<std::string, std::size_t> widths = {{"vectors", 3},
                                                                  {"normals", 3},
                                                                  {"tensors", 9},
                                                                  {"tensors6", 6},
                                                                  {"global_ids", 1},
                                                                  {"pedigree_ids", 1},
                                                                  {"edge_flags", 1}};
        if (key == "points")
          {
            const std::size_t n = file.count("points");
            mesh.add_nodes(array(3 * n, keyword()));
          }
        else if (key == "cells" || key == "vertices" || key == "lines" || key == "polygons" ||
                 key == "triangle_strips")
          lists[key] = read_lists();
        else if (key == "cell_types")
          {
            const auto [nodes, ends] = std::exchange(lists["cells"], {});
            cells.append(nodes, ends, array(file.count("cells"), "int"));
          }
        else if (key == "point_data" || key == "cell_data")
          {
            end_geometry();
            on_cells = key == "cell_data";
            n_items  = checked_count(file.number(), std::numeric_limits<int>::max(), "values");
          }
        else if (key == "field")
          read_field();
        else if (key == "metadata")
          skip_metadata();
        else if (key == "scalars" || widths.count(key) > 0)
          {
            const std::string name(file.word()), type = keyword();
            std::size_t       width = key == "scalars" ? 1 : widths.at(key);
            if (key == "scalars")
              {
                if (lower_case(std::string(ByteCursor(file).word())) != "lookup_table")
                  width = checked_count(file.number(), 9, "components");
                file.word();
                file.word();
              }
            offer(name, array(n_items * width, type));
          }
        else if (key == "color_scalars" || key == "lookup_table" || key == "texture_coordinates")
          {
            file.word();
            const std::size_t n = file.count("values") * (key == "lookup_table" ? 4 : n_items);
            array(n, key == "texture_coordinates" ? keyword() : "unsigned_char");
          }
        else
          throw MeshFault("has " + quote(key) +
                          " where one of VTK's keywords belongs; save it again");
      }

      void end_geometry()
      {
        if (!lists["cells"].second.empty())
          throw MeshFault("has no CELL_TYPES; save it again");
        const std::array kinds = {"vertices", "lines", "polygons", "triangle_strips"};
        for (std::size_t k = 0; k < kinds.size(); ++k)
          cells.append(
            lists[kinds[k]].first, lists[kinds[k]].second, {VtkCells::polygon_data_types[k]});
        lists.clear();
      }

      void offer(const std::string &name, const std::vector<double> &values)
      {
        if (n_items > 0 && !values.empty())
          cells.offer(boost::replace_all_copy(name, "%20", " "), on_cells, [&] { return values; });
      }

      void read_field()
      {
        file.word();
        for (std::size_t n = file.count("arrays"); n > 0;)
          if (const std::string name(file.word()); name == "METADATA")
            skip_metadata();
          else if (--n; name != "NULL_ARRAY")
            {
              const double      width = file.number();
              const std::size_t n_values =
                checked_count(width * file.number(), 8 * file.rest.size(), "values");
              offer(name, array(n_values, keyword()));
            }
      }

      /** It ends with an empty line. The names of components may be empty too. */
      void skip_metadata()
      {
        file.line();
        while (!file.rest.empty() && !trim(file.line()).empty())
          {}
        if (ByteCursor next = file; next.has_word() && next.word() == "INFORMATION")
          {
            file = next;
            skip_metadata();
          }
      }

      /** It starts on the next line. Strings and bits give nothing. */
      std::vector<double> array(const std::size_t n, const std::string &type)
      {
        const auto has = [&](const char *part) { return type.find(part) != std::string::npos; };
        if (is_binary || has("string"))
          file.line();
        if (has("string"))
          {
            for (std::size_t i = 0; i < n; ++i)
              is_binary ? file.bytes(string_length()) : file.line();
            return {};
          }
        if (type == "bit" && is_binary)
          {
            file.bytes((n + 7) / 8);
            return {};
          }
        const unsigned int size = has("double") || has("64") || has("long") ? 8 :
                                  has("short") || has("16")                 ? 2 :
                                  has("char") || has("8")                   ? 1 :
                                                                              4;
        const char         kind = has("float") || has("double")  ? 'f' :
                                  has("unsigned") || has("uint") ? 'u' :
                                                                   'i';
        return file.numbers(n, {kind, is_binary ? size : 0, true});
      }

      /** Its first two bits tell how many bytes it takes. */
      std::size_t string_length()
      {
        const auto  first  = static_cast<unsigned char>(file.bytes(1)[0]);
        std::size_t length = first & 63U;
        for (const unsigned char byte : file.bytes((8U >> (first >> 6U)) - 1))
          length = length << 8U | byte;
        return length;
      }

      Lists read_lists()
      {
        const std::size_t n_cells = file.count("cells"), n_values = file.count("nodes of cells");
        Lists             result;
        auto &[nodes, ends] = result;
        if (ByteCursor next = file;
            next.has_word() && lower_case(std::string(next.word())) == "offsets")
          {
            file.word();
            ends = array(n_cells, keyword());
            ends.erase(ends.begin(), ends.begin() + (ends.empty() ? 0 : 1));
            while (keyword() == "metadata")
              skip_metadata();
            nodes = array(n_values, keyword());
            return result;
          }
        const std::vector<double> items = array(n_values, "int");
        for (auto item = items.begin(); item != items.end();)
          {
            const auto first = item + 1;
            item =
              first + std::ptrdiff_t(checked_count(*item, items.end() - first, "nodes of a cell"));
            nodes.insert(nodes.end(), first, item);
            ends.push_back(double(nodes.size()));
          }
        checked_count(double(n_cells) - double(ends.size()), 0, "more cells");
        return result;
      }

      ByteCursor                   file;
      VtkCells                     cells;
      bool                         is_binary = false;
      std::map<std::string, Lists> lists;

      /** Of the arrays that follow. */
      bool        on_cells = false;
      std::size_t n_items  = 0;
    };
  } // namespace

  RawMesh read_vtk(const std::string_view bytes, const ReadOptions &options)
  {
    return std::move(LegacyReader(bytes, options).mesh);
  }
} // namespace tideline::files
