#ifndef tideline_output_cell_quality_h
#define tideline_output_cell_quality_h

#include <tideline/discretizations/evaluator.h>

namespace tideline
{
  /** 1 for regular cells and 0 for a flat one. In 1D: the shortest cell over the longest. */
  double worst_quality(const Grid &grid, const Points &positions, MPI_Comm communicator);
} // namespace tideline

#endif
