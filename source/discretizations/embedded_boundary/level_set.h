#ifndef tideline_discretizations_embedded_boundary_level_set_h
#define tideline_discretizations_embedded_boundary_level_set_h

#include "discretizations/embedded_boundary/band.h"

namespace tideline::embedded_boundary
{
  /** At each node: about the distance from a front, negative inside, and cut off beyond a band. */
  using LevelSet = std::vector<double>;

  /** The width, in cells, of a band that suffices for one step. */
  constexpr double transport_width = 5;

  /** The distances themselves. */
  LevelSet make_level_set(const Front &front, const Band &band);

  /** Its zero line, by cubics along the grid's lines. */
  Front zero_line(const CartesianGrid &grid, const LevelSet &levels);

  /**
   * Makes the levels distances again. The nodes on both sides of each vertex keep theirs, so the
   * front stays where it is.
   */
  LevelSet reinitialized(const LevelSet &levels, const Front &front, const Band &band);

  /**
   * Moves the front along its normals, by at most half a cell, with WENO of order 5 and Runge-Kutta
   * of order 3. The shifts are given at the vertices, and are constant along each normal.
   */
  void transport(LevelSet                  &levels,
                 const Front               &front,
                 const Band                &band,
                 const std::vector<double> &shifts);
} // namespace tideline::embedded_boundary

#endif
