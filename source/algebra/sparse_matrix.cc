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

    // Pack the gathered strips' columns behind the offsets, so that products read without gaps.
    for (std::size_t slice = 0; slice < band_ends.size(); ++slice)
      for (std::size_t k = band_ends[slice]; k < starts[slice + 1]; k += slice_height)
        {
          offsets[k / slice_height] = static_cast<std::int32_t>(offsets.size());
          offsets.insert(offsets.end(), columns.data() + k, columns.data() + k + slice_height);
        }
    columns.push_back(0); // for the rows of other processes
  }

  std::vector<int> SlicedPattern::choose_bands(const Rows        &rows,
                                               const unsigned int first,
                                               const unsigned int last) const
  {
    // A band is loaded for all rows, so it must stay inside the vector.
    std::vector<int> distances;
    for (unsigned int row = first; row < last; ++row)
      for (const unsigned int column : rows[row])
        if (column + first >= row && column + last - row <= n_columns())
          distances.push_back(static_cast<int>(column - row));
    std::sort(distances.begin(), distances.end());

    // A gathered strip takes about as long as this many bands.
    const std::size_t gather_cost = 2;

    std::vector<int> best;
    std::size_t      least_cost = std::numeric_limits<std::size_t>::max();
    for (const unsigned int min_uses :
         {slice_height, slice_height / 2, std::size_t(2), std::size_t(1)})
      {
        std::vector<int> bands;
        for (std::size_t k = 0; k + min_uses <= distances.size(); ++k)
          if (distances[k] == distances[k + min_uses - 1] &&
              (bands.empty() || bands.back() != distances[k]))
            bands.push_back(distances[k]);
        std::size_t n_gathered = 0;
        for (unsigned int row = first; row < last; ++row)
          n_gathered = std::max<std::size_t>(
            n_gathered,
            std::count_if(rows[row].begin(), rows[row].end(), [&](const unsigned int column) {
              return !std::binary_search(
                bands.begin(), bands.end(), static_cast<int>(column - row));
            }));
        if (const std::size_t cost = bands.size() + gather_cost * n_gathered; cost < least_cost)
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
    const std::size_t start     = columns.size();
    const auto        add_strip = [&](const int offset) {
      offsets.push_back(offset);
      for (unsigned int i = 0; i < slice_height; ++i)
        columns.push_back(is_square() ? static_cast<std::int32_t>(first + i) : 0);
    };
    const std::vector<int> bands =
      is_square() ? choose_bands(rows, first, last) : std::vector<int>();
    std::for_each(bands.begin(), bands.end(), add_strip);
    band_ends.push_back(columns.size());

    for (unsigned int row = first; row < last; ++row)
      {
        std::size_t n_strips = bands.size();
        for (const unsigned int column : rows[row])
          {
            const auto band = std::find(bands.begin(), bands.end(), static_cast<int>(column - row));
            const std::size_t strip = band != bands.end() ? band - bands.begin() : n_strips++;
            if (start + strip * slice_height == columns.size())
              add_strip(0);
            columns[start + strip * slice_height + row - first] = static_cast<std::int32_t>(column);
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

  const double *SparseMatrix::with_ghosts(const double *src) const
  {
    if (pattern->partitioner->n_mpi_processes() == 1)
      return src;
    thread_local std::vector<double> ghosted;
    ghosted.resize(pattern->n_columns());
    std::copy_n(src, pattern->column_partitioner->locally_owned_size(), ghosted.data());
    pattern->update_ghosts(ghosted.data());
    return ghosted.data();
  }

  double SparseMatrix::vmult(double *dst, const double *src) const
  {
    return vmult_ghosted(dst, with_ghosts(src));
  }

  void SparseMatrix::vmult_add(double *dst, const double factor, const double *src) const
  {
    vmult_add_ghosted(dst, factor, with_ghosts(src));
  }

  void SparseMatrix::vmult_add_by_differences(double       *dst,
                                              const double  factor,
                                              const double *src,
                                              const RowSums row_sums) const
  {
    if (!pattern->is_square())
      return vmult_add(dst, factor, src);
    vmult_add_by_differences_ghosted(dst, factor, with_ghosts(src), row_sums);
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
