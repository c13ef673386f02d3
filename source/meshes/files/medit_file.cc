// Medit's text format, which Mmg and FreeFEM write. Gmsh's reader passes over what it does not
// know, and over a missing end.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

namespace tideline::files
{
  RawMesh read_medit(const std::string_view text, const ReadOptions &options)
  {
    // clang-format off
    static const std::map<std::string, CellType> types = {
      {"edges", {Shape::line, 2}}, {"edgesp2", {Shape::line, 3}},
      {"triangles", {Shape::triangle, 3}}, {"trianglesp2", {Shape::triangle, 6}},
      {"quadrilaterals", {Shape::quadrilateral, 4}}, {"quadrangles", {Shape::quadrilateral, 4}}, {"quadrilateralsq2", {Shape::quadrilateral, 9}},
      {"tetrahedra", {Shape::tetrahedron, 4}}, {"tetrahedrap2", {Shape::tetrahedron, 10}},
      {"pyramids", {Shape::pyramid, 5}}, {"prisms", {Shape::wedge, 6}}, {"pentahedra", {Shape::wedge, 6}},
      {"hexahedra", {Shape::hexahedron, 8}}, {"hexaedra", {Shape::hexahedron, 8}}, {"hexahedraq2", {Shape::hexahedron, 27}}};

    // Hints for meshers, with the values in each of their rows. None stands for the dimension.
    static const std::map<std::string, unsigned int> hints = {
      {"corners", 1}, {"ridges", 1}, {"requiredvertices", 1}, {"requirededges", 1}, {"requiredtriangles", 1},
      {"requiredquadrilaterals", 1}, {"requiredtetrahedra", 1}, {"normals", 0}, {"tangents", 0}, {"normalatvertices", 2},
      {"tangentatvertices", 2}, {"tangentatedges", 3}, {"normalattrianglevertices", 3}, {"normalatquadrilateralvertices", 3},
      {"subdomainfrommesh", 4}, {"subdomainfromgeom", 4}, {"vertexongeometricvertex", 2}, {"vertexongeometricedge", 3},
      {"edgeongeometricedge", 2}};
    // clang-format on

    RawMesh      mesh;
    ByteCursor   file(text, '#');
    unsigned int n_axes = 3;
    for (std::string key; (key = lower_case(std::string(file.word()))) != "end";)
      if (key == "meshversionformatted")
        file.number();
      else if (key == "dimension")
        n_axes = checked_count(file.number(), 3, "dimensions");
      else if ((key == "identifier" || key == "geometry") && file.has_word())
        file.line();
      else if (key == "vertices")
        for (std::size_t n = file.count("vertices"); n > 0; --n)
          {
            const unsigned int node = mesh.nodes.size();
            mesh.add_nodes(file.numbers(n_axes), n_axes);
            if (const int reference = checked_id(file.number()); reference != 0)
              mesh.add({Shape::point, 1}, &node, reference);
          }
      else if (const auto type = types.find(key); type != types.end())
        {
          Corners nodes(type->second.n_nodes);
          for (std::size_t n = file.count(key); n > 0; --n)
            {
              for (unsigned int &node : nodes)
                node = checked_node(file.number() - 1, mesh.nodes.size());
              mesh.add(type->second, nodes.data(), checked_id(file.number()));
            }
        }
      else if (const auto hint = hints.find(key); hint != hints.end())
        file.numbers(file.count(key) * (hint->second > 0 ? hint->second : n_axes));
      else
        throw MeshFault("has " + quote(key) +
                        " where one of Medit's keywords belongs; if it is whole, " +
                        conversion(options));
    file.expect_end();
    return mesh;
  }
} // namespace tideline::files
