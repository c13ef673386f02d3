#ifndef tideline_meshes_polytope_h
#define tideline_meshes_polytope_h

#include <tideline/meshes/mesh.h>

namespace tideline
{
  /** A regular polytope inside the unit sphere: the start of each round mesh. */
  struct Polytope
  {
    /** In the plane a polygon; in space an icosahedron or a cube. */
    Polytope(unsigned int space_dimension, CellShape shape, unsigned int n_polygon_sides);

    /** The factor by which to scale the polytope so that `p` lies on it. */
    double gauge(const Place &p) const;

    /** Cells between copies of the surface, scaled by each of the radii. */
    CoarseMesh layers(const std::vector<double> &radii) const;

    CellShape            shape;
    std::vector<Place>   vertices;
    std::vector<Corners> facets;
  };
} // namespace tideline

#endif
