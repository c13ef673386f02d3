#ifndef tideline_base_parallel_h
#define tideline_base_parallel_h

#include <cstddef>
#include <functional>

namespace tideline
{
  /** The threads that this one may share its work with. It is 1 inside shared work. */
  unsigned int n_threads();

  /** Those in the process's affinity, within the quota of its cgroup. */
  unsigned int n_usable_cores();

  /**
   * Calls work(i) for each i below n, on deal.II's threads. If some calls throw, the first one's
   * error is thrown, so that even failures do not depend on the threads.
   */
  void in_parallel(std::size_t n, const std::function<void(std::size_t)> &work);

  /** A block of so many entries of a vector takes about as long as handing it to another thread. */
  constexpr std::size_t vector_block = 4096;

  namespace internal
  {
    using RangeWork = std::function<void(std::size_t, std::size_t)>;
    using RangeSum  = std::function<double(std::size_t, std::size_t)>;

    /** A thread pays from this many blocks on. */
    constexpr std::size_t blocks_per_thread = 2;

    void   in_ranges(std::size_t n, std::size_t block, const RangeWork &work);
    double sum_in_blocks(std::size_t n, std::size_t block, const RangeSum &sum);
  } // namespace internal

  /**
   * Calls work(first, end) on ranges of whole blocks that make up [0, n), one for each thread that
   * pays. The work must not name a thread_local of its caller.
   */
  template <typename Work>
  void in_ranges(const std::size_t n, const Work &work, const std::size_t block = vector_block)
  {
    if (n < 2 * internal::blocks_per_thread * block)
      work(0, n);
    else
      internal::in_ranges(n, block, std::cref(work));
  }

  /** Adds up sum(first, end) over all blocks in their order, so that threads change no bit. */
  template <typename Sum>
  double sum_in_blocks(const std::size_t n, const Sum &sum, const std::size_t block = vector_block)
  {
    return n <= block ? sum(0, n) : internal::sum_in_blocks(n, block, std::cref(sum));
  }
} // namespace tideline

#endif
