#include "base/memory.h"

#include "base/text_file.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace tideline
{
  namespace
  {
    /** The kernel's files do not tell their size. */
    std::string kernel_file(const std::filesystem::path &path)
    {
      std::string text;
      std::getline(std::ifstream(path), text, '\0');
      return text;
    }
  } // namespace

  double available_memory()
  {
    double available =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      available = std::min(available, static_cast<double>(limit.rlim_cur));
    return std::min(available,
                    cgroup_memory_limit(kernel_file("/proc/self/cgroup"), "/sys/fs/cgroup"));
  }

  double cgroup_memory_limit(const std::string &membership, const std::filesystem::path &mount)
  {
    double least = HUGE_VAL;
    for (const std::string &line : lines_of(membership))
      {
        // Each is ID:CONTROLLERS:PATH. Version 2 lists no controllers.
        const std::size_t first = line.find(':'), second = line.find(':', first + 1);
        const std::string controllers = line.substr(first + 1, second - first - 1);
        const bool        is_unified  = controllers.empty();
        if (second == std::string::npos ||
            (!is_unified && ("," + controllers + ",").find(",memory,") == std::string::npos))
          continue;

        // A batch system limits the job, and runs its tasks below that. A container sees only the
        // top.
        for (auto group = std::filesystem::path(line.substr(second + 1)).relative_path();;
             group      = group.parent_path())
          {
                 const std::string text = kernel_file(
              mount / controllers / group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
                 if (const auto limit = double(std::strtoull(text.c_str(), nullptr, 10)); limit > 0)
              least = std::min(least, limit);
            if (group.empty())
              break;
          }
      }
    return least;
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
