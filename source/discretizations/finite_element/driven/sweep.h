#ifndef tideline_discretizations_finite_element_driven_sweep_h
#define tideline_discretizations_finite_element_driven_sweep_h

#include "discretizations/finite_element/driven/driven_tangent.h"

namespace tideline::finite_element
{
  /**
   * Solves roughly with alpha dq/dy - beta df/dy, on a frozen shape: for the species, the front
   * fields, the skeleton and the interior, one after the other. How the species answer a move is
   * left out, except for the Ripples, whose stiffness would spoil the iteration.
   */
  class DrivenSystem::Sweep : public Solver
  {
  public:
    Sweep(const Tangent &tangent, double alpha, double beta);

    void solve(Vector &x, const Vector &rhs, double reduction) const override;

    Quality quality() const override { return of_species->quality(); }

  private:
    void prepare_skeleton(const Scene &scene);

    /** Calls `use` with the state plus a small multiple of `change`, on the frozen shape. Returns
     * that multiple. */
    double nudge(const Vector &change, const std::function<void(const Scene &)> &use) const;

    /** These set their blocks of `x`, from the earlier ones. */
    void solve_for_derivatives(Vector &x, const Vector &rhs, double reduction) const;
    void solve_for_curvature(Vector &x, const Vector &rhs, double reduction) const;
    void solve_for_velocity(Vector &x, const Vector &rhs, double reduction) const;

    /** Turns the residuals of the skeleton into its velocities. */
    void solve_skeleton(Points &rows, double reduction) const;

    const Tangent                      &tangent;
    const DrivenSystem                 &system;
    const Configuration                &configuration;
    const double                        alpha, beta;
    const std::shared_ptr<const Solver> of_species;

    /** At the state. */
    Points                           law_rows;
    std::vector<std::vector<double>> loads;

    std::vector<std::unique_ptr<ScalarSolver>> of_fields;
    std::optional<BlockSolver>                 of_skeleton;
    std::shared_ptr<BlockSolver>               of_interior;

    /** A weighted sum of its solves damps a ripple by 1/(1 + l k). */
    std::optional<ScalarSolver> filter;
    std::vector<double>         filter_weights;

    /** With a bending, its solve damps a ripple by 1/(1 + n k^2). */
    std::optional<ScalarSolver> smoother;
  };
} // namespace tideline::finite_element

#endif
