#include "seam/conservation_form.h"

#include "algebra/vector_operations.h"
#include "seam/error_norm.h"
#include "seam/sparse_matrices.h"

#include <algorithm>
#include <cmath>

namespace tideline
{
  void apply_stiffness_precisely(Vector &dst, const Snapshot &snapshot, const Vector &u)
  {
    if (const capability::SparseMatrices *const sparse = snapshot.capabilities().sparse_matrices)
      sparse->apply_stiffness_precisely(dst, u);
    else
      snapshot.apply_stiffness(dst, u);
  }

  void apply_mass_and_stiffness(Vector &y, Vector &dst, const Snapshot &snapshot, const Vector &u)
  {
    if (const capability::SparseMatrices *const sparse = snapshot.capabilities().sparse_matrices)
      return sparse->apply_both(snapshot, y, dst, u);
    snapshot.apply_mass(y, u);
    snapshot.apply_stiffness(dst, u);
  }

  void right_hand_side(Vector &f, const Snapshot &snapshot, const Vector &u)
  {
    apply_stiffness_precisely(f, snapshot, u);
    combine(f, {{-1, f}});
    snapshot.add_forcing(f, 1, u);
  }

  namespace
  {
    /** As recover(), with a reduction that follows from the residual. */
    template <typename Reduction>
    void correct_by_mass(Vector          &u,
                         const Snapshot  &snapshot,
                         const Vector    &y,
                         const Reduction &reduction)
    {
      const Scratch residual(u);
      const Scratch correction(u);
      snapshot.constrain(u);
      snapshot.apply_mass(residual, u);
      combine(residual, {{1, y}, {-1, residual}});
      snapshot.mass_solver().solve(correction, residual, reduction(*residual));
      combine(u, {{1, u}, {1, correction}});
    }
  } // namespace

  void recover(Vector &u, const Snapshot &snapshot, const Vector &y, const double reduction)
  {
    correct_by_mass(u, snapshot, y, [&](const Vector & /*residual*/) { return reduction; });
  }

  void carry_over(Vector            &u,
                  const Snapshot    &target,
                  const Vector      &given,
                  const Snapshot    &origin,
                  const unsigned int n_species,
                  const Accuracy    &accuracy)
  {
    const Scratch y(given);
    origin.apply_mass(y, given);
    u.reinit(given, true);
    multiply(u, given, origin.weights());
    divide(u, u, target.weights());
    correct_by_mass(u, target, y, [&](const Vector &residual) {
      const double error = ErrorNorm(target, u, n_species, accuracy).of_residual(residual);
      return std::clamp(0.05 / error, 1e-15, 0.1);
    });
  }

  double mass_reduction(const Accuracy &accuracy)
  {
    return std::clamp(0.1 * accuracy.relative, 1e-15, 1e-3);
  }
} // namespace tideline
