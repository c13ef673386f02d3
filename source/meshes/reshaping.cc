#include "meshes/reshaping.h"

#include "meshes/orientation.h"

namespace tideline
{
  namespace
  {
    /** The size of a cell at one of its points. It has a sign unless the cell is on a surface. */
    double stretch_at(const NodalMesh  &mesh,
                      const Points     &places,
                      const std::size_t cell,
                      const Shapes     &shapes)
    {
      const unsigned int   dimension = mesh.element.dimension;
      dealii::Tensor<2, 3> tangents;
      for (unsigned int i = 0; i < mesh.cells.nodes_each; ++i)
        tangents += outer_product(shapes.gradients[i], place_of(places, mesh.cells[cell][i]));
      if (dimension < places.dimension())
        return normal_to({tangents[0], tangents[1]}, dimension).norm();
      for (unsigned int d = dimension; d < 3; ++d)
        tangents[d][d] = 1;
      return determinant(tangents);
    }
  } // namespace

  Points Reshaping::apply_to(const NodalMesh &mesh) const
  {
    Points places = mesh.nodes;
    if (position.empty())
      return places;

    for (unsigned int axis = 0; axis < places.dimension(); ++axis)
      position[axis].evaluate(Arguments().set_reference(mesh.nodes), places.size(), places[axis]);
    for (std::size_t node = 0; node < places.size(); ++node)
      if (!std::isfinite(place_of(places, node).norm()))
        throw InputError(origin,
                         "is not finite at " + mesh.nodes.describe(node) +
                           "; give that point a place of its own with if()");

    const ShapeTable table = mesh.element.tabulate(mesh.element.degree + 1);
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
      for (const Shapes &shapes : table.shapes)
        if (!(stretch_at(mesh, places, cell, shapes) / stretch_at(mesh, mesh.nodes, cell, shapes) >
              0))
          throw InputError(origin,
                           "turns the cell at " + mesh.nodes.describe(mesh.cells[cell][0]) +
                             " flat or inside out; give a map that neither folds nor mirrors the "
                             "mesh, or refine it");
    return places;
  }
} // namespace tideline
