#ifndef tideline_tests_benchmarks_peer_problem_h
#define tideline_tests_benchmarks_peer_problem_h

#include "driver/problem.h"
#include "parameters/parameters.h"

namespace tideline::benchmark
{
  /** A parameter file's problem, set up for another program's integrator. */
  struct PeerProblem
  {
    PeerProblem(const std::string &file, const std::vector<std::string> &overrides)
      : parameters([&] {
        std::vector<Setting> settings = read_parameter_file(file);
        for (const Setting &setting : read_overrides(overrides))
          settings.push_back(setting);
        return settings;
      }())
      , problem(parameters, MPI_COMM_WORLD)
    {
      parameters.throw_mistakes();
      problem.set_up();
    }

    Parameters    parameters;
    const Problem problem;
  };
} // namespace tideline::benchmark

#endif
