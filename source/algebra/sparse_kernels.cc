#include "algebra/sparse_kernels.h"

#include <limits>
#include <type_traits>
#ifdef __SSE2__
#  include <xmmintrin.h>
#endif

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/sparse_kernels.cc"
#include <hwy/foreach_target.h>

#include "algebra/simd_loops.h"

HWY_BEFORE_NAMESPACE();
namespace tideline::kernels::HWY_NAMESPACE::sparse
{
  /** How far ahead a matrix-vector product prefetches the matrix values. */
  constexpr std::size_t prefetch_bytes = 2048;

  /** A row of a product takes as long as several entries of a vector. */
  constexpr std::size_t row_block = vector_block / 4;

  template <typename Tag, typename Number>
  HWY_INLINE auto gather(const Tag tag, const Number *src, const std::int32_t *columns)
  {
    const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, Tag>(), columns);
    if constexpr (std::is_same_v<Number, float>)
      return hn::GatherIndex(tag, src, narrow);
    else
      return hn::GatherIndex(tag, src, hn::PromoteTo(hn::Rebind<std::int64_t, Tag>(), narrow));
  }

  /**
   * Computes A src for one register of rows, or with `twice` for two, and calls finish(tag, row,
   * sums) on each. Returns the sum of the results of `finish`.
   */
  template <bool twice, typename Tag, typename Number, typename Finish>
  HWY_INLINE auto multiply_rows(const Tag         tag,
                                const Slices     &slices,
                                const Number     *A,
                                const Number     *src,
                                const std::size_t row,
                                const Finish     &finish)
  {
    const std::size_t   slice = row / slice_height;
    const std::size_t   lanes = hn::Lanes(tag);
    std::size_t         k     = slices.starts[slice] + row % slice_height;
    auto                first = hn::Zero(tag), second = hn::Zero(tag);
    const std::int32_t *offset = slices.offsets + k / slice_height;
    for (const std::size_t end = slices.band_ends[slice]; k < end; k += slice_height)
      {
        const Number *const band = src + row + *offset++;
        hwy::Prefetch(A + k + prefetch_bytes / sizeof(Number));
        first = hn::MulAdd(hn::LoadU(tag, A + k), hn::LoadU(tag, band), first);
        if constexpr (twice)
          second = hn::MulAdd(hn::LoadU(tag, A + k + lanes), hn::LoadU(tag, band + lanes), second);
      }
    for (const std::size_t end = slices.starts[slice + 1]; k < end; k += slice_height)
      {
        const std::int32_t *const columns = slices.offsets + *offset++ + row % slice_height;
        hwy::Prefetch(A + k + prefetch_bytes / sizeof(Number));
        first = hn::MulAdd(hn::LoadU(tag, A + k), gather(tag, src, columns), first);
        if constexpr (twice)
          second =
            hn::MulAdd(hn::LoadU(tag, A + k + lanes), gather(tag, src, columns + lanes), second);
      }
    if constexpr (twice)
      return hn::Add(finish(tag, row, first), finish(tag, row + lanes, second));
    else
      return finish(tag, row, first);
  }

  template <typename Number, typename Finish>
  HWY_INLINE double multiply_range(const Slices      slices,
                                   const Number     *A,
                                   const Number     *src,
                                   std::size_t       row,
                                   const std::size_t end,
                                   const Finish      finish)
  {
    constexpr bool     twice = hn::MaxLanes(Wide<Number>()) < slice_height;
    const Wide<Number> tag;
    const std::size_t  step = (twice ? 2 : 1) * hn::Lanes(tag);
    auto               sums = hn::Zero(tag);
    for (; row + step <= end; row += step)
      sums = hn::Add(sums, multiply_rows<twice>(tag, slices, A, src, row, finish));
    double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
    for (; row < end; ++row)
      sum += hn::GetLane(multiply_rows<false>(Single<Number>(), slices, A, src, row, finish));
    return sum;
  }

  template <typename Number, typename Finish>
  HWY_INLINE double multiply_all(const Slices &slices,
                                 const Number *A,
                                 const Number *src,
                                 const Finish &finish)
  {
    return sum_in_blocks(
      slices.n_rows,
      [&](const std::size_t first, const std::size_t end)
        HWY_ATTR { return multiply_range(slices, A, src, first, end, finish); },
      row_block);
  }

  template <typename Number>
  double multiply(const Slices &slices, const Number *A, const Number *src, Number *dst)
  {
    return multiply_all(
      slices, A, src, [=](const auto tag, const std::size_t i, const auto sum) HWY_ATTR {
        hn::StoreU(sum, tag, dst + i);
        return hn::Mul(sum, hn::LoadU(tag, src + i));
      });
  }

  template <typename Number>
  void multiply_add(const Slices &slices,
                    const Number *A,
                    const Number *src,
                    const double  factor,
                    Number       *dst)
  {
    multiply_all(
      slices,
      A,
      src,
      [=, weight = Number(factor)](const auto tag, const std::size_t i, const auto sum) HWY_ATTR {
        hn::StoreU(hn::MulAdd(hn::Set(tag, weight), sum, hn::LoadU(tag, dst + i)), tag, dst + i);
        return hn::Zero(tag);
      });
  }

  template <bool adds_row_sums, typename Number>
  void add_differences(const Slices  slices,
                       const Number *A,
                       const Number *src,
                       const Number  factor,
                       Number       *dst)
  {
    for_each<Number>(slices.n_rows, [=](const auto tag, const std::size_t row) HWY_ATTR {
      const std::size_t slice = row / slice_height, lane = row % slice_height;
      const auto        own    = hn::LoadU(tag, src + row);
      auto              result = hn::Zero(tag), sum = hn::Zero(tag), size = hn::Zero(tag);
      for (std::size_t k = slices.starts[slice] + lane; k < slices.starts[slice + 1];
           k += slice_height)
        {
          hwy::Prefetch(A + k + prefetch_bytes / sizeof(Number));
          const std::int32_t offset = slices.offsets[k / slice_height];
          const auto         entry  = hn::LoadU(tag, A + k);
          const auto         other  = k < slices.band_ends[slice] ?
                                        hn::LoadU(tag, src + row + offset) :
                                        gather(tag, src, slices.offsets + offset + lane);
          result                    = hn::MulAdd(entry, hn::Sub(other, own), result);
          if constexpr (adds_row_sums)
            {
              sum  = hn::Add(sum, entry);
              size = hn::Add(size, hn::Abs(entry));
            }
        }
      if constexpr (adds_row_sums)
        {
          const auto rounding =
            hn::Mul(size, hn::Set(tag, 8 * std::numeric_limits<Number>::epsilon()));
          result = hn::MulAdd(hn::IfThenZeroElse(hn::Lt(hn::Abs(sum), rounding), sum), own, result);
        }
      hn::StoreU(
        hn::MulAdd(hn::Set(tag, factor), result, hn::LoadU(tag, dst + row)), tag, dst + row);
    });
  }

  template <typename Number>
  void multiply_differences(const Slices &slices,
                            const Number *A,
                            const Number *src,
                            const double  factor,
                            const bool    adds_row_sums,
                            Number       *dst)
  {
    if (adds_row_sums)
      add_differences<true>(slices, A, src, Number(factor), dst);
    else
      add_differences<false>(slices, A, src, Number(factor), dst);
  }

  template <typename Number>
  void subtract_scaled(const Slices &slices,
                       const Number *B,
                       const Number *A,
                       const Number *d,
                       Number       *C)
  {
    for_each<Number>(slices.n_rows, [=](const auto tag, const std::size_t row) HWY_ATTR {
      const std::size_t slice = row / slice_height, lane = row % slice_height;
      for (std::size_t k = slices.starts[slice] + lane; k < slices.starts[slice + 1];
           k += slice_height)
        {
          const std::int32_t offset = slices.offsets[k / slice_height];
          const auto         scales = k < slices.band_ends[slice] ?
                                        hn::LoadU(tag, d + row + offset) :
                                        gather(tag, d, slices.offsets + offset + lane);
          const auto         base   = B != nullptr ? hn::LoadU(tag, B + k) : hn::Zero(tag);
          hn::StoreU(hn::NegMulAdd(hn::LoadU(tag, A + k), scales, base), tag, C + k);
        }
    });
  }

  template <typename Number>
  void relax(const Slices &slices,
             const Number *A,
             const Number *x,
             const Number *b,
             const double  factor,
             const Number *d,
             Number       *dst)
  {
    multiply_all(slices,
                 A,
                 x,
                 [=, weight = Number(factor)](const auto tag, const std::size_t i, const auto sum)
                   HWY_ATTR {
                     auto result = hn::Sub(hn::LoadU(tag, b + i), sum);
                     if (d != nullptr)
                       result = hn::MulAdd(hn::Mul(hn::Set(tag, weight), hn::LoadU(tag, d + i)),
                                           result,
                                           hn::LoadU(tag, x + i));
                     hn::StoreU(result, tag, dst + i);
                     return hn::Zero(tag);
                   });
  }

  template <typename Number>
  void sum_rows(const Slices &slices, const Number *A, Number *sums, Number *sizes)
  {
    for_each<Number>(slices.n_rows, [=](const auto tag, const std::size_t row) HWY_ATTR {
      const std::size_t slice = row / slice_height;
      auto              sum = hn::Zero(tag), size = hn::Zero(tag);
      for (std::size_t k = slices.starts[slice] + row % slice_height; k < slices.starts[slice + 1];
           k += slice_height)
        {
          sum  = hn::Add(sum, hn::LoadU(tag, A + k));
          size = hn::Add(size, hn::Abs(hn::LoadU(tag, A + k)));
        }
      hn::StoreU(sum, tag, sums + row);
      if (sizes != nullptr)
        hn::StoreU(size, tag, sizes + row);
    });
  }

  template <typename Number>
  double update_residual(const std::size_t n,
                         const double      alpha,
                         const Number     *q,
                         const Number     *d,
                         Number           *r)
  {
    return sum_over<Number>(
      n, [=, a = Number(alpha)](const auto tag, const std::size_t i) HWY_ATTR {
        const auto residual =
          hn::NegMulAdd(hn::Set(tag, a), hn::LoadU(tag, q + i), hn::LoadU(tag, r + i));
        hn::StoreU(residual, tag, r + i);
        return hn::Mul(residual, hn::Mul(residual, hn::LoadU(tag, d + i)));
      });
  }

  template <typename Number>
  void update_direction(const std::size_t n,
                        const double      alpha,
                        const double      beta,
                        const Number     *d,
                        const Number     *r,
                        Number           *p,
                        Number           *x)
  {
    for_each<Number>(
      n, [=, a = Number(alpha), b = Number(beta)](const auto tag, const std::size_t i) HWY_ATTR {
        const auto old  = hn::LoadU(tag, p + i);
        auto       next = hn::LoadU(tag, r + i);
        if (d != nullptr)
          next = hn::Mul(next, hn::LoadU(tag, d + i));
        hn::StoreU(hn::MulAdd(hn::Set(tag, a), old, hn::LoadU(tag, x + i)), tag, x + i);
        hn::StoreU(hn::MulAdd(hn::Set(tag, b), old, next), tag, p + i);
      });
  }

  template <typename Number>
  double dot(const std::size_t n, const Number *a, const Number *b)
  {
    return sum_over<Number>(n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      return hn::Mul(hn::LoadU(tag, a + i), hn::LoadU(tag, b + i));
    });
  }

  template <typename Number>
  void scale(const std::size_t n,
             const double      factor,
             const Number     *a,
             const Number     *b,
             Number           *dst)
  {
    for_each<Number>(n, [=, weight = Number(factor)](const auto tag, const std::size_t i) HWY_ATTR {
      hn::StoreU(
        hn::Mul(hn::Mul(hn::Set(tag, weight), hn::LoadU(tag, a + i)), hn::LoadU(tag, b + i)),
        tag,
        dst + i);
    });
  }

  template <typename From, typename To>
  void convert(const std::size_t n, const double factor, const From *src, To *dst)
  {
    for_each(n, [=](const auto tag, const std::size_t i) HWY_ATTR {
      const hn::Rebind<float, decltype(tag)> narrow;
      auto                                   value = hn::Set(tag, factor);
      if constexpr (std::is_same_v<From, float>)
        value = hn::Mul(value, hn::PromoteTo(tag, hn::LoadU(narrow, src + i)));
      else
        value = hn::Mul(value, hn::LoadU(tag, src + i));
      if constexpr (std::is_same_v<To, float>)
        hn::StoreU(hn::DemoteTo(narrow, value), narrow, dst + i);
      else
        hn::StoreU(value, tag, dst + i);
    });
  }

  template <typename Number>
  constexpr Sparse<Number> loops = {multiply,
                                    multiply_add,
                                    multiply_differences,
                                    subtract_scaled,
                                    relax,
                                    sum_rows,
                                    update_residual,
                                    update_direction,
                                    dot,
                                    scale,
                                    convert,
                                    convert};
} // namespace tideline::kernels::HWY_NAMESPACE::sparse

namespace tideline::kernels::HWY_NAMESPACE
{
  const Sparse<float> *float_loops()
  {
    return &sparse::loops<float>;
  }

  const Sparse<double> *double_loops()
  {
    return &sparse::loops<double>;
  }
} // namespace tideline::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tideline::kernels
{
  HWY_EXPORT(float_loops);
  HWY_EXPORT(double_loops);

  template <>
  const Sparse<float> &Sparse<float>::loops()
  {
    return *HWY_DYNAMIC_DISPATCH(float_loops)();
  }

  template <>
  const Sparse<double> &Sparse<double>::loops()
  {
    return *HWY_DYNAMIC_DISPATCH(double_loops)();
  }

  FlushToZero::FlushToZero()
  {
#  ifdef __SSE2__
    previous = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#  endif
  }

  FlushToZero::~FlushToZero()
  {
#  ifdef __SSE2__
    _MM_SET_FLUSH_ZERO_MODE(previous);
#  endif
  }
} // namespace tideline::kernels
#endif
