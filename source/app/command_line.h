#ifndef tideline_app_command_line_h
#define tideline_app_command_line_h

#include <tideline/driver/simulation.h>

#include "studies/studies.h"

namespace tideline
{
  struct CommandLine
  {
    enum class Command
    {
      run,
      check,
      converge,
      compare,
      sweep,
      combinations,
      list,
      parameters,
      new_example,
      help,
      version
    };

    /** Throws an InputError at bad usage. */
    CommandLine(int argc, const char *const *argv);

    static std::string usage();

    Command             command = Command::run;
    Simulation::Options options;
    Convergence         convergence;
    Sweep               sweep;
    std::string         example;
    std::optional<int>  n_threads;
    bool                quiet = false;
  };
} // namespace tideline

#endif
