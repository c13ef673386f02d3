#ifndef tideline_studies_jobs_h
#define tideline_studies_jobs_h

#include <functional>
#include <string>
#include <vector>

namespace tideline
{
  /** Pieces of work that leave their results in files. */
  struct Jobs
  {
    std::vector<std::size_t>         numbers;
    std::function<void(std::size_t)> work;

    /** It is told how the job's process ended, unless that was as it should. */
    std::function<void(std::size_t, const std::string &)> on_end;

    /** Once this is true no job starts, and those that run get SIGTERM. */
    std::function<bool()> interrupted;
  };

  /** Runs each in a fork of this process, so that a crash ends no other. */
  void run_side_by_side(const Jobs &jobs, unsigned int n_at_once);
} // namespace tideline

#endif
