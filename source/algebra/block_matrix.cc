#include "algebra/block_matrix.h"

#include <algorithm>

namespace tideline
{
  BlockMatrix::BlockMatrix(const BlockLayout &layout)
    : layout(layout)
    , blocks(std::size_t(layout.n_species()) * layout.n_species())
    , in_use(blocks.size(), false)
  {}

  void BlockMatrix::clear()
  {
    in_use.assign(in_use.size(), false);
  }

  SparseMatrix &BlockMatrix::claim(const std::size_t index)
  {
    if (!blocks[index])
      blocks[index].emplace(layout.pattern(index / layout.n_species(), index % layout.n_species()));
    in_use[index] = true;
    return *blocks[index];
  }

  SparseMatrix &BlockMatrix::block(const unsigned int row, const unsigned int column)
  {
    const unsigned int index = row * layout.n_species() + column;
    if (!in_use[index])
      claim(index).clear();
    return *blocks[index];
  }

  const SparseMatrix *BlockMatrix::find(const unsigned int row, const unsigned int column) const
  {
    const unsigned int index = row * layout.n_species() + column;
    return in_use[index] ? &*blocks[index] : nullptr;
  }

  void BlockMatrix::add(const double factor, const BlockMatrix &other)
  {
    for (std::size_t i = 0; i < blocks.size(); ++i)
      if (other.in_use[i])
        {
          const double  own = in_use[i] ? 1 : 0;
          SparseMatrix &sum = claim(i);
          sum.combine(factor, *other.blocks[i], own, sum);
        }
  }

  void BlockMatrix::vmult(Vector &dst, const Vector &src) const
  {
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        double *const sum = layout.part(dst, s);
        if (const SparseMatrix *own = find(s, s))
          own->vmult(sum, layout.part(src, s));
        else
          std::fill_n(sum, layout.n_rows(s), 0);

        for (unsigned int other = 0; other < layout.n_species(); ++other)
          if (const SparseMatrix *coupling = find(s, other); coupling != nullptr && other != s)
            coupling->vmult_add(sum, 1, layout.part(src, other));
      }
    layout.clear_fixed_rows(dst);
  }

  void BlockMatrix::vmult_by_differences(Vector                     &dst,
                                         const Vector               &src,
                                         const SparseMatrix::RowSums row_sums) const
  {
    kernels::combine(dst.locally_owned_size(), nullptr, 0, dst.begin());
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      for (unsigned int other = 0; other < layout.n_species(); ++other)
        if (const SparseMatrix *block = find(s, other))
          block->vmult_add_by_differences(
            layout.part(dst, s), 1, layout.part(src, other), row_sums);
    layout.clear_fixed_rows(dst);
  }
} // namespace tideline
