#ifndef tideline_meshes_point_locator_h
#define tideline_meshes_point_locator_h

#include "meshes/nodal_mesh.h"

#include <memory>

namespace tideline
{
  /** Finds the simplex that holds a point, or comes nearest to it, through a spatial tree. It
   * serves one thread. */
  class PointLocator
  {
  public:
    struct Seat
    {
      /** Of an array over the nodes. Outside the cell it is extrapolated. */
      double value(const double *nodal) const;
      Place  place(const Points &nodal) const;

      std::size_t         cell  = 0;
      const unsigned int *nodes = nullptr;
      std::vector<double> weights;

      /** About how far the point lies from the cell, as if that were straight. */
      double distance = 0;
    };

    /** There must be a cell. `positions` must outlive it. */
    PointLocator(Element element, Connectivity cells, const Points &positions);

    /** Valid until the next call. */
    const Seat &find(const Place &point) const;

    /** Of a cell as if it were straight. */
    Place nearest_in(std::size_t cell, const Place &point) const;

    /** Those whose bounding boxes meet a box. */
    std::vector<std::size_t> cells_near(const Place &low, const Place &high) const;

  private:
    struct Tree;

    /** For a cell as if it were straight: the unit point, and a distance that is zero inside. */
    std::pair<Place, double> look_at(std::size_t cell, const Place &point) const;

    const Element               element;
    const Connectivity          cells;
    const Points               &positions;
    std::shared_ptr<const Tree> tree;

    mutable Seat seat;
  };
} // namespace tideline

#endif
