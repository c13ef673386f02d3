// The Object File Format. Assimp's reader drops large polygons, and repairs wrong indices.
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

#include <regex>

namespace tideline::files
{
  RawMesh read_off(const std::string_view text, const ReadOptions &options)
  {
    // The letters announce texture coordinates, colours and normals at the end of each line.
    static const std::regex plain("(ST)?C?N?OFF");
    ByteCursor              file(text, '#');
    const std::string       first(ByteCursor(file).word().substr(0, 20));
    if (std::regex_match(first, plain))
      file.word();
    if ((first.find("OFF") != std::string::npos && !std::regex_match(first, plain)) ||
        ByteCursor(file).word() == "BINARY")
      throw MeshFault("is binary, or not in three dimensions; " + conversion(options));

    const auto next_line = [&] {
      file.has_word();
      return ByteCursor(file.line(), '#');
    };
    ByteCursor        counts  = next_line();
    const std::size_t n_nodes = checked_count(counts.number(), file.rest.size(), "vertices"),
                      n_faces = checked_count(counts.number(), file.rest.size(), "faces");
    RawMesh mesh;
    mesh.repeats_nodes = true;
    while (mesh.nodes.size() < n_nodes)
      mesh.add_nodes(next_line().numbers(3));
    while (mesh.cells.size() < n_faces)
      {
        ByteCursor line = next_line();
        Corners    nodes(line.count("corners"));
        for (unsigned int &node : nodes)
          node = checked_node(line.number(), n_nodes);
        mesh.add({Shape::polygon, static_cast<unsigned int>(nodes.size())}, nodes.data());
      }
    file.expect_end();
    return mesh;
  }
} // namespace tideline::files
