#include "algebra/sparse_kernels.h"

#include <limits>
#include <type_traits>
#include <utility>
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

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4 || HWY_TARGET == HWY_SSSE3
  // Before AVX-512, loading lane by lane is up to twice as fast as the gather instruction.
  template <typename Tag, typename Number, std::size_t... lanes>
  HWY_INLINE hn::Vec<Tag> load_lanes(const Number       *src,
                                     const std::int16_t *distances,
                                     std::index_sequence<lanes...> /*all*/)
  {
    return {decltype(hn::Vec<Tag>::raw){src[distances[lanes]]...}};
  }

  template <typename Tag, typename Number>
  HWY_INLINE auto gather(const Tag /*tag*/, const Number *src, const std::int16_t *distances)
  {
    return load_lanes<Tag>(src, distances, std::make_index_sequence<hn::MaxLanes(Tag())>());
  }
#else
  template <typename Tag, typename Number>
  HWY_INLINE auto gather(const Tag tag, const Number *src, const std::int16_t *distances)
  {
    const auto indices = hn::PromoteTo(hn::Rebind<std::int32_t, Tag>(),
                                       hn::LoadU(hn::Rebind<std::int16_t, Tag>(), distances));
    if constexpr (std::is_same_v<Number, float>)
      return hn::GatherIndex(tag, src, indices);
    else
      return hn::GatherIndex(tag, src, hn::PromoteTo(hn::Rebind<std::int64_t, Tag>(), indices));
  }
