#ifndef tideline_interop_curved_cells_h
#define tideline_interop_curved_cells_h

#include <tideline/meshes/own_mesh.h>

#include "meshes/element.h"

#include <deal.II/numerics/rtree.h>

namespace tideline
{
  /**
   * Curves cells of which some edges, faces or interiors lie on manifolds. Each such part adds how
   * far its manifold lies off what its own edges and faces give, and that bulge fades towards the
   * cell's other corners. On hypercubes this is Gordon and Hall's transfinite interpolation.
   */
  class CurvedCells
  {
  public:
    /** Gives a manifold's point between some vertices, from their weights. */
    using Manifold = std::function<Place(const std::vector<Place> &, const std::vector<double> &)>;

    struct Part
    {
      /** They are sorted. */
      Corners      corners;
      unsigned int manifold;
    };

    /** `parts` has the curved ones of each cell. */
    CurvedCells(const OwnMesh                 &mesh,
                std::vector<Manifold>          manifolds,
                std::vector<std::vector<Part>> parts);

    /** As CoarseMesh::curve. */
    Place place(const Place &straight) const;

  private:
    /** A point, by the vertices that have a weight at it. */
    using Weights = std::map<unsigned int, double>;

    /** The cell that holds a point of the straight mesh, and the point in it. */
    std::pair<unsigned int, Weights> locate(const Place &straight) const;

    Place blend(unsigned int cell, const Weights &point) const;

    /** The point between the straight corners, and the bulges of the parts with fewer corners. */
    Place blend_borders(unsigned int cell, const Weights &point) const;

    const Element                        linear;
    const std::vector<Place>             vertices;
    const std::vector<Corners>           cells;
    const std::vector<Manifold>          manifolds;
    const std::vector<std::vector<Part>> parts;

    dealii::RTree<std::pair<dealii::BoundingBox<3>, unsigned int>> boxes;
  };
} // namespace tideline

#endif
