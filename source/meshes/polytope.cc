#include "meshes/polytope.h"

#include <algorithm>
#include <cmath>

namespace tideline
{
  namespace
  {
    void make_cube(Polytope &cube)
    {
      for (unsigned int v = 0; v < 8; ++v)
        cube.vertices.push_back(to_place({(v & 1) - 0.5, (v >> 1 & 1) - 0.5, (v >> 2) - 0.5}));
      cube.facets = {
        {0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}};
    }

    void make_icosahedron(Polytope &solid)
    {
      const double golden = (1 + std::sqrt(5.)) / 2;
      for (unsigned int axis = 0; axis < 3; ++axis)
        for (const double a : {-1., 1.})
          for (const double b : {-golden, golden})
            {
              Place &vertex          = solid.vertices.emplace_back();
              vertex[axis]           = a;
              vertex[(axis + 1) % 3] = b;
            }

      // Edges have length 2, and other pairs are further apart than 3.
      const auto is_edge = [&](const unsigned int a, const unsigned int b) {
        return (solid.vertices[a] - solid.vertices[b]).norm() < 3;
      };
      for (unsigned int c = 0; c < solid.vertices.size(); ++c)
        for (unsigned int b = 0; b < c; ++b)
          for (unsigned int a = 0; a < b; ++a)
            if (is_edge(a, b) && is_edge(b, c) && is_edge(a, c))
              solid.facets.push_back({a, b, c});
    }
  } // namespace

  Polytope::Polytope(const unsigned int space_dimension,
                     const CellShape    shape,
                     const unsigned int n_polygon_sides)
    : shape(shape)
  {
    if (space_dimension == 1)
      {
        vertices = {to_place({-1}), to_place({1})};
        facets   = {{0}, {1}};
      }
    else if (space_dimension == 2)
      for (unsigned int i = 0; i < n_polygon_sides; ++i)
        {
          const double angle = 2 * M_PI * i / n_polygon_sides;
          vertices.push_back(to_place({std::cos(angle), std::sin(angle)}));
          facets.push_back({i, (i + 1) % n_polygon_sides});
        }
    else if (shape == CellShape::hypercube)
      make_cube(*this);
    else
      make_icosahedron(*this);

    for (Place &vertex : vertices)
      vertex /= vertex.norm();
  }

  double Polytope::gauge(const Place &p) const
  {
    double result = 0;
    for (const Corners &facet : facets)
      {
        Place center;
        for (const unsigned int vertex : facet)
          center += vertices[vertex] / double(facet.size());
        result = std::max(result, p * center / center.norm_square());
      }
    return result;
  }

  CoarseMesh Polytope::layers(const std::vector<double> &radii) const
  {
    CoarseMesh mesh;
    mesh.shape = shape;
    for (const double radius : radii)
      for (const Place &vertex : vertices)
        mesh.vertices.push_back(radius * vertex);

    const unsigned int n = vertices.size();
    for (unsigned int layer = 0; layer + 1 < radii.size(); ++layer)
      for (const Corners &facet : facets)
        {
          Corners prism;
          for (const unsigned int level : {layer, layer + 1})
            for (const unsigned int vertex : facet)
              prism.push_back(level * n + vertex);

          // Runs of neighbours in this list cut the prism into simplices. They match next door,
          // because triangular facets list their corners in order.
          const auto size = static_cast<std::ptrdiff_t>(
            shape == CellShape::hypercube ? prism.size() : facet.size() + 1);
          for (auto first = prism.begin(); first + size <= prism.end(); ++first)
            mesh.cells.emplace_back(first, first + size);
        }
    return mesh;
  }
} // namespace tideline
