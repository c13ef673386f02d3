#include "data/delaunay.h"

#include <map>
#include <set>
#include <stdexcept>

#ifndef TIDELINE_WITHOUT_CGAL
#  define CGAL_DISABLE_GMP 1
#  define CGAL_NDEBUG
#  include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#  include <CGAL/Constrained_Delaunay_triangulation_2.h>
#  include <CGAL/Delaunay_mesh_face_base_2.h>
#  include <CGAL/Delaunay_mesh_size_criteria_2.h>
#  include <CGAL/Delaunay_mesher_2.h>
#  include <CGAL/Labeled_mesh_domain_3.h>
#  include <CGAL/Mesh_complex_3_in_triangulation_3.h>
#  include <CGAL/Mesh_criteria_3.h>
#  include <CGAL/Mesh_triangulation_3.h>
#  include <CGAL/exude_mesh_3.h>
#  include <CGAL/refine_mesh_3.h>
#endif

namespace tideline::data
{
#ifndef TIDELINE_WITHOUT_CGAL
  namespace
  {
    using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
    using Plane  = CGAL::Constrained_Delaunay_triangulation_2<
      Kernel,
      CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_2<Kernel>,
                                           CGAL::Delaunay_mesh_face_base_2<Kernel>>,
      CGAL::Exact_predicates_tag>;

    /** Calls `visit` with each face and its label. Faces that no line separates have the same. */
    template <typename Visit>
    void label_faces(const Plane                      &plane,
                     const LabelledSimplices::LabelAt &label_at,
                     const Visit                      &visit)
    {
      std::set<Plane::Face_handle> seen;
      for (const Plane::Face_handle first : plane.all_face_handles())
        {
          if (!seen.insert(first).second)
            continue;
          std::vector<Plane::Face_handle> faces = {first};
          std::map<int, double>           areas;
          for (std::size_t k = 0; k < faces.size(); ++k)
            {
              const Plane::Face_handle face = faces[k];
              if (plane.is_infinite(face))
                areas[-1] = HUGE_VAL;
              else
                {
                  const Kernel::Point_2 centre = CGAL::centroid(plane.triangle(face));
                  areas[label_at({centre.x(), centre.y(), 0})] += plane.triangle(face).area();
                }
              for (int side = 0; side < 3; ++side)
                if (!face->is_constrained(side) && seen.insert(face->neighbor(side)).second)
                  faces.push_back(face->neighbor(side));
            }
          const int label =
            std::max_element(areas.begin(), areas.end(), [](const auto &a, const auto &b) {
              return a.second < b.second;
            })->first;
          for (const Plane::Face_handle face : faces)
            visit(face, label);
        }
    }

    void add_simplex(LabelledSimplices                                 &mesh,
                     std::map<LabelledSimplices::Vertex, unsigned int> &numbers,
                     const std::vector<LabelledSimplices::Vertex>      &corners,
                     const int                                          label)
    {
      mesh.labels.push_back(label);
      std::vector<unsigned int> &cell = mesh.cells.emplace_back();
      for (const LabelledSimplices::Vertex &corner : corners)
        {
          if (numbers.emplace(corner, numbers.size()).second)
            mesh.vertices.push_back(corner);
          cell.push_back(numbers[corner]);
        }
    }
  } // namespace

  LabelledSimplices mesh_between_lines(
    const std::vector<std::vector<LabelledSimplices::Vertex>> &lines,
    const LabelledSimplices::LabelAt                          &label_at,
    const double                                               size)
  {
    Plane plane;
    for (const std::vector<LabelledSimplices::Vertex> &line : lines)
      for (std::size_t i = 1; i < line.size(); ++i)
        if (line[i - 1] != line[i])
          plane.insert_constraint(Kernel::Point_2(line[i - 1][0], line[i - 1][1]),
                                  Kernel::Point_2(line[i][0], line[i][1]));
    LabelledSimplices mesh;
    if (plane.dimension() < 2)
      return mesh;

    // No angle is then below 20 degrees, but between the lines themselves.
    label_faces(plane, label_at, [](const Plane::Face_handle face, const int label) {
      face->set_in_domain(label >= 0);
    });
    CGAL::refine_Delaunay_mesh_2(
      plane, CGAL::Delaunay_mesh_size_criteria_2<Plane>(0.125, 1.45 * size), true);

    std::map<LabelledSimplices::Vertex, unsigned int> numbers;
    label_faces(plane, label_at, [&](const Plane::Face_handle face, const int label) {
      const auto corner = [&](const int k) {
        return LabelledSimplices::Vertex{
          face->vertex(k)->point().x(), face->vertex(k)->point().y(), 0};
      };
      if (label >= 0)
        add_simplex(mesh, numbers, {corner(0), corner(1), corner(2)}, label);
    });
    return mesh;
  }

