#ifndef tideline_base_memory_h
#define tideline_base_memory_h

#include <tideline/base/errors.h>

namespace tideline
{
  /** In bytes: that of the machine, or the limit of the process. */
  double available_memory();

  /** What a run needs for a cell of the simplest mesh. */
  constexpr double min_bytes_per_cell = 1000;

  /** Refuses a mesh before it is built, if it would not fit into memory. */
  void check_memory(double n_cells, double bytes_per_cell, const Origin &origin);
} // namespace tideline

#endif
