#include "algebra/sparse_matrix.h"

#include "base/parallel.h"

#include <tideline/base/errors.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

namespace tideline
{
  using kernels::slice_height;

  SlicedPattern::SlicedPattern(std::vector<std::vector<unsigned int>>    rows,
                               const std::shared_ptr<const Partitioner> &partitioner)
    : SlicedPattern(std::move(rows), partitioner, partitioner)
  {}

  SlicedPattern::SlicedPattern(std::vector<std::vector<unsigned int>> rows,
                               std::shared_ptr<const Partitioner>     of_rows,
                               std::shared_ptr<const Partitioner>     of_columns)
    : partitioner(std::move(of_rows))
    , column_partitioner(std::move(of_columns))
    , starts(1, 0)
  {
    for (unsigned int row = 0; row < rows.size(); ++row)
      {
        std::vector<unsigned int> &others = rows[row];
        std::sort(others.begin(), others.end());
        others.erase(std::unique(others.begin(), others.end()), others.end());
        if (is_square())
          others.erase(std::remove(others.begin(), others.end(), row), others.end());
      }

    for (unsigned int first = 0; first < n_rows(); first += slice_height)
      add_slice(rows, first, std::min<unsigned int>(first + slice_height, n_rows()));
    columns.push_back(0); // for the rows of other processes
  }

  std::vector<int> SlicedPattern::choose_bands(const Rows        &rows,
                                               const unsigned int first,
                                               const unsigned int last) const
  {
    // A band is loaded for all rows, so it must stay inside the vector.
    thread_local std::vector<std::pair<int, unsigned int>> entries; // distance, row in the slice
    entries.clear();
    std::array<std::size_t, slice_height> lengths = {};
    for (unsigned int row = first; row < last; ++row)
      {
        lengths[row - first] = rows[row].size();
        for (const unsigned int column : rows[row])
          if (column + first >= row && column + last - row <= n_columns())
            entries.emplace_back(static_cast<int>(column - row), row - first);
      }
    std::sort(entries.begin(), entries.end(), [](const auto &a, const auto &b) {
      return a.first < b.first;
    });

    // A gathered strip takes about as long as this many bands.
    const std::size_t gather_cost = 2;

    std::vector<int> best, bands;
    std::size_t      least_cost = std::numeric_limits<std::size_t>::max();
    for (const unsigned int min_uses :
         {slice_height, slice_height / 2, std::size_t(2), std::size_t(1)})
      {
        std::array<std::size_t, slice_height> n_gathered = lengths;
        bands.clear();
        for (std::size_t k = 0; k + min_uses <= entries.size();)
          if (const int distance = entries[k].first; distance == entries[k + min_uses - 1].first)
            for (bands.push_back(distance); k < entries.size() && entries[k].first == distance; ++k)
              --n_gathered[entries[k].second];
          else
            ++k;
        if (const std::size_t cost =
              bands.size() + gather_cost * *std::max_element(n_gathered.begin(), n_gathered.end());
            cost < least_cost)
          {
            least_cost = cost;
            best       = bands;
          }
      }
    best.insert(best.begin(), 0);
    return best;
  }

  void SlicedPattern::add_slice(const Rows &rows, const unsigned int first, const unsigned int last)
  {
    const std::size_t first_band = offsets.size();
    const auto        add_strip  = [&](const int offset) {
      offsets.push_back(offset);
      for (unsigned int i = 0; i < slice_height; ++i)
        columns.push_back(is_square() ? static_cast<std::int32_t>(first + i) : offset);
    };
    const std::vector<int> bands =
      is_square() ? choose_bands(rows, first, last) : std::vector<int>();
    std::for_each(bands.begin(), bands.end(), add_strip);
    band_ends.push_back(columns.size());
    distance_starts.push_back(distances.size());

    const std::size_t first_gathered = offsets.size();
    for (unsigned int row = first; row < last; ++row)
      {
        const unsigned int lane  = row - first;
        std::size_t        strip = first_gathered;
        for (const unsigned int given : rows[row])
          {
            const auto column = static_cast<std::int32_t>(given);
            if (const auto band = std::find(bands.begin(), bands.end(), column - int(row));
                band != bands.end())
              {
                columns[(first_band + (band - bands.begin())) * slice_height + lane] = column;
                continue;
              }
            while (strip < offsets.size() &&
                   std::abs(column - offsets[strip]) > std::numeric_limits<std::int16_t>::max())
              ++strip;
            if (strip == offsets.size())
              {
                add_strip(column);
                distances.resize(distances.size() + slice_height, 0);
              }
            distances[distance_starts.back() + (strip - first_gathered) * slice_height + lane] =
              static_cast<std::int16_t>(column - offsets[strip]);
            columns[strip++ * slice_height + lane] = column;
          }
      }

    if (columns.size() >= 1900000000)
      throw RunError(
        "a matrix has more than 1.9 billion entries on one process; use more processes");
    starts.push_back(columns.size());
  }

