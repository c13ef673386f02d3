#ifndef tideline_base_parallel_h
#define tideline_base_parallel_h

#include <cstddef>
#include <functional>

namespace tideline
{
  unsigned int n_threads();

  /**
   * Calls work(i) for each i below n, on deal.II's threads. If some calls throw, the first one's
   * error is thrown, so that even failures do not depend on the threads.
   */
  void in_parallel(std::size_t n, const std::function<void(std::size_t)> &work);
} // namespace tideline

#endif
