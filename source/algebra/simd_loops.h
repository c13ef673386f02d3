// Highway compiles this once for each instruction set, and flips the toggle between them.
#if defined(tideline_algebra_simd_loops_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef tideline_algebra_simd_loops_h
#    undef tideline_algebra_simd_loops_h
#  else
#    define tideline_algebra_simd_loops_h
#  endif

#  include "algebra/kernels.h"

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
  HWY_INLINE void for_each(const std::size_t n, const Body &body)
  {
    std::size_t i = 0;
    for (; i + hn::Lanes(Wide<Number>()) <= n; i += hn::Lanes(Wide<Number>()))
      body(Wide<Number>(), i);
    for (; i < n; ++i)
      body(Single<Number>(), i);
  }

  /** As for_each(), and sums what the body returns. Blocks keep long sums of floats accurate. */
  template <typename Number = double, typename Body>
  HWY_INLINE double sum_over(const std::size_t n, const Body &body)
  {
    const Wide<Number> tag;
    double             sum = 0;
    std::size_t        i   = 0;
    while (i + hn::Lanes(tag) <= n)
      {
        auto sums = hn::Zero(tag);
        for (const std::size_t end = std::min(n, i + 4096); i + hn::Lanes(tag) <= end;
             i += hn::Lanes(tag))
          sums = hn::Add(sums, body(tag, i));
        sum += hn::GetLane(hn::SumOfLanes(tag, sums));
      }
    for (; i < n; ++i)
      sum += hn::GetLane(body(Single<Number>(), i));
    return sum;
  }
} // namespace tideline::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
