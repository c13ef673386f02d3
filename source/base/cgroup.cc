#include "base/cgroup.h"

#include "base/text_file.h"

#include <cmath>
#include <fstream>
#include <sstream>

namespace tideline
{
  namespace
  {
    /** The kernel's files do not tell their size. One that is absent is empty. */
    std::string kernel_file(const std::filesystem::path &path)
    {
      std::string text;
      std::getline(std::ifstream(path), text, '\0');
      return text;
    }
  } // namespace

  Cgroup::Cgroup()
    : Cgroup(kernel_file("/proc/self/cgroup"), "/sys/fs/cgroup")
  {}

  Cgroup::Cgroup(std::string membership, std::filesystem::path mount)
    : membership(std::move(membership))
    , mount(std::move(mount))
  {}

  double Cgroup::memory_limit() const
  {
    double least = HUGE_VAL;
    for (const std::filesystem::path &folder : folders("memory"))
      if (double limit = 0; std::istringstream(kernel_file(folder / "memory.max") +
                                               kernel_file(folder / "memory.limit_in_bytes")) >>
                              limit &&
                            limit > 0)
        least = std::min(least, limit);
    return least;
  }

  double Cgroup::core_limit() const
  {
    double least = HUGE_VAL;
    for (const std::filesystem::path &folder : folders("cpu"))
      if (double quota = 0, period = 0;
          std::istringstream(kernel_file(folder / "cpu.max") +
                             kernel_file(folder / "cpu.cfs_quota_us") +
                             kernel_file(folder / "cpu.cfs_period_us")) >>
            quota >> period &&
          quota > 0)
        least = std::min(least, quota / period);
    return least;
  }

  std::vector<std::filesystem::path> Cgroup::folders(const std::string &controller) const
  {
    std::vector<std::filesystem::path> found;
    for (const std::string &line : lines_of(membership))
      {
        // Each is ID:CONTROLLERS:PATH. Version 2 lists no controllers.
        const std::size_t first = line.find(':'), second = line.find(':', first + 1);
        const std::string controllers = line.substr(first + 1, second - first - 1);
        if (second == std::string::npos ||
            (!controllers.empty() &&
             ("," + controllers + ",").find("," + controller + ",") == std::string::npos))
          continue;

        // A batch system limits the job, and runs its tasks below that. A container sees only the
        // top.
        found.push_back(mount / controllers);
        for (const auto &name : std::filesystem::path(line.substr(second + 1)).relative_path())
          found.push_back(found.back() / name);
      }
    return found;
  }
} // namespace tideline
