#ifndef tideline_algebra_sparse_matrix_h
#define tideline_algebra_sparse_matrix_h

#include "algebra/ghosts.h"
#include "algebra/large_array.h"
#include "algebra/sparse_kernels.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace tideline
{
  /**
   * Where the entries of this process's rows are stored. Rows go in slices of eight, and a slice is
   * a list of strips with one entry for each row, so that one SIMD instruction works on eight rows.
   * Columns are numbered locally: the owned unknowns, then the ghosts.
   *
   * Neighbouring rows mostly have their entries at the same distances from the diagonal. Such a
   * strip is a band: it needs no column numbers, and a plain load replaces the slow gather. The
   * first band is the diagonal. Entries that fit no band follow, as in sliced ELLPACK.
   */
  class SlicedPattern
  {
  public:
    using Partitioner = dealii::Utilities::MPI::Partitioner;

    /** Rows so far apart stand for all. It is prime, so as not to fall in with a lattice. */
    static constexpr unsigned int sampling_stride = 37;

    /** `rows` lists each owned row's columns, in any order and repeated. */
    SlicedPattern(std::vector<std::vector<unsigned int>> rows,
                  std::shared_ptr<const Partitioner>     partitioner);

    unsigned int n_rows() const { return partitioner->locally_owned_size(); }

    unsigned int n_columns() const { return n_rows() + partitioner->n_ghost_indices(); }

    std::size_t n_slots() const { return columns.size(); }

    MPI_Comm communicator() const { return partitioner->get_mpi_communicator(); }

    /**
     * Where an entry is stored. Rows of other processes share a slot that is never read, so
     * assembly needs no branch and no communication.
     */
    std::uint32_t slot(unsigned int row, unsigned int column) const;

    std::uint32_t diagonal_slot(const unsigned int row) const
    {
      return starts[row / kernels::slice_height] + row % kernels::slice_height;
    }

    /** Calls visit(row, column, slot) for each entry, and for the padding. */
    template <typename Visitor>
    void for_each_entry(const Visitor &visit) const
    {
      const unsigned int n = n_rows();
      for (unsigned int row = 0; row < n; ++row)
        for_each_entry_of(row, [&](const unsigned int column, const std::size_t slot) {
          visit(row, column, slot);
        });
    }

    template <typename Visitor>
    void for_each_entry_of(const unsigned int row, const Visitor &visit) const
    {
      for (std::size_t k = diagonal_slot(row); k < starts[row / kernels::slice_height + 1];
           k += kernels::slice_height)
        visit(columns[k], k);
    }

    /** Fills the ghost entries that follow the owned ones in `values`. */
    template <typename Number>
    void update_ghosts(Number *values) const
    {
      tideline::update_ghosts(*partitioner, values);
    }

    kernels::Slices slices() const
    {
      return {n_rows(), starts.data(), band_ends.data(), offsets.data(), columns.data()};
    }

    const std::shared_ptr<const Partitioner> partitioner;

  private:
    using Rows = std::vector<std::vector<unsigned int>>;

    /** The distances from the diagonal that are worth a band in these rows. */
    std::vector<int> choose_bands(const Rows &rows, unsigned int first, unsigned int last) const;

    void add_slice(const Rows &rows, unsigned int first, unsigned int last);

    /** For each slice: its first slot, and the one after its bands. */
    std::vector<std::uint32_t> starts;
    std::vector<std::uint32_t> band_ends;

    /** For each strip (or where its columns follow), and each slot. Padding names its own row. */
    std::vector<std::int32_t> offsets;
    LargeArray<std::int32_t>  columns;
  };

  /** Values on a SlicedPattern, which must outlive them. */
  class SparseMatrix
  {
  public:
    explicit SparseMatrix(const SlicedPattern &pattern);

    void clear();

    double &operator[](const std::size_t slot) { return values[slot]; }

    double operator[](const std::size_t slot) const { return values[slot]; }

    const double *data() const { return values.data(); }

    /** Sets this matrix to a A + b B. Either may be this matrix. */
    void combine(double a, const SparseMatrix &A, double b, const SparseMatrix &B);

    /** Sets this matrix to B - A d. B may be this matrix, or null; the diagonal d has its ghosts.
     */
    void subtract_scaled(const SparseMatrix *B, const SparseMatrix &A, const double *d);

    /**
     * Sets dst = A src on the owned entries, fetching the ghosts of `src`. Returns this process's
     * part of dst . src.
     */
    double vmult(double *dst, const double *src) const;

    /** Adds factor A src to `dst`. */
    void vmult_add(double *dst, double factor, const double *src) const;

    void copy_diagonal(double *diagonal) const;

    /** Sets each owned row's sum, and unless it is null the sum of its entries' sizes. */
    void sum_rows(double *sums, double *sizes = nullptr) const;

    /** As vmult() and vmult_add(), for a source that has its ghosts. */
    double vmult_ghosted(double *dst, const double *src) const;
    void   vmult_add_ghosted(double *dst, double factor, const double *src) const;

  private:
    /** Valid until this thread's next call. */
    const double *with_ghosts(const double *src) const;

    const SlicedPattern *pattern;
    LargeArray<double>   values;
  };
} // namespace tideline

#endif
