#ifndef tideline_studies_sweep_results_h
#define tideline_studies_sweep_results_h

#include "studies/variation.h"

namespace tideline
{
  /** How one run of a sweep stands, as its folder tells. */
  struct Outcome
  {
    static Outcome read(const std::filesystem::path &folder);

    /** Whether running it again would add nothing. */
    bool has_ended() const { return status == "finished" || status == "failed"; }

    /** waiting, finished, failed or interrupted. */
    std::string              status = "waiting";
    std::string              message;
    std::vector<std::string> warnings;

    /** The last row of statistics.csv, each field with the name of its column. */
    std::vector<std::pair<std::string, std::string>> figures;
  };

  /** Relative to the sweep's folder. Its number is that of the run's row, from one. */
  std::filesystem::path folder_of_run(std::size_t run, std::size_t n_runs);

  /** Writes sweep.csv and report.html. */
  void write_sweep_results(const std::filesystem::path &folder,
                           const std::string           &title,
                           const Combinations          &combinations,
                           const std::vector<Outcome>  &outcomes);
} // namespace tideline

#endif
