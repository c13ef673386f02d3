// Highway compiles this once for each instruction set, and flips the toggle between them.
#if defined(tideline_algebra_simd_loops_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef tideline_algebra_simd_loops_h
#    undef tideline_algebra_simd_loops_h
#  else
#    define tideline_algebra_simd_loops_h
#  endif

#  include "algebra/kernels.h"
#  include "base/parallel.h"

#  include <hwy/cache_control.h>
#  include <hwy/highway.h>

#  include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace tideline::kernels::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  template <typename Number>
  using Wide = hn::CappedTag<Number, slice_height>;

  template <typename Number>
  using Single = hn::CappedTag<Number, 1>;

  /** Calls body(tag, i) on whole registers, then on the entries left over. */
  template <typename Number = double, typename Body>
  HWY_INLINE void for_each_in(std::size_t i, const std::size_t end, const Body body)
  {
    for (; i + hn::Lanes(Wide<Number>()) <= end; i += hn::Lanes(Wide<Number>()))
      body(Wide<Number>(), i);
    for (; i < end; ++i)
      body(Single<Number>(), i);
  }

  /** The same from 0 to n, on several threads. */
  template <typename Number = double, typename Body>
  HWY_INLINE void for_each(const std::size_t n, const Body &body)
  {
    in_ranges(n, [&](const std::size_t first, const std::size_t end) HWY_ATTR {
      for_each_in<Number>(first, end, body);
    });
  }

  /** As for_each(), and sums what the body returns. Blocks keep long sums of floats accurate. */
  template <typename Number = double, typename Body>
  HWY_INLINE double sum_over(const std::size_t n, const Body &shared_body)
  {
    return sum_in_blocks(n, [&](std::size_t i, const std::size_t end) HWY_ATTR {
      // Two sums hide the latency of an addition.
      const Body         body = shared_body;
      const Wide<Number> tag;
      auto               even = hn::Zero(tag), odd = even;
      for (; i + 2 * hn::Lanes(tag) <= end; i += 2 * hn::Lanes(tag))
        {
          even = hn::Add(even, body(tag, i));
          odd  = hn::Add(odd, body(tag, i + hn::Lanes(tag)));
        }
      double sum = hn::GetLane(hn::SumOfLanes(tag, hn::Add(even, odd)));
      for (; i < end; ++i)
        sum += hn::GetLane(body(Single<Number>(), i));
      return sum;
    });
  }
} // namespace tideline::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
