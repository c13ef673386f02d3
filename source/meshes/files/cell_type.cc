#include "meshes/files/cell_type.h"

#include <algorithm>

namespace tideline::files
{
  const Topology &topology(const Shape shape)
  {
    // clang-format off
    static const std::vector<Topology> all = {
      {"point",         0, 1, "", {}, {}},
      {"line",          1, 2, "01", {}, {3}},
      {"triangle",      2, 3, "011220", {}, {6, 7}},
      {"quadrilateral", 2, 4, "01122330", {}, {8, 9}},
      {"polygon",       2, 0, "", {}, {}},
      {"tetrahedron",   3, 4, "011220031323", {"012", "031", "132", "230"}, {10, 11, 14, 15}},
      {"pyramid",       3, 5, "0112233004142434", {"0123", "041", "142", "243", "340"}, {13, 14, 19}},
      {"wedge",         3, 6, "011220344553031425", {"012", "354", "0341", "1452", "2530"}, {15, 18, 21}},
      {"hexahedron",    3, 8, "011223304556677404152637",
                              {"0123", "4765", "0451", "1562", "2673", "3740"}, {20, 27}}};
    // clang-format on
    return all[static_cast<std::size_t>(shape)];
  }

  Shape face_shape(const std::size_t n_corners)
  {
    return n_corners == 1 ? Shape::point :
           n_corners == 2 ? Shape::line :
           n_corners == 3 ? Shape::triangle :
           n_corners == 4 ? Shape::quadrilateral :
                            Shape::polygon;
  }

  bool CellType::is_quadratic() const
  {
    const std::vector<unsigned int> &counts = topology(shape).quadratic_counts;
    return std::count(counts.begin(), counts.end(), n_nodes) > 0;
  }
} // namespace tideline::files
