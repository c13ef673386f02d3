#include "algebra/kernels.h"

#include <algorithm>
#include <array>
#include <limits>
#include <mutex>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/kernels.cc"
#include <hwy/foreach_target.h>

#include "algebra/simd_loops.h"

HWY_BEFORE_NAMESPACE();
namespace tideline::kernels::HWY_NAMESPACE
{
  void combine_range(std::size_t       first,
                     const std::size_t n,
                     const Term       *terms,
                     const std::size_t n_terms,
                     double           *dst,
                     const double     *divisors)
  {
    const auto store = [=](const auto tag, const std::size_t i, const auto sum) HWY_ATTR {
      hn::StoreU(
        divisors != nullptr ? hn::Div(sum, hn::LoadU(tag, divisors + i)) : sum, tag, dst + i);
    };

    // Several registers share the loads of each term's factor and address.
    const Wide<double> wide;
    const std::size_t  lanes = hn::Lanes(wide);
    for (; first + 4 * lanes <= n; first += 4 * lanes)
      {
        auto a = hn::Zero(wide), b = a, c = a, d = a;
        for (std::size_t k = 0; k < n_terms; ++k)
          {
            const auto          factor = hn::Set(wide, terms[k].factor);
            const double *const values = terms[k].values + first;
            a                          = hn::MulAdd(factor, hn::LoadU(wide, values), a);
            b                          = hn::MulAdd(factor, hn::LoadU(wide, values + lanes), b);
            c                          = hn::MulAdd(factor, hn::LoadU(wide, values + 2 * lanes), c);
            d                          = hn::MulAdd(factor, hn::LoadU(wide, values + 3 * lanes), d);
          }
        store(wide, first, a);
        store(wide, first + lanes, b);
        store(wide, first + 2 * lanes, c);
        store(wide, first + 3 * lanes, d);
      }
    for_each_in(first, n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      auto sum = hn::Zero(tag);
      for (std::size_t k = 0; k < n_terms; ++k)
        sum = hn::MulAdd(hn::Set(tag, terms[k].factor), hn::LoadU(tag, terms[k].values + i), sum);
      store(tag, i, sum);
    });
  }

  double dot(const std::size_t n, const double *a, const double *b)
  {
    return sum_over(n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      return hn::Mul(hn::LoadU(tag, a + i), hn::LoadU(tag, b + i));
    });
  }

  void scale(const std::size_t n,
             const double      factor,
             const double     *a,
             const double     *b,
             const bool        divide,
             double           *dst)
  {
    for_each(n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      const auto first  = hn::Mul(hn::Set(tag, factor), hn::LoadU(tag, a + i));
      const auto second = hn::LoadU(tag, b + i);
      hn::StoreU(divide ? hn::Div(first, second) : hn::Mul(first, second), tag, dst + i);
    });
  }

  double sum(const std::size_t n, const double *v)
  {
    return sum_over(
      n, [=](const auto tag, const std::size_t i) HWY_ATTR { return hn::LoadU(tag, v + i); });
  }

  std::pair<double, double> extremes(const std::size_t n, const double *v)
  {
    const Wide<double> tag;
    auto               low  = hn::Set(tag, std::numeric_limits<double>::max());
    auto               high = hn::Neg(low);
    for (std::size_t i = 0; i < n; i += hn::Lanes(tag))
      {
        std::array<double, slice_height> last;
        const double                    *values = v + i;
        if (i + hn::Lanes(tag) > n)
          {
            last.fill(*values);
            values = std::copy(values, v + n, last.data()) - (n - i);
          }
        low  = hn::Min(low, hn::LoadU(tag, values));
        high = hn::Max(high, hn::LoadU(tag, values));
      }
    return {hn::GetLane(hn::MinOfLanes(tag, low)), hn::GetLane(hn::MaxOfLanes(tag, high))};
  }

  double weighted_square(const std::size_t n, const double *v, const double *w, const bool divide)
  {
    return sum_over(n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      const auto value  = hn::LoadU(tag, v + i);
      const auto weight = hn::LoadU(tag, w + i);
      return hn::Mul(value, divide ? hn::Div(value, weight) : hn::Mul(value, weight));
    });
  }

  /** How many rows ahead to prefetch. The stride is too large for the hardware prefetcher. */
  constexpr std::size_t prefetch_rows = 12;

  /** Subtracts the factors' entries from `first` to `last`, each times its column's unknown. */
  template <bool is_complex, typename Tag, typename Register>
  HWY_INLINE void eliminate(const Tag         tag,
                            const Factors    &factors,
                            const std::size_t first,
                            const std::size_t last,
                            const double     *work,
                            const std::size_t width,
                            Register         &re,
                            Register         &im)
  {
    for (std::size_t k = first; k < last; ++k)
      {
        const double *const known = work + 2 * width * factors.columns[k];
        const auto          a     = hn::Set(tag, factors.values[k].real());
        const auto          x     = hn::LoadU(tag, known);
        re                        = hn::NegMulAdd(a, x, re);
        if constexpr (is_complex)
          {
            const auto b = hn::Set(tag, factors.values[k].imag());
            const auto y = hn::LoadU(tag, known + width);
            re           = hn::MulAdd(b, y, re);
            im           = hn::NegMulAdd(b, x, hn::NegMulAdd(a, y, im));
          }
      }
  }

  template <bool is_complex>
  HWY_INLINE void substitute(const Factors factors, const LineSolve task)
  {
    const std::size_t width = task.width;
    for (std::size_t i = 0; i < factors.n_rows; ++i)
      for_each_in(0, width, [&](const auto tag, const std::size_t line) HWY_ATTR {
        auto re = hn::Zero(tag);
        auto im = hn::Zero(tag);
        for (const Lines *source = task.sources; source != task.sources + task.n_sources; ++source)
          {
            const double *const values = source->values + i * source->stride + line;
            hwy::Prefetch(values + prefetch_rows * source->stride + slice_height - 1);
            re = hn::MulAdd(hn::Set(tag, source->factor.real()), hn::LoadU(tag, values), re);
            im = hn::MulAdd(hn::Set(tag, source->factor.imag()), hn::LoadU(tag, values), im);
          }
        double *const work = task.work + line;
        eliminate<is_complex>(
          tag, factors, factors.starts[2 * i], factors.starts[2 * i + 1], work, width, re, im);
        hn::StoreU(re, tag, work + 2 * width * i);
        if constexpr (is_complex)
          hn::StoreU(im, tag, work + 2 * width * i + width);
      });

    for (std::size_t i = factors.n_rows; i-- > 0;)
      for_each_in(0, width, [&](const auto tag, const std::size_t line) HWY_ATTR {
        double *const work = task.work + line;
        auto          re   = hn::LoadU(tag, work + 2 * width * i);
        auto im = is_complex ? hn::LoadU(tag, work + 2 * width * i + width) : hn::Zero(tag);
        eliminate<is_complex>(
          tag, factors, factors.starts[2 * i + 1], factors.starts[2 * i + 2], work, width, re, im);
        const auto a   = hn::Set(tag, factors.inverse_pivots[i].real());
        const auto b   = hn::Set(tag, factors.inverse_pivots[i].imag());
        auto       sum = hn::NegMulAdd(b, im, hn::Mul(a, re));
        hn::StoreU(sum, tag, work + 2 * width * i);
        if constexpr (is_complex)
          hn::StoreU(hn::MulAdd(b, re, hn::Mul(a, im)), tag, work + 2 * width * i + width);
        if (task.dst == nullptr)
          return;

        const std::size_t ahead = i - std::min(i, prefetch_rows);
        for (const Lines *term = task.additions; term != task.additions + task.n_additions; ++term)
          {
            hwy::Prefetch(term->values + ahead * term->stride + line + slice_height - 1);
            sum = hn::MulAdd(hn::Set(tag, term->factor.real()),
                             hn::LoadU(tag, term->values + i * term->stride + line),
                             sum);
          }
        hwy::Prefetch(task.dst + ahead * task.stride + line + slice_height - 1);
        hn::StoreU(sum, tag, task.dst + i * task.stride + line);
      });
  }

  void solve_lines(const Factors &factors, const LineSolve &task)
  {
    factors.is_complex ? substitute<true>(factors, task) : substitute<false>(factors, task);
  }
} // namespace tideline::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tideline::kernels
{
  HWY_EXPORT(combine_range);
  HWY_EXPORT(dot);
  HWY_EXPORT(scale);
  HWY_EXPORT(sum);
  HWY_EXPORT(extremes);
  HWY_EXPORT(weighted_square);
  HWY_EXPORT(solve_lines);

  void solve_lines(const Factors &factors, const LineSolve &task)
  {
    HWY_DYNAMIC_DISPATCH(solve_lines)(factors, task);
  }

  void combine(const std::size_t n,
               const Term       *terms,
               const std::size_t n_terms,
               double           *dst,
               const double     *divisors)
  {
    in_ranges(n, [&](const std::size_t first, const std::size_t end) {
      HWY_DYNAMIC_DISPATCH(combine_range)(first, end, terms, n_terms, dst, divisors);
    });
  }

  double dot(const std::size_t n, const double *a, const double *b)
  {
    return HWY_DYNAMIC_DISPATCH(dot)(n, a, b);
  }

  void scale(const std::size_t n,
             const double      factor,
             const double     *a,
             const double     *b,
             const bool        divide,
             double           *dst)
  {
    HWY_DYNAMIC_DISPATCH(scale)(n, factor, a, b, divide, dst);
  }

  double sum(const std::size_t n, const double *v)
  {
    return HWY_DYNAMIC_DISPATCH(sum)(n, v);
  }

  std::pair<double, double> extremes(const std::size_t n, const double *v)
  {
    std::pair<double, double> all = {std::numeric_limits<double>::max(),
                                     std::numeric_limits<double>::lowest()};
    std::mutex                mutex;
    in_ranges(n, [&](const std::size_t first, const std::size_t end) {
      const auto [low, high] = HWY_DYNAMIC_DISPATCH(extremes)(end - first, v + first);
      const std::lock_guard lock(mutex);
      all = {std::min(low, all.first), std::max(high, all.second)};
    });
    return all;
  }

  double weighted_square(const std::size_t n, const double *v, const double *w, const bool divide)
  {
    return HWY_DYNAMIC_DISPATCH(weighted_square)(n, v, w, divide);
  }
} // namespace tideline::kernels
#endif
