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
   * first band is the diagonal. Entries that fit no band follow, as in sliced ELLPACK, with
   * their columns as short distances from one of them.
   */
  class SlicedPattern
  {
  public:
    using Partitioner = dealii::Utilities::MPI::Partitioner;

    /** The distance between sampled rows. It is prime, to avoid aliasing with a regular grid. */
    static constexpr unsigned int sampling_stride = 37;

    /** `rows` lists each owned row's columns, in any order and possibly with duplicates. */
    SlicedPattern(std::vector<std::vector<unsigned int>>    rows,
                  const std::shared_ptr<const Partitioner> &partitioner);

    /**
     * A pattern whose columns are other unknowns than its rows. It has no diagonal and no bands,
     * and its matrices serve only vmult_add() and sum_rows().
     */
    SlicedPattern(std::vector<std::vector<unsigned int>> rows,
                  std::shared_ptr<const Partitioner>     of_rows,
                  std::shared_ptr<const Partitioner>     of_columns);

    bool is_square() const { return partitioner == column_partitioner; }

    unsigned int n_rows() const { return partitioner->locally_owned_size(); }

    unsigned int n_columns() const
    {
      return column_partitioner->locally_owned_size() + column_partitioner->n_ghost_indices();
    }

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
      tideline::update_ghosts(*column_partitioner, values);
    }

    kernels::Slices slices() const
    {
      return {n_rows(),
              starts.data(),
              band_ends.data(),
              offsets.data(),
              distance_starts.data(),
              distances.data()};
    }

    /** `src` followed by its ghost entries. The result is valid until this thread's next call. */
    const double *with_ghosts(const double *src) const;

    const std::shared_ptr<const Partitioner> partitioner;
    const std::shared_ptr<const Partitioner> column_partitioner;

  private:
    using Rows = std::vector<std::vector<unsigned int>>;

    /** The distances from the diagonal that are worth a band in these rows. */
    std::vector<int> choose_bands(const Rows &rows, unsigned int first, unsigned int last) const;

    void add_slice(const Rows &rows, unsigned int first, unsigned int last);

    /** For each slice: its first slot, and the one after its bands. */
    std::vector<std::uint32_t> starts;
    std::vector<std::uint32_t> band_ends;

    /** For each strip: a band's distance from the diagonal, or else the column of its first entry.
     */
    std::vector<std::int32_t> offsets;

    /** For the slots outside bands: their distances from that column; and where a slice's begin. */
    LargeArray<std::int16_t>   distances;
    std::vector<std::uint32_t> distance_starts;

    /** For each slot: its column. Padding has its own row, or if not square its strip's offset. */
    LargeArray<std::int32_t> columns;
  };

  /** Values on a SlicedPattern, which must outlive them. */
  class SparseMatrix
  {
  public:
    explicit SparseMatrix(const SlicedPattern &pattern);

    /** Makes it a zero matrix on another pattern, and keeps the storage. */
    void reinit(const SlicedPattern &pattern);

    void clear();

    double &operator[](const std::size_t slot) { return values[slot]; }

    double operator[](const std::size_t slot) const { return values[slot]; }

    const double *data() const { return values.data(); }

    /** Sets this matrix to a A + b B. Either may be this matrix. */
    void combine(double a, const SparseMatrix &A, double b, const SparseMatrix &B);

    /**
     * Sets this matrix to B - A d, where the diagonal matrix d includes its ghost entries. B may be
     * this matrix, or null for zero.
     */
    void subtract_scaled(const SparseMatrix *B, const SparseMatrix &A, const double *d);

    /**
     * Sets dst = A src on the owned entries, fetching the ghosts of `src`. Returns this process's
     * part of dst . src.
     */
    double vmult(double *dst, const double *src) const;

    /** Adds factor A src to `dst`. */
    void vmult_add(double *dst, double factor, const double *src) const;

    /** Which row sums vmult_add_by_differences() uses. */
    enum class RowSums
    {
      /** The row sums are known to be zero, as for diffusion. */
      zero,
      /** The entries are summed, and a sum within its rounding error of zero counts as zero. */
      computed
    };

    /**
     * As vmult_add(), but from the differences of neighbouring values. A plain product has a
     * rounding error of the size of the entries times the values. Where diffusion is fast, that
     * acts as a source and can outweigh the mass. This product leaves a constant at exactly zero.
     */
    void vmult_add_by_differences(double       *dst,
                                  double        factor,
                                  const double *src,
                                  RowSums       row_sums) const;

    /** Sets dst = A src, and in the same pass of_other = B src by differences, with zero row sums.
     */
    void vmult_beside(double             *dst,
                      const SparseMatrix &B,
                      double             *of_other,
                      const double       *src) const;

    void copy_diagonal(double *diagonal) const;

    /** Sets each owned row's sum, and unless `sizes` is null the sum of its absolute values. */
    void sum_rows(double *sums, double *sizes = nullptr) const;

    /** The three products above, for a `src` whose ghost entries are filled. */
    double vmult_ghosted(double *dst, const double *src) const;
    void   vmult_add_ghosted(double *dst, double factor, const double *src) const;
    void   vmult_add_by_differences_ghosted(double       *dst,
                                            double        factor,
                                            const double *src,
                                            RowSums       row_sums) const;

  private:
    const SlicedPattern *pattern;
    LargeArray<double>   values;
  };
} // namespace tideline

#endif
