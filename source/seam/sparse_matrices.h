#ifndef tideline_seam_sparse_matrices_h
#define tideline_seam_sparse_matrices_h

#include "algebra/block_matrix.h"

namespace tideline::capability
{
  /** A Snapshot that holds M and S as sparse matrices, which can be factored or coarsened. */
  class SparseMatrices
  {
  public:
    struct Matrices
    {
      BlockDiagonal mass;

      /** S does not couple the species. */
      const BlockMatrix &stiffness;
    };

    virtual ~SparseMatrices() = default;

    virtual Matrices matrices() const = 0;

    /** Sets dst = S src, without the spurious source that rounding gives to fast diffusion. */
    virtual void apply_stiffness_precisely(Vector &dst, const Vector &src) const
    {
      matrices().stiffness.vmult_by_differences(dst, src);
    }

    /** The same, and of_mass = M src to the bit as `self` gives it. One pass may serve both. */
    virtual void apply_both(const Snapshot &self,
                            Vector         &of_mass,
                            Vector         &dst,
                            const Vector   &src) const
    {
      self.apply_mass(of_mass, src);
      apply_stiffness_precisely(dst, src);
    }
  };
} // namespace tideline::capability

#endif