  LabelledSimplices mesh_labelled_box(
    const LabelledSimplices::Vertex                             &extent,
    const LabelledSimplices::LabelAt                            &label_at,
    const std::vector<std::array<LabelledSimplices::Vertex, 2>> &seeds,
    const double                                                 size,
    const double                                                 tolerance)
  {
    using Domain   = CGAL::Labeled_mesh_domain_3<Kernel>;
    using Space    = CGAL::Mesh_triangulation_3<Domain>::type;
    using Complex  = CGAL::Mesh_complex_3_in_triangulation_3<Space>;
    namespace keys = CGAL::parameters;

    // CGAL takes zero for the outside.
    CGAL::Random random(0);
    const Domain domain(
      keys::function =
        [&](const Kernel::Point_3 &at) {
          return std::max(label_at({at.x(), at.y(), at.z()}) + 1, 0);
        },
      keys::bounding_object =
        CGAL::Bbox_3(-size, -size, -size, extent[0] + size, extent[1] + size, extent[2] + size),
      keys::relative_error_bound = 1e-7,
      keys::p_rng                = &random);

    Complex complex;
    for (const auto &[a, b] : seeds)
      if (const auto [point, index, dimension] = domain.construct_intersection_object()(
            Kernel::Segment_3({a[0], a[1], a[2]}, {b[0], b[1], b[2]}));
          dimension == 2)
        if (const Space::Vertex_handle vertex =
              complex.triangulation().insert(Space::Weighted_point(point));
            vertex != Space::Vertex_handle())
          {
            complex.set_dimension(vertex, 2);
            complex.set_index(vertex, index);
          }
    LabelledSimplices mesh;
    if (complex.triangulation().dimension() < 3)
      return mesh;

    // The sizes are radii of circumscribed spheres. Exudation then removes slivers.
    const CGAL::Mesh_criteria_3<Space> criteria(keys::facet_angle            = 25,
                                                keys::facet_size             = 0.75 * size,
                                                keys::facet_distance         = tolerance,
                                                keys::cell_radius_edge_ratio = 2.5,
                                                keys::cell_size              = 0.85 * size);
    CGAL::Mesh_3::Mesher_3<Complex, CGAL::Mesh_criteria_3<Space>, Domain>(complex, domain, criteria)
      .refine_mesh();
    CGAL::exude_mesh_3(complex, keys::sliver_bound = 15);

    std::map<LabelledSimplices::Vertex, unsigned int> numbers;
    for (auto cell = complex.cells_in_complex_begin(); cell != complex.cells_in_complex_end();
         ++cell)
      {
        const auto corner = [&](const int k) {
          const Space::Weighted_point &point = cell->vertex(k)->point();
          return LabelledSimplices::Vertex{point.x(), point.y(), point.z()};
        };
        add_simplex(mesh,
                    numbers,
                    {corner(0), corner(1), corner(2), corner(3)},
                    complex.subdomain_index(cell) - 1);
      }
    return mesh;
  }
#else
  LabelledSimplices mesh_between_lines(const std::vector<std::vector<LabelledSimplices::Vertex>> &,
                                       const LabelledSimplices::LabelAt &,
                                       double)
  {
    throw std::runtime_error("meshing needs CGAL, and this tideline was built without it");
  }

  LabelledSimplices mesh_labelled_box(const LabelledSimplices::Vertex &,
                                      const LabelledSimplices::LabelAt &label_at,
                                      const std::vector<std::array<LabelledSimplices::Vertex, 2>> &,
                                      const double size,
                                      double)
  {
    return mesh_between_lines({}, label_at, size);
  }
#endif
} // namespace tideline::data
