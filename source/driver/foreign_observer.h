#ifndef tideline_driver_foreign_observer_h
#define tideline_driver_foreign_observer_h

#include <tideline/output/observer.h>

#include <memory>

namespace tideline
{
  /**
   * Wraps a user's observer, so that all processes throw a RunError if it throws on any. If the
   * others are stuck in a message of that observer, the job is aborted with the cause. All
   * processes must call this together.
   */
  std::shared_ptr<Observer> failing_together(const std::string        &name,
                                             std::shared_ptr<Observer> observer,
                                             MPI_Comm                  communicator);
} // namespace tideline

#endif
