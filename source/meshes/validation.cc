#include "meshes/validation.h"

#include "meshes/element.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace tideline
{
  namespace
  {
    InputError fault_at(const CoarseMesh  &mesh,
                        const unsigned int vertex,
                        const unsigned int space_dimension,
                        const std::string &what,
                        const std::string &fault)
    {
      const Place                &place       = mesh.vertices[vertex];
      const std::array<double, 3> coordinates = {place[0], place[1], place[2]};
      return {
        mesh.origin,
        fmt::format("the {} at ({:.4g}) {}",
                    what,
                    fmt::join(coordinates.begin(), coordinates.begin() + space_dimension, ", "),
                    fault)};
    }

    /** The volume that the cell's tangents span, over the product of their lengths. */
    double squareness(const CoarseMesh  &mesh,
                      const Corners     &cell,
                      const Shapes      &shapes,
                      const unsigned int dimension,
                      const bool         is_flat)
    {
      dealii::Tensor<2, 3> tangents;
      for (std::size_t i = 0; i < cell.size(); ++i)
        tangents +=
          outer_product(shapes.gradients[i], mesh.vertices[cell[i]] - mesh.vertices[cell[0]]);
      for (unsigned int d = 0; d < dimension; ++d)
        tangents[d] /= tangents[d].norm();
      if (!is_flat)
        return (dimension == 1 ? tangents[0] : cross_product_3d(tangents[0], tangents[1])).norm();
      for (unsigned int d = dimension; d < 3; ++d)
        tangents[d][d] = 1;
      return determinant(tangents);
    }

    /** A mesh plugin may get anything wrong. */
    void check_indices(const CoarseMesh &mesh, const Element &element)
    {
      const auto refuse = [&](const std::string &fault) {
        throw InputError(mesh.origin, fault + "; correct the plugin that makes this mesh");
      };
      if (mesh.cells.empty())
        refuse("there are no cells");
      std::vector<bool> is_used(mesh.vertices.size(), false);
      for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        {
          if (mesh.cells[cell].size() != element.n_corners())
            refuse(fmt::format("cell {} has {} corners, but its shape has {}",
                               cell,
                               mesh.cells[cell].size(),
                               element.n_corners()));
          for (const unsigned int vertex : mesh.cells[cell])
            if (vertex < is_used.size())
              is_used[vertex] = true;
            else
              refuse(fmt::format(
                "cell {} names vertex {}, but there are only {}", cell, vertex, is_used.size()));
        }
      if (const auto unused = std::find(is_used.begin(), is_used.end(), false);
          unused != is_used.end())
        refuse(fmt::format("vertex {} is in no cell", unused - is_used.begin()));
    }

    void check_faces(const CoarseMesh  &mesh,
                     const Element     &element,
                     const unsigned int space_dimension)
    {
      // Each face with its cell, and in a flat mesh of simplices with the side on which that lies.
      const bool has_sides    = element.is_linear_simplex() && element.dimension == space_dimension;
      const auto face_corners = element.face_nodes();
      std::vector<std::pair<std::array<unsigned int, 4>, bool>> faces;
      for (const Corners &cell : mesh.cells)
        for (const Corners &corners : face_corners)
          {
            auto &[face, side] = faces.emplace_back();
            std::transform(corners.begin(), corners.end(), face.begin(), [&](const unsigned int i) {
              return cell[i];
            });

            // The parity of the order that ends with the opposite corner.
            const unsigned int n = corners.size();
            for (unsigned int j = 0; has_sides && j < n; ++j)
              {
                side ^= corners[j] >
                        n * (n + 1) / 2 - std::accumulate(corners.begin(), corners.end(), 0U);
                for (unsigned int i = 0; i < j; ++i)
                  side ^= (corners[i] > corners[j]) != (face[i] > face[j]);
              }
            std::sort(face.begin(), face.end());
          }
      std::sort(faces.begin(), faces.end());
      for (std::size_t i = 1; i < faces.size(); ++i)
        if (const bool branches = i + 1 < faces.size() && faces[i + 1].first == faces[i - 1].first;
            branches || (has_sides && faces[i] == faces[i - 1]))
          throw fault_at(mesh,
                         faces[i].first.back(),
                         space_dimension,
                         "face",
                         branches ?
                           "belongs to more than two cells; remove the branch or the overlap" :
                           "has two cells on one side, which overlap; mesh again");
    }
  } // namespace

  void validate_and_orient(CoarseMesh        &mesh,
                           const unsigned int dimension,
                           const unsigned int space_dimension)
  {
    const Element       element(dimension, mesh.shape, 1);
    const bool          is_flat = dimension == space_dimension;
    std::vector<Shapes> at_corners;
    for (unsigned int i = 0; i < (element.is_linear_simplex() ? 1 : element.n_nodes()); ++i)
      at_corners.push_back(element.shapes(element.unit_points[i]));
    const Shapes at_center = element.tabulate(1).shapes[0];

    check_indices(mesh, element);
    for (Corners &cell : mesh.cells)
      {
        if (squareness(mesh, cell, at_center, dimension, is_flat) < 0)
          for (std::size_t i = 0; i < (element.is_linear_simplex() ? 1 : cell.size()); i += 2)
            std::swap(cell[i], cell[i + 1]);

        // A hypercube may have a straight angle, but no reflex one.
        if (!(squareness(mesh, cell, at_center, dimension, is_flat) > 1e-12) ||
            std::any_of(at_corners.begin(), at_corners.end(), [&](const Shapes &shapes) {
              return !(squareness(mesh, cell, shapes, dimension, is_flat) > -1e-6);
            }))
          throw fault_at(mesh,
                         cell[0],
                         space_dimension,
                         "cell",
                         "is flat or twisted; move its corners, or mesh again");
      }
    check_faces(mesh, element, space_dimension);
  }
} // namespace tideline
