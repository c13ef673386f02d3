#include "base/memory.h"

#include "base/cgroup.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

namespace tideline
{
  double available_memory()
  {
    double available =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      available = std::min(available, static_cast<double>(limit.rlim_cur));
    return std::min(available, Cgroup().memory_limit());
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
