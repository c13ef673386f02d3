#ifndef tideline_discretizations_finite_element_snapshot_h
#define tideline_discretizations_finite_element_snapshot_h

#include "discretizations/finite_element/semi_discrete.h"

namespace tideline::finite_element
{
  /** An Instant as integrators see it, with its own S or a modified one. */
  class SemiDiscrete::View : public Snapshot,
                             public capability::Stiffness,
                             public capability::Growth,
                             public capability::Dilution,
                             public capability::SparseMatrices
  {
  public:
    View(const SemiDiscrete                &system,
         std::shared_ptr<const Instant>     instant,
         std::shared_ptr<const BlockMatrix> modified_stiffness = nullptr,
         std::shared_ptr<const Vector>      modified_row_sums  = nullptr);

    double time() const override { return instant->time; }

    void apply_mass(Vector &dst, const Vector &src) const override;

    void apply_stiffness(Vector &dst, const Vector &src) const override;

    void add_forcing(Vector &dst, double factor, const Vector &u) const override;

    const Solver &mass_solver() const override { return operators.mass_solver(); }

    std::shared_ptr<const Linearization> linearize(const Vector &u) const override;

    const Vector &weights() const override { return operators.weights; }

    const std::vector<std::size_t> *species_starts() const override { return &space.layout.starts; }

    void constrain(Vector &u) const override;

    void restore_mass(Vector &u, const Snapshot &earlier, const Vector &earlier_u) const override;

    std::string locate_maximum(const Vector &v) const override;

    Capabilities capabilities() const override { return {this, this, this, this}; }

    Matrices matrices() const override { return {operators.mass.by_block, *stiffness}; }

    void apply_stiffness_precisely(Vector &dst, const Vector &src) const override;

    void apply_both(const Snapshot &self,
                    Vector         &of_mass,
                    Vector         &dst,
                    const Vector   &src) const override;

    std::shared_ptr<const Linearization> without_forcing() const override;

    double max_growth(const Snapshot &other) const override;

    std::shared_ptr<const Snapshot> averaged_with(const Snapshot &other,
                                                  double          weight) const override;

    std::shared_ptr<const Snapshot> with_dilution() const override;

    const Operators &operators;

  private:
    /** The row sums of S; empty if they are zero. */
    const Vector &stiffness_row_sums() const
    {
      return modified_row_sums ? *modified_row_sums : operators.stiffness_row_sums;
    }

    /** Turns a product of S by differences into the whole one. */
    void add_row_sums(Vector &dst, const Vector &src) const;

    /** A matrix from the pool that holds a multiple of S. */
    std::shared_ptr<BlockMatrix> copy_stiffness(double factor) const;

    const SemiDiscrete                      &system;
    const Space                             &space;
    const std::shared_ptr<const Instant>     instant;
    const std::shared_ptr<const BlockMatrix> stiffness;
    const bool                               is_symmetric;

    /** The row sums of a modified S; null if they are those of the operators. */
    const std::shared_ptr<const Vector> modified_row_sums;
  };
} // namespace tideline::finite_element

#endif
