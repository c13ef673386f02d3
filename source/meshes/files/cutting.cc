#include "meshes/files/cutting.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    /** From its lowest node on, and without the repeats of a collapsed cell. */
    Corners normalized(Corners loop)
    {
      loop.erase(std::unique(loop.begin(), loop.end()), loop.end());
      if (loop.size() > 1 && loop.front() == loop.back())
        loop.pop_back();
      std::rotate(loop.begin(), std::min_element(loop.begin(), loop.end()), loop.end());
      return loop;
    }

    /** All triangles meet at the lowest node, so the solids on both sides agree on them. */
    std::vector<Corners> fan_of(const Corners &face)
    {
      const Corners        loop = normalized(face);
      std::vector<Corners> triangles;
      for (std::size_t k = 2; k < loop.size(); ++k)
        triangles.push_back({loop[0], loop[k - 1], loop[k]});
      return triangles;
    }

    /** Ear clipping, which also serves polygons that are not convex. */
    std::vector<Corners> ears_of(const Corners &polygon, const std::vector<Place> &nodes)
    {
      Corners     loop   = normalized(polygon);
      const Place origin = nodes[loop[0]];
      Place       normal;
      for (std::size_t k = 2; k < loop.size(); ++k)
        normal += cross_product_3d(nodes[loop[k - 1]] - origin, nodes[loop[k]] - origin);
      normal /= normal.norm();

      // Twice the signed area, over the sum of the squared sides.
      const auto quality = [&](const unsigned int a, const unsigned int b, const unsigned int c) {
        const Place u = nodes[b] - nodes[a], v = nodes[c] - nodes[a];
        return cross_product_3d(u, v) * normal / (u * u + v * v + (u - v) * (u - v));
      };
      const auto ear = [&](const std::size_t k) {
        return std::array{loop[k], loop[(k + 1) % loop.size()], loop[(k + 2) % loop.size()]};
      };
      const auto is_empty = [&](const std::array<unsigned int, 3> &t) {
        return std::none_of(loop.begin(), loop.end(), [&](const unsigned int node) {
          return std::count(t.begin(), t.end(), node) == 0 && quality(t[0], t[1], node) > -1e-9 &&
                 quality(t[1], t[2], node) > -1e-9 && quality(t[2], t[0], node) > -1e-9;
        });
      };

      std::vector<Corners> triangles;
      while (loop.size() > 3)
        {
          // All good ears rank alike, so that the frames of a motion are cut alike.
          std::vector<std::pair<double, std::size_t>> ranks;
          for (std::size_t k = 0; k < loop.size(); ++k)
            if (const double own = std::apply(quality, ear(k)); own > 1e-12)
              ranks.emplace_back(-std::min(own, 0.1), k);
          std::sort(ranks.begin(), ranks.end());
          const auto best = std::find_if(ranks.begin(), ranks.end(), [&](const auto &rank) {
            return is_empty(ear(rank.second));
          });
          if (best == ranks.end())
            throw MeshFault(fmt::format("holds a polygon at ({:.4g}, {:.4g}, {:.4g}) that is flat "
                                        "or crosses itself; mesh again",
                                        origin[0],
                                        origin[1],
                                        origin[2]));
          const auto [a, b, c] = ear(best->second);
          triangles.push_back({a, b, c});
          loop.erase(loop.begin() + std::ptrdiff_t((best->second + 1) % loop.size()));
        }
      if (loop.size() < 3)
        throw MeshFault("holds a polygon with fewer than three different corners; mesh again");
      triangles.push_back(loop);
      return triangles;
    }

    Corners picked(const unsigned int *nodes, const std::string_view digits)
    {
      Corners corners;
      for (const char digit : digits)
        corners.push_back(nodes[digit - '0']);
      return corners;
    }

    /** The pulling triangulation: a cone from the lowest node over each face that lacks it. */
    std::vector<Corners> cones_of(const RawMesh::Cell &cell, const unsigned int *nodes)
    {
      const unsigned int   apex = *std::min_element(nodes, nodes + cell.n_corners);
      std::vector<Corners> tetrahedra;
      for (const std::string_view digits : topology(cell.shape).faces)
        if (const Corners face = picked(nodes, digits);
            std::count(face.begin(), face.end(), apex) == 0)
          for (Corners &triangle : fan_of(face))
            tetrahedra.emplace_back(std::move(triangle)).push_back(apex);
      return tetrahedra;
    }

    /** Finds or makes the nodes in the middles of edges. */
    class Middles
    {
    public:
      explicit Middles(RawMesh &mesh)
        : mesh(mesh)
      {}

      unsigned int between(const unsigned int a,
                           const unsigned int b,
                           const Shape        shape,
                           const Corners     &nodes)
      {
        const Topology &own = topology(shape);
        const auto      end = [&](const std::size_t k) { return nodes[own.edges[k] - '0']; };
        for (std::size_t k = 0; k < own.edges.size(); k += 2)
          if (std::minmax({end(k), end(k + 1)}) == std::minmax({a, b}))
            return nodes[own.n_corners + k / 2];
        const auto [entry, is_new] = diagonals.emplace(std::minmax(a, b), mesh.nodes.size());
        if (!is_new)
          return entry->second;

        // A diagonal bulges as the serendipity element does at the centre of its face or its cell.
        Corners    around(nodes.begin(), nodes.begin() + own.n_corners);
        const auto holds = [&](const Corners &corners, const unsigned int p, const unsigned int q) {
          return std::count(corners.begin(), corners.end(), p) *
                   std::count(corners.begin(), corners.end(), q) >
                 0;
        };
        for (const std::string_view digits : own.faces)
          if (const Corners face = picked(nodes.data(), digits); holds(face, a, b))
            around = face;
        const auto middle_of = [&](const auto &values) {
          auto result = (values[a] + values[b]) / 2;
          for (std::size_t k = 0; k < own.edges.size(); k += 2)
            if (holds(around, end(k), end(k + 1)))
              result +=
                (2 * values[nodes[own.n_corners + k / 2]] - values[end(k)] - values[end(k + 1)]) /
                double(around.size());
          return result;
        };
        if (!mesh.node_values.empty())
          {
            mesh.node_values.resize(mesh.nodes.size(), NAN);
            mesh.node_values.push_back(middle_of(mesh.node_values));
          }
        mesh.nodes.push_back(middle_of(mesh.nodes));
        return entry->second;
      }

    private:
      RawMesh                                                      &mesh;
      std::map<std::pair<unsigned int, unsigned int>, unsigned int> diagonals;
    };
  } // namespace

  void cut_into_simplices(RawMesh &mesh)
  {
    const unsigned int highest = mesh.dimension();
    Middles            middles(mesh);
    for (const RawMesh::Cell &cell : std::exchange(mesh.cells, {}))
      {
        const unsigned int dimension = cell.dimension();
        if (cell.n_corners == dimension + 1)
          {
            mesh.cells.push_back(cell);
            continue;
          }
        const Corners nodes(mesh.nodes_of(cell),
                            mesh.nodes_of(cell) + cell.n_corners +
                              (cell.is_quadratic ? topology(cell.shape).edges.size() / 2 : 0));
        const Corners corners(nodes.begin(), nodes.begin() + cell.n_corners);
        const Shape   simplex = dimension == 2 ? Shape::triangle : Shape::tetrahedron;
        for (Corners &piece : dimension == 3 ? cones_of(cell, nodes.data()) :
                              highest == 3   ? fan_of(corners) :
                                               ears_of(corners, mesh.nodes))
          {
            const std::string_view edges = cell.is_quadratic ? topology(simplex).edges : "";
            for (std::size_t k = 0; k < edges.size(); k += 2)
              piece.push_back(middles.between(
                piece[edges[k] - '0'], piece[edges[k + 1] - '0'], cell.shape, nodes));
            mesh.add({simplex, static_cast<unsigned int>(piece.size())},
                     piece.data(),
                     cell.group,
                     cell.number);
          }
      }
  }
} // namespace tideline::files
