// AVS's UCD format. deal.II's reader takes only hypercubes, and no data.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    void read_ucd_data(ByteCursor        &file,
                       const Labels      &labels,
                       const bool         on_cells,
                       RawMesh           &mesh,
                       const ReadOptions &options)
    {
      const std::vector<double> widths = file.numbers(file.count("arrays"));
      std::vector<bool>         is_wanted;
      for (std::size_t k = 0; k < widths.size() && file.has_word(); ++k)
        {
          const std::string_view line = file.line();
          is_wanted.push_back(mesh.offer(trim(line.substr(0, line.find(','))), options));
        }
      for (std::size_t row = 0; row < labels.size(); ++row)
        {
          const unsigned int index = labels.at(file.number());
          for (std::size_t k = 0; k < is_wanted.size(); ++k)
            if (const std::vector<double> values =
                  file.numbers(checked_count(widths[k], 99, "components"));
                is_wanted[k])
              mesh.set_values(on_cells, index, 1, values, options);
        }
    }
  } // namespace

  RawMesh read_ucd(const std::string_view text, const ReadOptions &options)
  {
    static const std::map<std::string, Shape, std::less<>> shapes = {{"pt", Shape::point},
                                                                     {"line", Shape::line},
                                                                     {"tri", Shape::triangle},
                                                                     {"quad", Shape::quadrilateral},
                                                                     {"tet", Shape::tetrahedron},
                                                                     {"pyr", Shape::pyramid},
                                                                     {"prism", Shape::wedge},
                                                                     {"hex", Shape::hexahedron}};

    ByteCursor                file(text, '#');
    const std::size_t         n_nodes = file.count("nodes"), n_cells = file.count("cells");
    const std::vector<double> n_data = file.numbers(3);
    RawMesh                   mesh;
    Labels                    nodes("node"), cells("cell");
    while (mesh.nodes.size() < n_nodes)
      {
        nodes.add(file.number(), mesh.nodes.size());
        mesh.add_nodes(file.numbers(3));
      }
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      {
        // deal.II numbers its faces from one again, and so labels count only where they carry data.
        if (const double label = file.number(); n_data[1] > 0)
          cells.add(label, cell);
        const int              group = checked_id(file.number());
        const std::string_view name  = file.word();
        const auto             shape = shapes.find(name);
        if (shape == shapes.end())
          throw MeshFault("holds a cell of the unknown type " + quote(name) + "; save it again");
        Corners corners(topology(shape->second).n_corners);
        for (unsigned int &corner : corners)
          corner = nodes.at(file.number());
        if (shape->second == Shape::pyramid)
          std::rotate(corners.begin(), corners.begin() + 1, corners.end());
        mesh.add(
          {shape->second, static_cast<unsigned int>(corners.size())}, corners.data(), group, cell);
      }
    for (const bool on_cells : {false, true})
      if (n_data[on_cells ? 1 : 0] > 0)
        read_ucd_data(file, on_cells ? cells : nodes, on_cells, mesh, options);
    if (n_data[2] == 0)
      file.expect_end();

    // deal.II's DataOut repeats the nodes for each cell.
    mesh.repeats_nodes = n_data[0] > 0;
    return mesh;
  }
} // namespace tideline::files