  std::uint32_t SlicedPattern::slot(const unsigned int row, const unsigned int column) const
  {
    if (row >= n_rows())
      return starts.back();
    std::uint32_t k = diagonal_slot(row);
    while (columns[k] != static_cast<std::int32_t>(column))
      k += slice_height;
    Assert(k < starts[row / slice_height + 1], dealii::ExcInternalError());
    return k;
  }

  const double *SlicedPattern::with_ghosts(const double *src) const
  {
    if (partitioner->n_mpi_processes() == 1)
      return src;
    thread_local std::vector<double> ghosted;
    ghosted.resize(n_columns());
    std::copy_n(src, column_partitioner->locally_owned_size(), ghosted.data());
    update_ghosts(ghosted.data());
    return ghosted.data();
  }

  SparseMatrix::SparseMatrix(const SlicedPattern &pattern)
    : pattern(&pattern)
    , values(pattern.n_slots(), 0)
  {}

  void SparseMatrix::reinit(const SlicedPattern &new_pattern)
  {
    pattern = &new_pattern;
    values.assign(pattern->n_slots(), 0);
  }

  void SparseMatrix::clear()
  {
    kernels::combine(values.size(), nullptr, 0, values.data());
  }

  void SparseMatrix::combine(const double        a,
                             const SparseMatrix &A,
                             const double        b,
                             const SparseMatrix &B)
  {
    const std::array<kernels::Term, 2> terms = {{{a, A.values.data()}, {b, B.values.data()}}};
    kernels::combine(values.size(), terms.data(), b == 0 ? 1 : 2, values.data());
  }

  void SparseMatrix::subtract_scaled(const SparseMatrix *B, const SparseMatrix &A, const double *d)
  {
    kernels::Sparse<double>::loops().subtract_scaled(
      pattern->slices(), B != nullptr ? B->data() : nullptr, A.data(), d, values.data());
  }

  double SparseMatrix::vmult(double *dst, const double *src) const
  {
    return vmult_ghosted(dst, pattern->with_ghosts(src));
  }

  void SparseMatrix::vmult_add(double *dst, const double factor, const double *src) const
  {
    vmult_add_ghosted(dst, factor, pattern->with_ghosts(src));
  }

  void SparseMatrix::vmult_add_by_differences(double       *dst,
                                              const double  factor,
                                              const double *src,
                                              const RowSums row_sums) const
  {
    if (!pattern->is_square())
      return vmult_add(dst, factor, src);
    vmult_add_by_differences_ghosted(dst, factor, pattern->with_ghosts(src), row_sums);
  }

  void SparseMatrix::vmult_add_by_differences_ghosted(double       *dst,
                                                      const double  factor,
                                                      const double *src,
                                                      const RowSums row_sums) const
  {
    kernels::Sparse<double>::loops().multiply_differences(
      pattern->slices(), values.data(), src, factor, row_sums == RowSums::computed, dst);
  }

  void SparseMatrix::vmult_add_ghosted(double *dst, const double factor, const double *src) const
  {
    kernels::Sparse<double>::loops().multiply_add(
      pattern->slices(), values.data(), src, factor, dst);
  }

  double SparseMatrix::vmult_ghosted(double *dst, const double *src) const
  {
    return kernels::Sparse<double>::loops().multiply(pattern->slices(), values.data(), src, dst);
  }

  void SparseMatrix::vmult_beside(double             *dst,
                                  const SparseMatrix &B,
                                  double             *of_other,
                                  const double       *src) const
  {
    kernels::multiply_pair(
      pattern->slices(), values.data(), B.data(), pattern->with_ghosts(src), dst, of_other);
  }

  void SparseMatrix::copy_diagonal(double *diagonal) const
  {
    const kernels::Slices slices = pattern->slices();
    const std::size_t     n_full = slices.n_rows / slice_height;
    in_ranges(n_full * slice_height, [&](const std::size_t first, const std::size_t end) {
      for (std::size_t row = first; row < end; row += slice_height)
        std::memcpy(diagonal + row,
                    &values[slices.starts[row / slice_height]],
                    slice_height * sizeof(double));
    });
    std::copy_n(&values[slices.starts[n_full]],
                slices.n_rows % slice_height,
                diagonal + n_full * slice_height);
  }

  void SparseMatrix::sum_rows(double *sums, double *sizes) const
  {
    kernels::Sparse<double>::loops().sum_rows(pattern->slices(), values.data(), sums, sizes);
  }
} // namespace tideline
