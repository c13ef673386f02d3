#ifndef tideline_app_command_line_h
#define tideline_app_command_line_h

#include "parameters/parameter_file.h"

namespace tideline
{
  struct CommandLine
  {
    enum class Command
    {
      run,
      check,
      list,
      parameters,
      help,
      version
    };

    /** Throws an InputError at bad usage. */
    CommandLine(int argc, const char *const *argv);

    static std::string usage();

    Command               command = Command::run;
    std::filesystem::path file;
    std::vector<Setting>  overrides;
    int                   n_threads = 1;
    bool                  quiet     = false;
  };
} // namespace tideline

#endif
