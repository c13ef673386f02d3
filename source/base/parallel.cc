#include "base/parallel.h"

#include "base/cgroup.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <sched.h>

#include <cfenv>
#include <exception>
#include <numeric>
#include <thread>
#include <vector>

namespace tideline
{
  namespace
  {
    /** A thread that waited within shared work could take up more of it, on the same scratch. */
    thread_local bool has_share = false;
  } // namespace

  unsigned int n_threads()
  {
    return has_share ? 1 : dealii::MultithreadInfo::n_threads();
  }

  unsigned int n_usable_cores()
  {
    cpu_set_t    cores;
    const double n = sched_getaffinity(0, sizeof(cores), &cores) == 0 ?
                       CPU_COUNT(&cores) :
                       std::thread::hardware_concurrency();
    return static_cast<unsigned int>(std::max(std::min(n, Cgroup().core_limit()), 1.));
  }

  void in_parallel(const std::size_t n, const std::function<void(std::size_t)> &work)
  {
    if (n < 2 || n_threads() == 1)
      {
        for (std::size_t i = 0; i < n; ++i)
          work(i);
        return;
      }

    // All threads must treat subnormal numbers as this one does.
    std::fenv_t of_caller;
    std::fegetenv(&of_caller);
    std::vector<std::exception_ptr> errors(n);
    const auto                      work_on = [&](const std::size_t first, const std::size_t last) {
      std::fenv_t own;
      std::fegetenv(&own);
      std::fesetenv(&of_caller);
      has_share = true;
      for (std::size_t i = first; i < last; ++i)
        try
          {
            work(i);
          }
        catch (...)
          {
            errors[i] = std::current_exception();
          }
      has_share = false;
      std::fesetenv(&own);
    };
    dealii::parallel::apply_to_subranges(std::size_t(0), n, work_on, 1);
    for (const std::exception_ptr &error : errors)
      if (error)
        std::rethrow_exception(error);
  }

  void internal::in_ranges(const std::size_t n, const std::size_t block, const RangeWork &work)
  {
    const std::size_t n_blocks = (n + block - 1) / block;
    const std::size_t n_ranges =
      std::clamp<std::size_t>(n_blocks / blocks_per_thread, 1, n_threads());
    const auto work_on = [&](const std::size_t range) {
      work(range * n_blocks / n_ranges * block,
           std::min((range + 1) * n_blocks / n_ranges * block, n));
    };
    in_parallel(n_ranges, std::cref(work_on));
  }

  double internal::sum_in_blocks(const std::size_t n, const std::size_t block, const RangeSum &sum)
  {
    std::vector<double> sums((n + block - 1) / block);
    tideline::in_ranges(
      n,
      [&](std::size_t first, const std::size_t end) {
        for (; first < end; first += block)
          sums[first / block] = sum(first, std::min(first + block, end));
      },
      block);
    return std::accumulate(sums.begin(), sums.end(), 0.);
  }
} // namespace tideline
