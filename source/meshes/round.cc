#include <tideline/parameters/registry.h>

#include "meshes/polytope.h"

#include <cmath>
#include <numeric>

namespace tideline
{
  namespace
  {
    class Round : public Mesh
    {
    protected:
      Round(const Section &section, const Context &context)
        : context(context)
        , center(to_place(section.point("Center",
                                        "0",
                                        context.space_dimension,
                                        "The shape has its middle at this point.")))
      {}

      const Context context;
      const Place   center;
    };

    class Sphere : public Round
    {
    public:
      Sphere(const Section &section, const Context &context)
        : Round(section, context)
        , radius(section.real("Radius",
                              "1",
                              "The circle or the sphere has this radius.",
                              Section::positive))
      {}

      CoarseMesh create() const override
      {
        context.require_codimension(1);
        const Polytope polytope(context.space_dimension, context.shape, 12);
        CoarseMesh     mesh = polytope.layers({1});
        mesh.cells          = polytope.facets;
        mesh.curve          = [center = center, radius = radius](const Place &p) {
          return center + radius / p.norm() * p;
        };
        return mesh;
      }

    private:
      const double radius;
    };

    class Ball : public Round
    {
    public:
      Ball(const Section &section, const Context &context)
        : Round(section, context)
        , radius(
            section.real("Radius", "1", "The disc or the ball has this radius.", Section::positive))
      {}

      CoarseMesh create() const override
      {
        CoarseMesh mesh =
          context.shape == CellShape::simplex || context.dimension == 1 ? cones() : around_cube();
        mesh.boundary_names = {{0, "outer"}};
        mesh.curve = [unit = mesh.curve, center = center, radius = radius](const Place &p) {
          return center + radius * unit(p);
        };
        return mesh;
      }

    private:
      /** A simplex from each facet to the middle, straight there and round outside. */
      CoarseMesh cones() const
      {
        const Polytope polytope(context.dimension, CellShape::simplex, 6);
        CoarseMesh     mesh = polytope.layers({1});
        mesh.vertices.emplace_back();
        for (const Corners &facet : polytope.facets)
          mesh.cells.emplace_back(facet).push_back(polytope.vertices.size());
        mesh.curve = [polytope](const Place &p) {
          const double s = polytope.gauge(p);
          return s == 0 ? p : (1 - s * s + s * s * s / p.norm()) * p;
        };
        return mesh;
      }

      /** A straight cube, and a layer that leads from it to the sphere. */
      CoarseMesh around_cube() const
      {
        constexpr double core = 0.5;
        const Polytope   polytope(context.dimension, CellShape::hypercube, 4);
        CoarseMesh       mesh = polytope.layers({core, 1});
        mesh.cells.push_back(context.dimension == 2 ? Corners{0, 1, 3, 2} :
                                                      Corners{0, 1, 2, 3, 4, 5, 6, 7});
        mesh.curve = [polytope](const Place &p) {
          const double s     = polytope.gauge(p);
          const double share = (s - core) / (1 - core);
          return share <= 0 ? p : ((1 - share) * core / s + share / p.norm()) * p;
        };
        return mesh;
      }

      const double radius;
    };

    class Shell : public Round
    {
    public:
      Shell(const Section &section, const Context &context)
        : Round(section, context)
        , inner(section.real("Inner radius", "0.5", "The hole has this radius.", Section::positive))
        , outer(section.real("Outer radius",
                             "1",
                             "The outer boundary has this radius.",
                             Section::positive))
      {
        if (outer <= inner)
          section.reject("Outer radius",
                         "is not above the inner radius; swap or change the values");
      }

      CoarseMesh create() const override
      {
        context.require_codimension(0);

        // Layers thicken outwards, so that cells are about as deep as wide.
        const Polytope polytope(context.dimension, context.shape, 12);
        const double   width =
          (polytope.vertices[polytope.facets[0][0]] - polytope.vertices[polytope.facets[0].back()])
            .norm();
        const double n_layers =
          context.dimension == 1 ? 1 : std::max(1., std::round(std::log(outer / inner) / width));
        std::vector<double> radii(static_cast<std::size_t>(n_layers) + 1, outer);
        for (unsigned int layer = 0; layer < n_layers; ++layer)
          radii[layer] = inner * std::pow(outer / inner, layer / n_layers);

        CoarseMesh mesh     = polytope.layers(radii);
        mesh.boundary_names = {{0, "inner"}, {1, "outer"}};
        mesh.boundary_ids   = [n = polytope.vertices.size()](const Corners &face) {
          return std::vector{face[0] < n ? 0 : 1};
        };
        mesh.curve = [polytope, center = center](const Place &p) {
          return center + polytope.gauge(p) / p.norm() * p;
        };
        return mesh;
      }

    private:
      const double inner;
      const double outer;
    };

    const Registration<Mesh, Sphere> sphere("sphere",
                                            "A circle in the plane, or the surface of a ball.");
    const Registration<Mesh, Ball>   ball("ball", "A disc or a ball, with the boundary outer.");
    const Registration<Mesh, Shell>  shell(
      "shell",
      "An annulus or a hollow ball, with the boundaries inner and outer.");
  } // namespace
} // namespace tideline
