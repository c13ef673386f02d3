#ifndef tideline_base_cgroup_h
#define tideline_base_cgroup_h

#include <filesystem>
#include <vector>

namespace tideline
{
  /** The limits that a container or a batch system sets, in version 1 or 2 of Linux's cgroups. */
  class Cgroup
  {
  public:
    /** That of this process. */
    Cgroup();

    /** `membership` is as in /proc/self/cgroup, and `mount` is where the groups' folders are. */
    Cgroup(std::string membership, std::filesystem::path mount);

    /** In bytes, and in cores. Each is infinite if there is no limit. */
    double memory_limit() const;
    double core_limit() const;

  private:
    /** Those of the group, and of all above it. */
    std::vector<std::filesystem::path> folders(const std::string &controller) const;

    const std::string           membership;
    const std::filesystem::path mount;
  };
} // namespace tideline

#endif
