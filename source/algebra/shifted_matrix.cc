#include "algebra/shifted_matrix.h"

#include "base/collective.h"

#include <array>
#include <cmath>

namespace tideline
{
  namespace
  {
    std::optional<kernels::MatrixSum> sum_of(const double        a,
                                             const SparseMatrix *A,
                                             const double        b,
                                             const SparseMatrix *B)
    {
      if (A == nullptr && B == nullptr)
        return std::nullopt;
      if (A == nullptr)
        return kernels::MatrixSum{b, B->data(), 0, B->data()};
      return kernels::MatrixSum{a, A->data(), B != nullptr ? b : 0, (B != nullptr ? B : A)->data()};
    }

    /** A power of two near the mean of `total` over `n` rows on all processes; 1 if there is none.
     */
    double mean_scale(const double total, const std::size_t n, MPI_Comm communicator)
    {
      std::array<double, 2> sums = {total, double(n)};
      reduce(sums.data(), sums.size(), communicator);
      const double mean = sums[0] / sums[1];
      return std::isnormal(mean) ? std::ldexp(1, std::ilogb(mean)) : 1;
    }

    double guess_scale(const kernels::MatrixSum &block, const SlicedPattern &pattern)
    {
      double      total = 0;
      std::size_t n     = 0;
      for (unsigned int row = 0; row < pattern.n_rows(); row += 1 + pattern.n_rows() / 16, ++n)
        pattern.for_each_entry_of(row, [&](unsigned int /*column*/, const std::size_t slot) {
          total += std::abs(block[slot]);
        });
      return mean_scale(total, n, pattern.communicator());
    }
  } // namespace

  ShiftedMatrix::ShiftedMatrix(const BlockLayout &layout)
    : layout(layout)
    , blocks(std::size_t(layout.n_species()) * layout.n_species())
    , sum(layout)
  {}

  void ShiftedMatrix::reinit(const double             alpha,
                             const BlockDiagonal     &M,
                             const double             beta,
                             const BlockMatrix       &K,
                             const BlockMatrix *const capacity)
  {
    is_summed = false;
    for (unsigned int row = 0; row < layout.n_species(); ++row)
      for (unsigned int column = 0; column < layout.n_species(); ++column)
        {
          const SparseMatrix *const mass  = capacity != nullptr ? capacity->find(row, column) :
                                            row == column       ? &M[row] :
                                                                  nullptr;
          Block                    &block = blocks[row * layout.n_species() + column];
          block.terms                     = sum_of(
            alpha, mass, beta, beta != 0 || capacity != nullptr ? K.find(row, column) : nullptr);
          block.is_rounded = false;
        }
  }

  const BlockMatrix &ShiftedMatrix::in_double() const
  {
    if (std::exchange(is_summed, true))
      return sum;
    sum.clear();
    for (unsigned int row = 0; row < layout.n_species(); ++row)
      for (unsigned int column = 0; column < layout.n_species(); ++column)
        if (auto &terms = blocks[row * layout.n_species() + column].terms)
          {
            double *const                      values = &sum.overwrite(row, column)[0];
            const std::array<kernels::Term, 2> parts  = {
               {{terms->a, terms->A}, {terms->b, terms->B}}};
            kernels::combine(
              layout.pattern(row, column).n_slots(), parts.data(), terms->b == 0 ? 1 : 2, values);
            terms = {1, values, 0, values};
          }
    return sum;
  }

  BlockMatrix &ShiftedMatrix::modify()
  {
    in_double();
    for (Block &block : blocks)
      block.is_rounded = false;
    return sum;
  }

  const ShiftedMatrix::RoundedBlock &ShiftedMatrix::in_single(const unsigned int row,
                                                              const unsigned int column) const
  {
    auto &[terms, rounded, is_rounded] = blocks[row * layout.n_species() + column];
    if (std::exchange(is_rounded, true))
      return rounded;

    const SlicedPattern &pattern = layout.pattern(row, column);
    kernels::RowFigures  figures;
    rounded.values.resize(pattern.n_slots());
    if (row == column)
      {
        for (LargeArray<double> *vector :
             {&rounded.diagonal, &rounded.first_diagonal, &rounded.sums, &rounded.sizes})
          vector->resize(pattern.n_rows());
        figures = {rounded.diagonal.data(),
                   rounded.first_diagonal.data(),
                   rounded.sums.data(),
                   rounded.sizes.data()};
      }

    // A few rows tell the scale, unless they miss the only places where two species meet.
    rounded.scale      = guess_scale(*terms, pattern);
    const double total = kernels::round_sum(
      pattern.slices(), *terms, 1 / rounded.scale, rounded.values.data(), figures);
    if (const double scale = mean_scale(total, pattern.n_rows(), pattern.communicator());
        std::abs(std::ilogb(scale) - std::ilogb(rounded.scale)) > 20)
      {
        rounded.scale = scale;
        kernels::round_sum(pattern.slices(), *terms, 1 / scale, rounded.values.data(), figures);
      }
    return rounded;
  }

  void ShiftedMatrix::multiply_rounded(double            *dst,
                                       const unsigned int row,
                                       const unsigned int column,
                                       const Vector      &src,
                                       const double       factor,
                                       const bool         adds) const
  {
    const RoundedBlock  &block   = in_single(row, column);
    const SlicedPattern &pattern = layout.pattern(row, column);
    kernels::multiply_rounded(pattern.slices(),
                              block.values.data(),
                              pattern.with_ghosts(layout.part(src, column)),
                              factor * block.scale,
                              adds,
                              dst);
  }

  void ShiftedMatrix::vmult(Vector &dst, const Vector &src, const Precision precision) const
  {
    if (precision == Precision::full)
      return in_double().vmult(dst, src);
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        multiply_rounded(layout.part(dst, s), s, s, src, 1, false);
        for (unsigned int other = 0; other < layout.n_species(); ++other)
          if (other != s && find(s, other))
            multiply_rounded(layout.part(dst, s), s, other, src, 1, true);
      }
    layout.clear_fixed_rows(dst);
  }

  void ShiftedMatrix::subtract_product(double            *dst,
                                       const unsigned int row,
                                       const unsigned int column,
                                       const Vector      &src,
                                       const Precision    precision) const
  {
    if (precision == Precision::single)
      multiply_rounded(dst, row, column, src, -1, true);
    else
      in_double().find(row, column)->vmult_add(dst, -1, layout.part(src, column));
  }
} // namespace tideline
