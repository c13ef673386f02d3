#ifndef tideline_discretizations_embedded_boundary_polygon_h
#define tideline_discretizations_embedded_boundary_polygon_h

#include <tideline/base/errors.h>

#include "discretizations/embedded_boundary/cartesian_grid.h"

namespace tideline::embedded_boundary
{
  /** A closed polygon in either orientation. Its last corner may repeat the first. */
  class Polygon
  {
  public:
    /** Throws an InputError at `origin` if it has no area, or crosses itself. */
    Polygon(std::vector<Point> corners, const Origin &origin);

    bool contains(const Point &point) const;

  private:
    std::size_t layer_of(double y) const;

    /** Those of the side after a corner. */
    std::pair<Point, Point> ends(const std::size_t side) const
    {
      return {corners[side], corners[(side + 1) % corners.size()]};
    }

    void refuse_crossings(const Origin &origin) const;

    std::vector<Point> corners;
    double             bottom = 0;
    double             top    = 0;

    /** The sides that reach into each of some horizontal layers. */
    std::vector<std::vector<unsigned int>> layers;
  };
} // namespace tideline::embedded_boundary

#endif
