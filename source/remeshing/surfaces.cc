#include "remeshing/surfaces.h"

#ifdef TIDELINE_WITHOUT_CGAL
#  include <stdexcept>

bool tideline::remeshing::remesh_surface(
  TriangleSoup &,
  const std::set<std::pair<unsigned int, unsigned int>> &,
  const std::function<double(const TriangleSoup::Vertex &)> &)
{
  throw std::logic_error("this tideline was built without CGAL");
}
#else
#  define CGAL_DISABLE_GMP 1
#  define CGAL_NDEBUG
#  include <CGAL/Simple_cartesian.h>
#  include <CGAL/Surface_mesh.h>

#  include <CGAL/Polygon_mesh_processing/remesh.h>

#  include <map>

namespace tideline::remeshing
{
  namespace
  {
    using Point   = CGAL::Simple_cartesian<double>::Point_3;
    using Surface = CGAL::Surface_mesh<Point>;

    /** CGAL takes one size at a time. Those within this factor count as one. */
    constexpr double band_width = 1.6;

    /** Holds the vertices at which creases turn sharply. CGAL itself holds those where they meet.
     */
    template <typename EdgeMap, typename VertexMap>
    void hold_corners(const Surface &mesh, const EdgeMap &is_crease, VertexMap &is_corner)
    {
      for (const Surface::Vertex_index vertex : mesh.vertices())
        {
          std::vector<CGAL::Simple_cartesian<double>::Vector_3> along;
          for (const Surface::Halfedge_index edge :
               mesh.halfedges_around_target(mesh.halfedge(vertex)))
            if (is_crease[mesh.edge(edge)])
              along.push_back(mesh.point(mesh.source(edge)) - mesh.point(vertex));
          is_corner[vertex] =
            !along.empty() && (along.size() != 2 ||
                               along[0] * along[1] > -0.79 * std::sqrt(along[0].squared_length() *
                                                                       along[1].squared_length()));
        }
    }
  } // namespace

  bool remesh_surface(TriangleSoup                                              &surface,
                      const std::set<std::pair<unsigned int, unsigned int>>     &creases,
                      const std::function<double(const TriangleSoup::Vertex &)> &size_at)
  {
    Surface mesh;
    auto    labels = mesh.add_property_map<Surface::Face_index, unsigned int>("f:label", 0).first;
    auto    is_crease = mesh.add_property_map<Surface::Edge_index, bool>("e:crease", false).first;
    auto    is_corner = mesh.add_property_map<Surface::Vertex_index, bool>("v:corner", false).first;

    std::map<unsigned int, Surface::Vertex_index> vertices;
    const auto                                    vertex = [&](const unsigned int number) {
      const auto [x, y, z] = surface.vertices[number];
      return vertices.count(number) > 0 ? vertices[number] :
                                                                             vertices[number] = mesh.add_vertex({x, y, z});
    };
    for (std::size_t k = 0; k < surface.triangles.size(); ++k)
      {
        const auto [a, b, c]           = surface.triangles[k];
        const Surface::Face_index face = mesh.add_face(std::array{vertex(a), vertex(b), vertex(c)});
        if (face == Surface::null_face())
          return false;
        labels[face] = surface.labels[k];
      }
    for (const auto &[from, to] : creases)
      is_crease[mesh.edge(mesh.halfedge(vertex(from), vertex(to)))] = true;
    hold_corners(mesh, is_crease, is_corner);

    const auto log_size = [&](const Surface::Face_index face) {
      const Surface::Halfedge_index edge   = mesh.halfedge(face);
      const Point                   centre = CGAL::centroid(mesh.point(mesh.source(edge)),
                                          mesh.point(mesh.target(edge)),
                                          mesh.point(mesh.target(mesh.next(edge))));
      return std::log(size_at({centre.x(), centre.y(), centre.z()})) / std::log(band_width);
    };
    std::vector<double> logs;
    for (const Surface::Face_index face : mesh.faces())
      logs.push_back(log_size(face));
    std::sort(logs.begin(), logs.end());
    const double middle = logs[logs.size() / 2];

    for (long band = std::lround(logs.back() - middle); band >= std::lround(logs.front() - middle);
         --band)
      {
        std::vector<Surface::Face_index> faces;
        std::copy_if(mesh.faces().begin(),
                     mesh.faces().end(),
                     std::back_inserter(faces),
                     [&](const Surface::Face_index face) {
                       return std::abs(log_size(face) - middle - double(band)) < 0.6;
                     });
        CGAL::Polygon_mesh_processing::isotropic_remeshing(
          faces,
          std::pow(band_width, middle + double(band)),
          mesh,
          CGAL::parameters::number_of_iterations(5)
            .edge_is_constrained_map(is_crease)
            .vertex_is_constrained_map(is_corner)
            .face_patch_map(labels));
      }

    surface = {};
    std::vector<unsigned int> numbers(mesh.num_vertices());
    for (const Surface::Vertex_index one : mesh.vertices())
      {
        numbers[one] = surface.vertices.size();
        surface.vertices.push_back({mesh.point(one).x(), mesh.point(one).y(), mesh.point(one).z()});
      }
    for (const Surface::Face_index face : mesh.faces())
      {
        const Surface::Halfedge_index edge = mesh.halfedge(face);
        surface.triangles.push_back({numbers[mesh.source(edge)],
                                     numbers[mesh.target(edge)],
                                     numbers[mesh.target(mesh.next(edge))]});
        surface.labels.push_back(labels[face]);
      }
    return true;
  }
} // namespace tideline::remeshing
#endif
