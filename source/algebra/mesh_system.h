#ifndef tideline_algebra_mesh_system_h
#define tideline_algebra_mesh_system_h

#include "algebra/block_matrix.h"

namespace tideline
{
  /** What our own systems tell beyond the seam. Integrators are faster with it, and work without.
   */
  class MeshSystem : public System
  {
  public:
    /** Of all species, on all processes. */
    virtual std::size_t n_unknowns() const = 0;

    /** M and S are the same at all times. */
    virtual bool has_static_matrices() const = 0;

    /** M is the diagonal matrix of the weights. */
    virtual bool has_diagonal_mass() const = 0;

    /** A system with the same results, which another thread may use while one process runs. */
    virtual std::unique_ptr<System> twin() const = 0;

    /** Values that look random, and do not depend on the number of processes. */
    virtual void fill_with_noise(Vector &v) const = 0;
  };

  /**
   * A snapshot of such a system. The theta methods need it, since they are defined by more than M,
   * S and F. `other` is a snapshot of the same System.
   */
  class MeshSnapshot : public Snapshot
  {
  public:
    struct Matrices
    {
      /** Of each species. */
      const SparseMatrix &mass;

      /** It does not couple the species. */
      const BlockMatrix &stiffness;
    };

    virtual Matrices matrices() const = 0;

    /** S alone, for methods whose forcing is explicit. */
    virtual std::shared_ptr<const Linearization> without_forcing() const = 0;

    /** The largest factor by which a piece of the domain exceeds it in `other`. */
    virtual double max_growth(const Snapshot &other) const = 0;

    /**
     * This snapshot with an averaged S: `other` has the given share in the diffusion, and half of
     * the advection.
     */
    virtual std::shared_ptr<const Snapshot> averaged_with(const Snapshot &other,
                                                          double          share) const = 0;

    /** This snapshot with dM/dt added to S, for M du/dt + S u = F. */
    virtual std::shared_ptr<const Snapshot> with_dilution() const = 0;
  };
} // namespace tideline

#endif
