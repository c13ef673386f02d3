#ifndef tideline_integrators_implicit_stages_h
#define tideline_integrators_implicit_stages_h

#include "algebra/vector_operations.h"

#include <vector>

namespace tideline
{
  /**
   * Solves sum_j W_ij (M_j U_j - y) = tau f_i(U_i) for the stages U_i.
   *
   * M differs between the stages, so W cannot be diagonalized. Each sweep is a Newton step in which
   * W is replaced by its lower triangular factor L: the stages then follow one by one, from real
   * solves with their own matrices. Sweeps are exact for very stiff modes at once, and for slow
   * ones after as many as there are stages.
   */
  class ImplicitStages
  {
  public:
    using Matrix = std::vector<std::vector<double>>;

    struct Stage
    {
      std::shared_ptr<const Snapshot> snapshot;
      Vector                          u;
      Vector                          y;

      /** With L_ii M + tau K. */
      std::shared_ptr<const Solver> solver;
    };

    explicit ImplicitStages(const Matrix &W);

    /**
     * The caller sets each stage's snapshot, and its `u` to a guess. Throws a StepFailure if the
     * iteration does not converge; with `may_give_up`, also if it converges slowly.
     */
    void solve(const Vector             &y,
               double                    tau,
               const Accuracy           &accuracy,
               const System::Properties &properties,
               bool                      may_give_up = false);

    std::vector<Stage> stages;

  private:
    /** The residual that rounding alone leaves, in this norm. */
    double rounding_level(const ErrorNorm &norm, double tau) const;

    void linearize(double tau);

    void update_residuals(const Vector &y, double tau);

    /** Corrects each stage once. Leaves the corrections' y in `residuals`. */
    void sweep(double reduction, Vector &last_correction);

    Matrix              W;
    Matrix              L;
    std::vector<Vector> residuals;
  };
} // namespace tideline

#endif
