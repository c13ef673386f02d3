#ifndef tideline_seam_conservation_form_h
#define tideline_seam_conservation_form_h

#include <tideline/algebra/system.h>

/** The equation as y' = f(t, y), with y = M u and f = F(u) - S u. */
namespace tideline
{
  /** Sets dst = S u as precisely as the snapshot can. Residuals need this; corrections do not. */
  void apply_stiffness_precisely(Vector &dst, const Snapshot &snapshot, const Vector &u);

  /** The same, and y = M u. */
  void apply_mass_and_stiffness(Vector &y, Vector &dst, const Snapshot &snapshot, const Vector &u);

  /** Sets f = F(u) - S u. */
  void right_hand_side(Vector &f, const Snapshot &snapshot, const Vector &u);

  /**
   * Solves M u = y, with the prescribed entries of `u`. On entry `u` is a guess, whose error
   * shrinks by the factor `reduction`.
   */
  void recover(Vector &u, const Snapshot &snapshot, const Vector &y, double reduction);

  /**
   * Sets `u` so that M u on `target` is what M `given` is on `origin`, to a small part of the
   * accuracy.
   */
  void carry_over(Vector         &u,
                  const Snapshot &target,
                  const Vector   &given,
                  const Snapshot &origin,
                  unsigned int    n_species,
                  const Accuracy &accuracy);

  /** The residual reduction for solves with M inside a step of this accuracy. */
  double mass_reduction(const Accuracy &accuracy);
} // namespace tideline

#endif
