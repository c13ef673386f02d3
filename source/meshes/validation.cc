#include "meshes/validation.h"

#include "meshes/contact.h"
#include "meshes/element.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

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

    struct CellFace
    {
      /** Sorted, after as many zeros as fill the array. */
      std::array<unsigned int, 4> vertices = {};

      /** In a flat mesh of simplices: the side on which the cell lies. */
      bool side = false;

      /** Among the faces of all cells. */
      unsigned int number = 0;
    };

    /** Equal faces end up side by side. */
    std::vector<CellFace> sorted_faces(const CoarseMesh &mesh,
                                       const Element    &element,
                                       const bool        has_sides)
    {
      const auto face_corners  = element.face_nodes();
      const auto for_each_face = [&](const auto &visit) {
        for (const Corners &cell : mesh.cells)
          for (const Corners &corners : face_corners)
            {
              unsigned int last = 0;
              for (const unsigned int i : corners)
                last = std::max(last, cell[i]);
              visit(cell, corners, last);
            }
      };

      // Counting the faces at each last vertex leaves only short runs to sort.
      std::vector<std::ptrdiff_t> starts(mesh.vertices.size() + 1, 0);
      for_each_face(
        [&](const Corners &, const Corners &, const unsigned int last) { ++starts[last]; });
      std::partial_sum(starts.begin(), starts.end(), starts.begin());

      std::vector<CellFace> faces(starts.back());
      unsigned int          number = 0;
      for_each_face([&](const Corners &cell, const Corners &corners, const unsigned int last) {
        CellFace face{{}, false, number++};
        std::transform(corners.begin(),
                       corners.end(),
                       face.vertices.begin(),
                       [&](const unsigned int i) { return cell[i]; });

        // The parity of the order that ends with the opposite corner.
        const unsigned int n = corners.size();
        for (unsigned int j = 0; has_sides && j < n; ++j)
          {
            face.side ^=
              corners[j] > n * (n + 1) / 2 - std::accumulate(corners.begin(), corners.end(), 0U);
            for (unsigned int i = 0; i < j; ++i)
              face.side ^= (corners[i] > corners[j]) != (face.vertices[i] > face.vertices[j]);
          }
        std::sort(face.vertices.begin(), face.vertices.end());
        faces[--starts[last]] = face;
      });
      for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex)
        std::sort(faces.begin() + starts[vertex],
                  faces.begin() + starts[vertex + 1],
                  [](const CellFace &a, const CellFace &b) { return a.vertices < b.vertices; });
      return faces;
    }

    OuterFaces check_faces(const CoarseMesh  &mesh,
                           const Element     &element,
                           const unsigned int space_dimension)
    {
      const bool has_sides = element.is_linear_simplex() && element.dimension == space_dimension;
      const std::vector<CellFace> faces = sorted_faces(mesh, element, has_sides);
      OuterFaces                  is_outer(faces.size(), true);
      for (std::size_t i = 1; i < faces.size(); ++i)
        if (faces[i].vertices == faces[i - 1].vertices)
          {
            // A curve in a plane or in space may branch.
            if (const bool branches = (element.dimension > 1 || space_dimension == 1) &&
                                      i + 1 < faces.size() &&
                                      faces[i + 1].vertices == faces[i].vertices;
                branches || (has_sides && faces[i].side == faces[i - 1].side))
              throw fault_at(mesh,
                             faces[i].vertices.back(),
                             space_dimension,
                             "face",
                             branches ?
                               "belongs to more than two cells; remove the branch or the overlap" :
                               "has two cells on one side, which overlap; mesh again");
            is_outer[faces[i].number] = is_outer[faces[i - 1].number] = false;
          }
      return is_outer;
    }
  } // namespace

  OuterFaces validate_and_orient(CoarseMesh        &mesh,
                                 const unsigned int dimension,
                                 const unsigned int space_dimension)
  {
    const Element       element(dimension, mesh.shape, 1);
    const bool          is_flat = dimension == space_dimension;
    std::vector<Shapes> at_corners;
    for (unsigned int i = 0; i < (element.is_linear_simplex() ? 0 : element.n_nodes()); ++i)
      at_corners.push_back(element.shapes(element.unit_points[i]));
    const Shapes at_center = element.tabulate(1).shapes[0];

    check_indices(mesh, element);
    for (Corners &cell : mesh.cells)
      {
        const double in_middle = squareness(mesh, cell, at_center, dimension, is_flat);
        if (in_middle < 0)
          for (std::size_t i = 0; i < (element.is_linear_simplex() ? 1 : cell.size()); i += 2)
            std::swap(cell[i], cell[i + 1]);

        // A hypercube may have a straight angle, but no reflex one.
        if (!(std::abs(in_middle) > 1e-12) ||
            std::any_of(at_corners.begin(), at_corners.end(), [&](const Shapes &shapes) {
              return !(squareness(mesh, cell, shapes, dimension, is_flat) > -1e-6);
            }))
          throw fault_at(mesh,
                         cell[0],
                         space_dimension,
                         "cell",
                         "is flat or twisted; move its corners, or mesh again");
      }
    OuterFaces is_outer = check_faces(mesh, element, space_dimension);
    if (const std::optional<Place> place = find_unjoined_faces(mesh, dimension, is_outer))
      mesh.warnings.push_back(fmt::format(
        "cells touch at ({:.4g}) but share no face there, so nothing passes between them; unless "
        "that is a crack, join their nodes, as Gmsh's Coherence does",
        fmt::join(&(*place)[0], &(*place)[0] + space_dimension, ", ")));
    return is_outer;
  }
} // namespace tideline
