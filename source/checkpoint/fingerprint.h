#ifndef tideline_checkpoint_fingerprint_h
#define tideline_checkpoint_fingerprint_h

#include "checkpoint/record.h"
#include "discretizations/discretization.h"
#include "parameters/parameters.h"

namespace tideline
{
  /**
   * Tells whether a checkpoint belongs to a problem. Keys alone cannot: a file, a definition or a
   * plugin may change behind them. So the nodes and their paths are compared too. Each check throws
   * an InputError that names what has changed, on all processes.
   */
  struct Fingerprint
  {
    void save(Record &record, double time) const;

    /** Returns a warning for each changed key with which the run can go on. */
    std::vector<std::string> check_keys(const Record &record) const;

    void check_mesh(const Record &record) const;

    /** Call once the motion has loaded its own part. */
    void check_motion(const Record &record) const;

    Parameters           &parameters;
    const Discretization &discretization;
    const Motion         &motion;
    const double          start;
    MPI_Comm              communicator;
  };
} // namespace tideline

#endif
