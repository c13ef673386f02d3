#include <tideline/parameters/registry.h>

#include "meshes/lattice.h"

#include <algorithm>

namespace tideline
{
  namespace
  {
    std::string unit_corners(const Mesh::Context &context)
    {
      std::string text;
      for (unsigned int corner = 0; corner <= context.dimension; ++corner)
        for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
          text += std::string(axis > 0   ? ", " :
                              corner > 0 ? "; " :
                                           "") +
                  (axis + 1 == corner ? "1" : "0");
      return text;
    }

    class Simplex : public Mesh
    {
    public:
      Simplex(const Section &section, const Context &context)
        : context(context)
        , corners(section.points("Corners",
                                 unit_corners(context),
                                 context.space_dimension,
                                 "The simplex has these corners, separated by ';'. Its boundary i "
                                 "lies opposite corner i, counted from 0."))
        , count(section.integer("Subdivisions", 1, "Each edge is divided into this many cells.", 1))
        , origin(section.origin("Corners"))
      {
        if (corners.size() != context.dimension + 1)
          section.reject("Corners",
                         "has the wrong number of points; give one more than "
                         "Dimension, separated by ';'");
      }

      CoarseMesh create() const override
      {
        const unsigned int dim = context.dimension;
        if (context.shape != CellShape::simplex && dim > 1)
          throw InputError(context.origin,
                           "this mesh has no hypercubes; set Cell shape to simplex");

        // The part of a lattice where the coordinates descend is a simplex.
        CoarseMesh mesh = make_lattice(std::vector<double>(dim, count), CellShape::simplex, origin);
        const auto weights = [dim, count = count](const Place &p) {
          std::vector<double> result;
          for (unsigned int i = 0; i <= dim; ++i)
            result.push_back(((i == 0 ? count : p[i - 1]) - (i == dim ? 0 : p[i])) / count);
          return result;
        };
        const auto is_outside = [&](const unsigned int vertex) {
          const std::vector<double> w = weights(mesh.vertices[vertex]);
          return *std::min_element(w.begin(), w.end()) < 0;
        };
        mesh.cells.erase(std::remove_if(mesh.cells.begin(),
                                        mesh.cells.end(),
                                        [&](const Corners &cell) {
                                          return std::any_of(cell.begin(), cell.end(), is_outside);
                                        }),
                         mesh.cells.end());
        drop_unused_vertices(mesh);

        mesh.boundary_ids = [lattice = mesh.vertices, weights](const Corners &face) {
          int corner = 0;
          while (std::any_of(face.begin(), face.end(), [&](const unsigned int v) {
            return weights(lattice[v])[corner] != 0;
          }))
            ++corner;
          return std::vector{corner};
        };

        for (Place &vertex : mesh.vertices)
          {
            const std::vector<double> w = weights(std::exchange(vertex, Place()));
            for (unsigned int i = 0; i <= dim; ++i)
              vertex += w[i] * to_place(corners[i]);
          }
        return mesh;
      }

    private:
      const Context                          context;
      const std::vector<std::vector<double>> corners;
      const double                           count;
      const Origin                           origin;
    };

    const Registration<Mesh, Simplex> simplex(
      "simplex",
      "A triangle or a tetrahedron with the given corners.");
  } // namespace
} // namespace tideline
