#include "base/memory.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace tideline
{
  double available_memory()
  {
    double available =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      available = std::min(available, static_cast<double>(limit.rlim_cur));
    // A container's or a batch job's limit.
    for (const char *file :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
      if (double limit = 0; std::ifstream(file) >> limit && limit > 0)
        available = std::min(available, limit);
    return available;
  }

  void check_memory(const double n_cells, const double bytes_per_cell, const Origin &origin)
  {
    if (const double available = available_memory(); n_cells * bytes_per_cell > available)
      throw InputError(origin,
                       fmt::format("{:.3g} cells would need about {:.3g} GB of memory, and "
                                   "{:.3g} GB are available; use a coarser mesh",
                                   n_cells,
                                   n_cells * bytes_per_cell / 1e9,
                                   available / 1e9));
  }
} // namespace tideline