#endif

  /** Loads entries of a matrix that is read in order, in the precision of `tag`. */
  template <typename Tag, typename Entry>
  HWY_INLINE auto load_entries(const Tag tag, const Entry *entries)
  {
    hwy::Prefetch(entries + prefetch_bytes / sizeof(Entry));
    if constexpr (std::is_same_v<Entry, hn::TFromD<Tag>>)
      return hn::LoadU(tag, entries);
    else
      return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<Entry, Tag>(), entries));
  }

  /**
   * For each strip of one register of rows, calls first(slot, values) with the values of `src` in
   * its columns. With `twice`, `second` gets those of the next register of rows.
   */
  template <bool twice, typename Tag, typename Number, typename First, typename Second>
  HWY_INLINE void for_each_strip(const Tag         tag,
                                 const Slices     &slices,
                                 const Number     *src,
                                 const std::size_t row,
                                 const First      &first,
                                 const Second     &second)
  {
    const std::size_t   slice = row / slice_height, lanes = hn::Lanes(tag);
    std::size_t         k      = slices.starts[slice] + row % slice_height;
    const std::int32_t *offset = slices.offsets + k / slice_height;
    for (const std::size_t end = slices.band_ends[slice]; k < end; k += slice_height)
      {
        const Number *const band = src + row + *offset++;
        first(k, hn::LoadU(tag, band));
        if constexpr (twice)
          second(k + lanes, hn::LoadU(tag, band + lanes));
      }
    const std::int16_t *distances =
      slices.distances + slices.distance_starts[slice] + row % slice_height;
    for (const std::size_t end = slices.starts[slice + 1]; k < end;
         k += slice_height, distances += slice_height)
      {
        const Number *const origin = src + *offset++;
        first(k, gather(tag, origin, distances));
        if constexpr (twice)
          second(k + lanes, gather(tag, origin, distances + lanes));
      }
  }

  /**
   * Calls rows(tag, row, twice) on each register of rows, or on two at a time where a slice has
   * them. Returns the sum of what that returns.
   */
  template <typename Number, typename Rows>
  HWY_INLINE double sum_over_rows(const std::size_t n_rows, const Rows &shared_rows)
  {
    const auto sum_range = [&](std::size_t row, const std::size_t end) HWY_ATTR {
      constexpr bool     twice = hn::MaxLanes(Wide<Number>()) < slice_height;
      const Rows         rows  = shared_rows;
      const Wide<Number> tag;
      const std::size_t  step = (twice ? 2 : 1) * hn::Lanes(tag);
      auto               sums = hn::Zero(tag);
      for (; row + step <= end; row += step)
        sums = hn::Add(sums, rows(tag, row, std::bool_constant<twice>()));
      double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
      for (; row < end; ++row)
        sum += hn::GetLane(rows(Single<Number>(), row, std::false_type()));
      return sum;
    };
    return sum_in_blocks(n_rows, sum_range, row_block);
  }

  /** Calls finish(tag, row, sums) on each register of A src, and adds up what that returns. */
  template <typename Entry, typename Number, typename Finish>
  HWY_INLINE double multiply_all(const Slices  slices,
                                 const Entry  *A,
                                 const Number *src,
                                 const Finish  finish)
  {
    return sum_over_rows<Number>(
      slices.n_rows, [=](const auto tag, const std::size_t row, const auto twice) HWY_ATTR {
        auto       first = hn::Zero(tag), second = first;
        const auto add_to = [&](auto &sum) HWY_ATTR {
          return [&](const std::size_t k, const auto values)
                   HWY_ATTR { sum = hn::MulAdd(load_entries(tag, A + k), values, sum); };
        };
        for_each_strip<twice()>(tag, slices, src, row, add_to(first), add_to(second));
        if constexpr (twice())
          return hn::Add(finish(tag, row, first), finish(tag, row + hn::Lanes(tag), second));
        else
          return finish(tag, row, first);
      });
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

  template <typename Entry, typename Number>
  void multiply_add(const Slices &slices,
                    const Entry  *A,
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

  void multiply_rounded(const Slices &slices,
                        const float  *A,
                        const double *src,
                        const double  factor,
                        const bool    adds,
                        double       *dst)
  {
    if (adds)
      return multiply_add(slices, A, src, factor, dst);
    multiply_all(slices, A, src, [=](const auto tag, const std::size_t i, const auto sum) HWY_ATTR {
      hn::StoreU(hn::Mul(hn::Set(tag, factor), sum), tag, dst + i);
      return hn::Zero(tag);
    });
  }

  void multiply_pair(const Slices &slices,
                     const double *M,
                     const double *S,
                     const double *src,
                     double       *of_mass,
                     double       *of_stiffness)
  {
    sum_over_rows<double>(
      slices.n_rows, [=](const auto tag, const std::size_t row, const auto twice) HWY_ATTR {
        const std::size_t next = twice() ? row + hn::Lanes(tag) : row;
        const auto        own = hn::LoadU(tag, src + row), next_own = hn::LoadU(tag, src + next);
        auto              mass = hn::Zero(tag), flow = mass, next_mass = mass, next_flow = mass;
        const auto        add_to = [&](auto &masses, auto &flows, const auto &centre) HWY_ATTR {
          return [&](const std::size_t k, const auto values) HWY_ATTR {
            masses = hn::MulAdd(load_entries(tag, M + k), values, masses);
            flows  = hn::MulAdd(load_entries(tag, S + k), hn::Sub(values, centre), flows);
          };
        };
        for_each_strip<twice()>(
          tag, slices, src, row, add_to(mass, flow, own), add_to(next_mass, next_flow, next_own));
        if constexpr (twice())
          {
            hn::StoreU(next_mass, tag, of_mass + next);
            hn::StoreU(next_flow, tag, of_stiffness + next);
          }
        hn::StoreU(mass, tag, of_mass + row);
        hn::StoreU(flow, tag, of_stiffness + row);
        return hn::Zero(tag);
      });
  }

  double round_sum(const Slices     &slices,
                   const MatrixSum  &matrix,
                   const double      factor,
                   float            *rounded,
                   const RowFigures &figures)
  {
    return sum_over_rows<double>(
      slices.n_rows, [=](const auto tag, const std::size_t row, const auto twice) HWY_ATTR {
        const hn::Rebind<float, decltype(tag)> narrow;
        const auto a = hn::Set(tag, matrix.a), b = hn::Set(tag, matrix.b);
        const auto entries_at = [&](const std::size_t k) HWY_ATTR {
          return hn::MulAdd(
            b, load_entries(tag, matrix.B + k), hn::Mul(a, load_entries(tag, matrix.A + k)));
        };
        const auto round_rows = [&](const std::size_t i) HWY_ATTR {
          const std::size_t first = slices.starts[i / slice_height] + i % slice_height,
                            end   = slices.starts[i / slice_height + 1];
          auto sum = hn::Zero(tag), size = sum;
          for (std::size_t k = first; k < end; k += slice_height)
            {
              const auto entries = entries_at(k);
              hn::StoreU(
                hn::DemoteTo(narrow, hn::Mul(entries, hn::Set(tag, factor))), narrow, rounded + k);
              sum  = hn::Add(sum, entries);
              size = hn::Add(size, hn::Abs(entries));
            }
          if (figures.diagonal != nullptr)
            {
              hn::StoreU(entries_at(first), tag, figures.diagonal + i);
              hn::StoreU(hn::LoadU(tag, matrix.A + first), tag, figures.first_diagonal + i);
              hn::StoreU(sum, tag, figures.sums + i);
              hn::StoreU(size, tag, figures.sizes + i);
            }
          return size;
        };
        const auto sizes = round_rows(row);
        return twice() ? hn::Add(sizes, round_rows(row + hn::Lanes(tag))) : sizes;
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
      const auto own    = hn::LoadU(tag, src + row);
      auto       result = hn::Zero(tag), sum = hn::Zero(tag), size = hn::Zero(tag);
      const auto add = [&](const std::size_t k, const auto values) HWY_ATTR {
        const auto entries = load_entries(tag, A + k);
        result             = hn::MulAdd(entries, hn::Sub(values, own), result);
        if constexpr (adds_row_sums)
          {
            sum  = hn::Add(sum, entries);
            size = hn::Add(size, hn::Abs(entries));
          }
      };
      for_each_strip<false>(tag, slices, src, row, add, add);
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
      const auto subtract = [&](const std::size_t k, const auto scales) HWY_ATTR {
        const auto base = B != nullptr ? load_entries(tag, B + k) : hn::Zero(tag);
        hn::StoreU(hn::NegMulAdd(load_entries(tag, A + k), scales, base), tag, C + k);
      };
      for_each_strip<false>(tag, slices, d, row, subtract, subtract);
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
  using sparse::multiply_pair;
  using sparse::multiply_rounded;
  using sparse::round_sum;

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
  HWY_EXPORT(multiply_pair);
  HWY_EXPORT(multiply_rounded);
  HWY_EXPORT(round_sum);

  double round_sum(const Slices     &slices,
                   const MatrixSum  &matrix,
                   const double      factor,
                   float            *rounded,
                   const RowFigures &figures)
  {
    const FlushToZero flush;
    return HWY_DYNAMIC_DISPATCH(round_sum)(slices, matrix, factor, rounded, figures);
  }

  void multiply_rounded(const Slices &slices,
                        const float  *A,
                        const double *src,
                        const double  factor,
                        const bool    adds,
                        double       *dst)
  {
    HWY_DYNAMIC_DISPATCH(multiply_rounded)(slices, A, src, factor, adds, dst);
  }

  void multiply_pair(const Slices &slices,
                     const double *M,
                     const double *S,
                     const double *src,
                     double       *of_mass,
                     double       *of_stiffness)
  {
    HWY_DYNAMIC_DISPATCH(multiply_pair)(slices, M, S, src, of_mass, of_stiffness);
  }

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
