#ifndef tideline_integrators_implicit_parts_implicit_stages_h
#define tideline_integrators_implicit_parts_implicit_stages_h

#include "algebra/vector_operations.h"
#include "seam/error_norm.h"

#include <vector>

namespace tideline
{
  /**
   * Solves sum_j W_ij (M_j U_j - y) = tau f_i(U_i) for the stages U_i.
   *
   * M differs between the stages, so diagonalizing W does not decouple them. Each sweep is a Newton
   * step in which G W is replaced by a lower triangular matrix L: the stages then follow one by
   * one, from real solves with their own matrices.
   *
   * The splitting `mixing` has the upper triangular G for which G W = L, as van der Houwen and de
   * Swart choose it. A sweep is then exact for non-stiff modes, and gains a digit on all others.
   * But it mixes the stages' residuals, which fails if their stiff modes differ much. The fallback
   * `plain` has G = 1, and L is W's lower LU factor. It is exact for very stiff modes at once, and
   * for non-stiff ones after as many sweeps as there are stages.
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

      /** The Jacobian at an iterate near `u`. Only the first stage keeps it. */
      std::shared_ptr<const Linearization> linearization;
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

    /** Lets go of the stages' matrices, so that their storage can be used again. */
    void release();

    std::vector<Stage> stages;

  private:
    struct Splitting
    {
      Matrix G;
      Matrix L;
    };

    /** The equations of one call of solve(), with one splitting. */
    class Equations;

    /** The same where q(U_j) takes the place of M_j U_j. */
    class GeneralEquations;

    Matrix              W;
    Splitting           mixing;
    Splitting           plain;
    std::vector<Vector> residuals;
  };
} // namespace tideline

#endif
