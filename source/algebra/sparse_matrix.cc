#include "algebra/sparse_matrix.h"

#include <tideline/base/errors.h>

#include <algorithm>
#include <array>
#include <limits>

namespace tideline
{
  using kernels::slice_height;

  SlicedPattern::SlicedPattern(std::vector<std::vector<unsigned int>> rows,
                               std::shared_ptr<const Partitioner>     partitioner)
    : partitioner(std::move(partitioner))
    , starts(1, 0)
  {
    for (unsigned int row = 0; row < rows.size(); ++row)
      {
        std::vector<unsigned int> &others = rows[row];
        std::sort(others.begin(), others.end());
        others.erase(std::unique(others.begin(), others.end()), others.end());
        others.erase(std::remove(others.begin(), others.end(), row), others.end());
      }

    for (std::size_t first = 0; first < rows.size(); first += slice_height)
      {
        std::size_t width = 0;
        for (std::size_t row = first; row < std::min(first + slice_height, rows.size()); ++row)
          width = std::max(width, rows[row].size() + 1);
        const std::size_t end = starts.back() + width * slice_height;
        if (end >= std::numeric_limits<std::uint32_t>::max())
          throw RunError("a matrix has more than 2^32 entries on one process; "
                         "use more processes");
        starts.push_back(end);
      }

    columns.resize(starts.back() + 1, 0);
    for (unsigned int row = 0; row < rows.size(); ++row)
      {
        // The diagonal and the padding point at the row's own unknown.
        const std::size_t first = diagonal_slot(row);
        for (std::size_t k = first; k < starts[row / slice_height + 1]; k += slice_height)
          columns[k] = static_cast<std::int32_t>(row);
        for (std::size_t i = 0; i < rows[row].size(); ++i)
          columns[first + (i + 1) * slice_height] = static_cast<std::int32_t>(rows[row][i]);
      }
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

  void SlicedPattern::update_ghosts(double *values) const
  {
    if (partitioner->n_mpi_processes() == 1)
      return;
    thread_local std::vector<double> outgoing;
    outgoing.resize(partitioner->n_import_indices());
    const dealii::ArrayView<double> ghosts(values + n_rows(), partitioner->n_ghost_indices());
    std::vector<MPI_Request>        requests;
    partitioner->export_to_ghosted_array_start<double>(
      0, {values, n_rows()}, {outgoing.data(), outgoing.size()}, ghosts, requests);
    partitioner->export_to_ghosted_array_finish<double>(ghosts, requests);
  }

  SparseMatrix::SparseMatrix(const SlicedPattern &pattern)
    : pattern(&pattern)
    , values(pattern.n_slots(), 0)
  {}

  void SparseMatrix::clear()
  {
    std::fill(values.begin(), values.end(), 0);
  }

  void SparseMatrix::combine(const double        a,
                             const SparseMatrix &A,
                             const double        b,
                             const SparseMatrix &B)
  {
    const std::array<kernels::Term, 2> terms = {{{a, A.values.data()}, {b, B.values.data()}}};
    kernels::combine(values.size(), terms.data(), b == 0 ? 1 : 2, values.data());
  }

  double SparseMatrix::vmult(double *dst, const double *src) const
  {
    if (pattern->partitioner->n_mpi_processes() == 1)
      return vmult_ghosted(dst, src);
    thread_local std::vector<double> ghosted;
    ghosted.resize(pattern->n_columns());
    std::copy_n(src, pattern->n_rows(), ghosted.data());
    pattern->update_ghosts(ghosted.data());
    return vmult_ghosted(dst, ghosted.data());
  }

  double SparseMatrix::vmult_ghosted(double *dst, const double *src) const
  {
    return kernels::multiply(pattern->slices(), values.data(), src, dst);
  }
} // namespace tideline
