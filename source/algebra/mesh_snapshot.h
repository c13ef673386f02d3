#ifndef tideline_algebra_mesh_snapshot_h
#define tideline_algebra_mesh_snapshot_h

#include <tideline/algebra/system.h>

namespace tideline
{
  /**
   * What a snapshot on a moving mesh offers to the theta methods, which are defined by more than M,
   * S and F. `other` is a snapshot of the same System.
   */
  class MeshSnapshot : public Snapshot
  {
  public:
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
