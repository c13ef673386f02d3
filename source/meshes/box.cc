#include "meshes/box.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "formula/compose.h"
#include "meshes/lattice.h"

#include <algorithm>

namespace tideline
{
  Box::Box(const Section &section, const Context &context)
    : lower(section.point("Lower corner",
                          "0",
                          context.dimension,
                          "This corner of the box has the smallest coordinates."))
    , upper(section.point("Upper corner",
                          "1",
                          context.dimension,
                          "This corner of the box has the largest coordinates."))
    , counts(section.point("Subdivisions",
                           "32",
                           context.dimension,
                           "The box has this many cells along each axis."))
    , origin(section.origin("Subdivisions"))
    , context(context)
  {
    if (!std::equal(lower.begin(), lower.end(), upper.begin(), std::less<>()))
      section.reject("Upper corner",
                     "is not above the lower corner on every axis; swap or "
                     "change the values");
    if (!std::all_of(counts.begin(), counts.end(), is_count))
      section.reject("Subdivisions",
                     "holds a value that is not a number of cells; give "
                     "whole numbers from 1");

    std::vector<std::string> axes;
    for (unsigned int axis = 0; axis < context.dimension; ++axis)
      axes.push_back(current_name(axis));
    for (const std::string &name : split(
           section.text("Periodic",
                        "",
                        "The two sides of the box are joined along these axes, such as 'x, y'."),
           ','))
      if (const auto axis = std::find(axes.begin(), axes.end(), lower_case(name));
          axis != axes.end())
        periodic_axes.push_back(axis - axes.begin());
      else
        section.reject("Periodic", "unknown axis " + quote(name) + "; " + suggest(name, axes));
  }

  std::string Box::side_name(const unsigned int side)
  {
    return current_name(side / 2) + (side % 2 == 0 ? "min" : "max");
  }

  CoarseMesh Box::create() const
  {
    CoarseMesh mesh    = make_lattice(counts, context.shape, origin);
    mesh.periodic_axes = periodic_axes;
    for (int side = 0; side < 2 * static_cast<int>(context.dimension); ++side)
      mesh.boundary_names[side] = side_name(side);

    mesh.boundary_ids = [lattice = mesh.vertices, counts = counts](const Corners &face) {
      int side = 0;
      while (!std::all_of(face.begin(), face.end(), [&](const unsigned int v) {
        return lattice[v][side / 2] == side % 2 * counts[side / 2];
      }))
        ++side;
      return std::vector{side};
    };

    for (Place &vertex : mesh.vertices)
      for (unsigned int axis = 0; axis < context.dimension; ++axis)
        {
          const double share = vertex[axis] / counts[axis];
          vertex[axis]       = (1 - share) * lower[axis] + share * upper[axis];
        }
    return mesh;
  }

  namespace
  {
    const Registration<Mesh, Box> box(
      "box",
      "An interval, a rectangle or a brick, with sides xmin, xmax, ymin, ...");
  } // namespace
} // namespace tideline
