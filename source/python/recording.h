#ifndef tideline_python_recording_h
#define tideline_python_recording_h

#include <tideline/driver/simulation.h>

namespace tideline::python
{
  /** The solution at one time. */
  struct Frame
  {
    double time = 0;

    /** The columns of nodes.csv. */
    Columns nodes;

    /** The rows of that table, cell by cell. */
    std::vector<std::int32_t> cell_nodes;
    unsigned int              nodes_per_cell = 1;
  };

  /** All that Python gets of a run. The tables have the form of statistics.csv. */
  struct Recording
  {
    Summary              summary;
    std::string          statistics;
    std::optional<Frame> last;

    /** At the times that were asked for, as far as the run has come. */
    std::string        samples;
    std::vector<Frame> frames;
  };

  /** Runs on one process. The `times` ascend. Throws an InputError. */
  Recording record_run(const Simulation::Options &options, const std::vector<double> &times);
} // namespace tideline::python

#endif
