#include "meshes/contact.h"

#include "meshes/element.h"

#include <deal.II/numerics/rtree.h>

#include <boost/pending/disjoint_sets.hpp>

namespace tideline
{
  namespace
  {
    /** The gaps that count as none, beside a face's size. Meshes of one curved side differ a
     * little. */
    constexpr double gap_between_pieces = 0.01, gap_within_piece = 1e-6;

    /** From a simplex with `n` corners; infinite unless the point lies over it. */
    double height_over(const Place *corners, const std::size_t n, const Place &point)
    {
      dealii::Tensor<2, 3> edges;
      for (std::size_t k = 1; k < n; ++k)
        edges[k - 1] = corners[k] - corners[0];
      dealii::Tensor<2, 3> metric = edges * transpose(edges);
      for (std::size_t d = n - 1; d < 3; ++d)
        metric[d][d] = 1;
      const Place unit = invert(metric) * (edges * (point - corners[0]));
      return std::min({unit[0], unit[1], 1 - unit[0] - unit[1]}) > -1e-6 ?
               (corners[0] + unit * edges - point).norm() :
               HUGE_VAL;
    }

    struct OuterFace
    {
      std::vector<Place> corners;
      std::size_t        piece;
      double             size;
    };

    std::vector<OuterFace> list_outer_faces(const CoarseMesh  &mesh,
                                            const unsigned int dimension,
                                            const OuterFaces  &is_outer)
    {
      boost::disjoint_sets_with_storage<> pieces(mesh.vertices.size());
      for (const Corners &cell : mesh.cells)
        for (std::size_t k = 1; k < cell.size(); ++k)
          pieces.union_set(cell[0], cell[k]);

      const std::vector<Corners> face_corners = Element(dimension, mesh.shape, 1).face_nodes();
      std::vector<OuterFace>     faces;
      for (std::size_t number = 0; number < is_outer.size(); ++number)
        if (is_outer[number])
          {
            const Corners &cell = mesh.cells[number / face_corners.size()];
            OuterFace &face = faces.emplace_back(OuterFace{{}, pieces.find_set(cell[0]), HUGE_VAL});
            for (const unsigned int k : face_corners[number % face_corners.size()])
              face.corners.push_back(mesh.vertices[cell[k]]);
            for (std::size_t k = 1; k < cell.size(); ++k)
              face.size =
                std::min(face.size, (mesh.vertices[cell[k]] - mesh.vertices[cell[0]]).norm());
          }
      return faces;
    }
  } // namespace

  std::optional<Place> find_unjoined_faces(const CoarseMesh  &mesh,
                                           const unsigned int dimension,
                                           const OuterFaces  &is_outer)
  {
    const std::vector<OuterFace> faces = list_outer_faces(mesh, dimension, is_outer);
    std::vector<std::pair<dealii::BoundingBox<3>, std::size_t>> boxes;
    for (const OuterFace &face : faces)
      {
        dealii::BoundingBox<3> box(
          std::vector<dealii::Point<3>>(face.corners.begin(), face.corners.end()));
        box.extend(gap_between_pieces * face.size);
        boxes.emplace_back(box, boxes.size());
      }
    const auto tree = dealii::pack_rtree(boxes);

    for (const OuterFace &face : faces)
      {
        const std::size_t n      = face.corners.size();
        const Place       centre = interpolate(face.corners, std::vector(n, 1. / double(n)));
        boxes.clear();
        tree.query(boost::geometry::index::intersects(dealii::Point<3>(centre)),
                   std::back_inserter(boxes));
        for (const auto &[box, number] : boxes)
          if (const OuterFace &other = faces[number]; &other != &face)
            for (std::size_t first = 0; first + dimension <= n; ++first)
              if (height_over(&other.corners[first], dimension, centre) <
                  (other.piece == face.piece ? gap_within_piece : gap_between_pieces) *
                    std::min(face.size, other.size))
                return centre;
      }
    return std::nullopt;
  }
} // namespace tideline
