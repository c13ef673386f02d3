#ifndef tideline_base_collective_h
#define tideline_base_collective_h

#include <mpi.h>

#include <functional>

namespace tideline
{
  /**
   * Runs work that may fail on some processes only, and that does not communicate. If it throws
   * anywhere, every process throws the first one's error, so that none is left waiting for the
   * others.
   */
  void collectively(MPI_Comm communicator, const std::function<void()> &work);

  /** As collectively(), for work that the first process does alone. */
  void on_first_process(MPI_Comm communicator, const std::function<void()> &work);
} // namespace tideline

#endif
