#include "base/parallel.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <exception>
#include <vector>

namespace tideline
{
  unsigned int n_threads()
  {
    return dealii::MultithreadInfo::n_threads();
  }

  void in_parallel(const std::size_t n, const std::function<void(std::size_t)> &work)
  {
    if (n < 2 || n_threads() == 1)
      {
        for (std::size_t i = 0; i < n; ++i)
          work(i);
        return;
      }

    std::vector<std::exception_ptr> errors(n);
    const auto                      work_on = [&](const std::size_t first, const std::size_t last) {
      for (std::size_t i = first; i < last; ++i)
        try
          {
            work(i);
          }
        catch (...)
          {
            errors[i] = std::current_exception();
          }
    };
    dealii::parallel::apply_to_subranges(std::size_t(0), n, work_on, 1);
    for (const std::exception_ptr &error : errors)
      if (error)
        std::rethrow_exception(error);
  }
} // namespace tideline
