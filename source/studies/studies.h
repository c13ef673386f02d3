#ifndef tideline_studies_studies_h
#define tideline_studies_studies_h

#include <tideline/driver/simulation.h>

#include "report/report.h"

namespace tideline
{
  /** A study in the making. Each line of its table is shown as soon as it is known. */
  struct StudyResult : Study
  {
    void say(const std::string &line)
    {
      table += line + "\n";
      if (log != nullptr)
        *log << line << std::endl;
    }

    std::ostream *log = nullptr;
    std::string   csv_name;
    std::string   csv;
  };

  struct Convergence
  {
    bool in_time = false;

    /** The rows of the table. Zero: as many as are quick. */
    unsigned int n_levels = 0;

    /** Compare with finer runs even if there is an exact solution. */
    bool ignores_exact = false;
  };

  /** Halves the step or the cells, and gives the errors with their orders. */
  void converge(StudyResult &result, const Simulation::Options &options, const Convergence &kind);

  /** Gives the error and the time of every integrator that applies, at three tolerances. */
  void compare(StudyResult &result, const Simulation::Options &options);

  /** Runs the file as usual and then the study, whose results join those in the folder. */
  void run_study(const Simulation::Options                &options,
                 const std::function<void(StudyResult &)> &study);

  struct Sweep
  {
    /** As given to --vary. */
    std::vector<std::string> variations;

    /** The runs at a time, and the threads of each. With zero jobs, all cores are used. */
    unsigned int n_jobs    = 0;
    unsigned int n_threads = 1;
  };

  /** Runs every combination. Throws a RunError at the end if any failed, or is left to do. */
  void sweep(const Simulation::Options &options, const Sweep &kind);

  /** A page of the manual: which integrator solves what. */
  std::string combinations();
} // namespace tideline

#endif
