#ifndef tideline_algebra_shifted_matrix_h
#define tideline_algebra_shifted_matrix_h

#include "algebra/block_matrix.h"

namespace tideline
{
  enum class Precision
  {
    single,
    full
  };

  /**
   * The matrix alpha M + beta K. It is formed only in the precision that is asked for, so a solve
   * that needs few digits reads M and K once and writes half as many bytes.
   */
  class ShiftedMatrix
  {
  public:
    /** One block in single precision. */
    struct RoundedBlock
    {
      /** The block divided by `scale`, which is the same on all processes. */
      LargeArray<float> values;
      double            scale = 1;

      /** Of a block on the diagonal, before rounding. See kernels::RowFigures. */
      LargeArray<double> diagonal, first_diagonal, sums, sizes;
    };

    explicit ShiftedMatrix(const BlockLayout &layout);

    /**
     * A `capacity` takes the place of M. The matrices must stay as they are until the last use of
     * this one, or until in_double() has been called.
     */
    void reinit(double               alpha,
                const BlockDiagonal &M,
                double               beta,
                const BlockMatrix   &K,
                const BlockMatrix   *capacity);

    /** The entries of a block; nothing if it is zero. */
    const std::optional<kernels::MatrixSum> &find(const unsigned int row,
                                                  const unsigned int column) const
    {
      return blocks[row * layout.n_species() + column].terms;
    }

    const BlockMatrix &in_double() const;

    /** The same, for a caller that changes its entries. */
    BlockMatrix &modify();

    /** The block must not be zero. */
    const RoundedBlock &in_single(unsigned int row, unsigned int column) const;

    /** Sets dst = A src, with zero in the fixed rows. */
    void vmult(Vector &dst, const Vector &src, Precision precision) const;

    /** Subtracts from `dst` one block's product with its species' part of `src`. */
    void subtract_product(double       *dst,
                          unsigned int  row,
                          unsigned int  column,
                          const Vector &src,
                          Precision     precision) const;

    const BlockLayout &layout;

  private:
    struct Block
    {
      std::optional<kernels::MatrixSum> terms;
      RoundedBlock                      rounded;
      bool                              is_rounded = false;
    };

    void multiply_rounded(double       *dst,
                          unsigned int  row,
                          unsigned int  column,
                          const Vector &src,
                          double        factor,
                          bool          adds) const;

    mutable std::vector<Block> blocks;
    mutable BlockMatrix        sum;
    mutable bool               is_summed = false;
  };
} // namespace tideline

#endif
