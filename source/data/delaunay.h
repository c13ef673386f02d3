#ifndef tideline_data_delaunay_h
#define tideline_data_delaunay_h

#include <array>
#include <functional>
#include <vector>

/** This is all that CGAL's meshers see. It uses none of our types, so that its slow unit seldom
 * changes. */
namespace tideline::data
{
  struct LabelledSimplices
  {
    using Vertex = std::array<double, 3>;

    /** Negative outside the domain. */
    using LabelAt = std::function<int(const Vertex &)>;

    std::vector<Vertex>                    vertices;
    std::vector<std::vector<unsigned int>> cells;
    std::vector<int>                       labels;
  };

  /**
   * Triangles with edges of about `size` that follow the lines. Each area between them gets the
   * label that covers most of it. Both functions throw a std::runtime_error if there is no CGAL.
   */
  LabelledSimplices mesh_between_lines(
    const std::vector<std::vector<LabelledSimplices::Vertex>> &lines,
    const LabelledSimplices::LabelAt                          &label_at,
    double                                                     size);

  /**
   * Tetrahedra within the box from zero to `extent`, whose faces keep within `tolerance` of the
   * borders between labels. Borders are found from the `seeds`, which are segments that cross them.
   */
  LabelledSimplices mesh_labelled_box(
    const LabelledSimplices::Vertex                             &extent,
    const LabelledSimplices::LabelAt                            &label_at,
    const std::vector<std::array<LabelledSimplices::Vertex, 2>> &seeds,
    double                                                       size,
    double                                                       tolerance);
} // namespace tideline::data

#endif
