// VTK's legacy format. The readers of Gmsh and deal.II know neither version 5.1, which meshio and
// ParaView write, nor polygon data.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/vtk_cells.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    class LegacyReader
    {
    public:
      explicit LegacyReader(const std::string_view bytes)
        : file(bytes)
      {
        file.skip_line();
        file.skip_line();
        is_binary = lower_case(std::string(file.word())) == "binary";
        file.word();
        const std::string_view kind = file.word();
        if (kind != "UNSTRUCTURED_GRID" && kind != "POLYDATA")
          throw MeshFault("is a " + quote(kind) + "; save it as an unstructured grid");

        const std::size_t n_points = count_after("POINTS", "points");
        cells.points               = array(3 * n_points, file.word());
        if (kind == "POLYDATA")
          {
            read_cells("POLYGONS");
            cells.types.assign(cells.ends.size(), VtkCells::polygon);
            return;
          }
        read_cells("CELLS");
        cells.types = array(count_after("CELL_TYPES", "cells"), "int");
        if (file.find("CELL_DATA"))
          read_groups();
      }

      VtkCells cells;

    private:
      std::size_t count_after(const std::string &keyword, const std::string &of_what)
      {
        if (!file.find(keyword))
          throw MeshFault("has no " + keyword + "; save it again");
        return file.count(of_what, {});
      }

      /** It starts on the next line. */
      std::vector<double> array(const std::size_t n, const std::string_view type)
      {
        const auto has = [&](const char *part) {
          return type.find(part) != std::string_view::npos;
        };
        const unsigned int size = has("double") || has("64") || has("long") ? 8 :
                                  has("short") || has("16")                 ? 2 :
                                  has("char") || has("8")                   ? 1 :
                                                                              4;
        if (is_binary)
          file.skip_line();
        return file.numbers(
          n, {has("float") || has("double") ? 'f' : 'i', is_binary ? size : 0, true});
      }

      void read_cells(const std::string &keyword)
      {
        const std::size_t n_cells = count_after(keyword, "cells");
        const std::size_t n_items = file.count("nodes of cells", {});
        if (ByteCursor(file).word() == "OFFSETS")
          {
            file.word();
            cells.ends = array(n_cells, file.word());
            cells.ends.erase(cells.ends.begin(), cells.ends.begin() + (n_cells > 0 ? 1 : 0));
            file.find("CONNECTIVITY");
            cells.connectivity = array(n_items, file.word());
            return;
          }
        const std::vector<double> items = array(n_items, "int");
        for (auto item = items.begin(); item != items.end();)
          {
            const auto first = item + 1;
            item =
              first + std::ptrdiff_t(checked_count(*item, items.end() - first, "nodes of a cell"));
            cells.connectivity.insert(cells.connectivity.end(), first, item);
            cells.ends.push_back(double(cells.connectivity.size()));
          }
      }

      void read_groups()
      {
        for (const std::string name : VtkCells::group_arrays)
          if (file.find("SCALARS " + name + " "))
            {
              const std::string_view type = file.word();
              file.find("LOOKUP_TABLE");
              file.word();
              cells.groups = array(cells.types.size(), type);
              return;
            }
          else if (file.find("\n" + name + " "))
            {
              file.numbers(2, {});
              cells.groups = array(cells.types.size(), file.word());
              return;
            }
      }

      ByteCursor file;
      bool       is_binary = false;
    };
  } // namespace

  RawMesh read_vtk(const std::string_view bytes)
  {
    RawMesh mesh;
    LegacyReader(bytes).cells.add_to(mesh);
    mesh.weld();
    return mesh;
  }
} // namespace tideline
