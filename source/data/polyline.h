#ifndef tideline_data_polyline_h
#define tideline_data_polyline_h

#include <tideline/meshes/mesh.h>

namespace tideline::data
{
  /** Points in the plane, joined by straight lines. A closed one ends with its first point. */
  using Polyline = std::vector<Place>;

  double length_of(const Polyline &line);

  /** Positive if it runs anticlockwise. An open one is closed by its chord. */
  double area_of(const Polyline &line);

  /** The unit normal at a point, to the right. */
  Place normal_at(const Polyline &line, std::size_t i);

  double distance_to_segment(const Place &point, const Place &a, const Place &b);

  /** `n` pieces of equal length. */
  Polyline divided(const Polyline &line, std::size_t n);

  /** Few points that keep within `tolerance` of the line, and are about `spacing` apart at most. */
  Polyline coarsened(const Polyline &line, double spacing, double tolerance);

  /** Shifts a line along its normals until it has this area. The ends of an open one stay. */
  void set_area(Polyline &line, double area);
} // namespace tideline::data

#endif
