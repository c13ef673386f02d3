#ifndef tideline_algebra_block_matrix_h
#define tideline_algebra_block_matrix_h

#include "algebra/block_layout.h"

#include <optional>
#include <vector>

namespace tideline
{
  /** A matrix with a sparse block for each pair of species that interact. */
  class BlockMatrix
  {
  public:
    explicit BlockMatrix(const BlockLayout &layout);

    /** Removes all blocks, but keeps their storage. */
    void clear();

    /** A block to add to. It starts as zero. */
    SparseMatrix &block(unsigned int row, unsigned int column);

    /** A block whose values are about to be overwritten. */
    SparseMatrix &overwrite(const unsigned int row, const unsigned int column)
    {
      return claim(row * layout.n_species() + column);
    }

    /** A block, or null if it is zero. */
    const SparseMatrix *find(unsigned int row, unsigned int column) const;

    /** Adds a multiple of another matrix. */
    void add(double factor, const BlockMatrix &other);

    /** Sets dst = A src, with zero in the fixed rows. */
    void vmult(Vector &dst, const Vector &src) const;

    /** As vmult(), by SparseMatrix::vmult_add_by_differences(). */
    void vmult_by_differences(
      Vector               &dst,
      const Vector         &src,
      SparseMatrix::RowSums row_sums = SparseMatrix::RowSums::computed) const;

    const BlockLayout &layout;

  private:
    SparseMatrix &claim(std::size_t index);

    std::vector<std::optional<SparseMatrix>> blocks;
    std::vector<bool>                        in_use;
  };
} // namespace tideline

#endif
