#ifndef tideline_integrators_exponential_parts_propagator_h
#define tideline_integrators_exponential_parts_propagator_h

#include "integrators/exponential/parts/joint_norm.h"
#include "integrators/exponential/parts/phi_functions.h"
#include "integrators/exponential/parts/shift_and_invert.h"

namespace tideline
{
  /**
   * The phi functions of B = -M^-1 K, frozen at one time. They act on u and not on y = M u, because
   * there B is self-adjoint in the M inner product.
   */
  class Propagator
  {
  public:
    /** The first term is multiplied by phi_1, the next by phi_2, and so on. Null is zero. */
    using Terms = std::vector<const Vector *>;

    /** K is `linearization` if there is one, or else the snapshot's S. */
    void freeze(std::shared_ptr<const Snapshot>      snapshot,
                std::shared_ptr<const Linearization> linearization,
                const System                        &system);

    /**
     * Sets `end` to u + tau sum_k phi_k(tau B) M^-1 terms_k. If the only term is F - S u,
     * this solves the frozen equation, and `half` gets its solution halfway.
     */
    void advance(const Vector   &u,
                 double          tau,
                 const Terms    &terms,
                 const Accuracy &accuracy,
                 Vector         &end,
                 Vector         *half = nullptr);

    /** The sum of advance() without `u`, as accurately as a correction to `u` needs to be. */
    void correction(const Vector   &u,
                    double          tau,
                    const Terms    &terms,
                    const Accuracy &accuracy,
                    Vector         &result,
                    Vector         *half = nullptr);

    /** That sum to within about a quarter, as an estimate of the error in `u`. */
    void estimate(const Vector   &u,
                  double          tau,
                  const Terms    &terms,
                  const Accuracy &accuracy,
                  Vector         &result);

  private:
    /**
     * As advance(), but applies the exponential to the unconstrained part of `u`. Returns false,
     * and does nothing, if that would lose more digits to cancellation.
     */
    bool decay(const Vector   &u,
               double          tau,
               Terms           terms,
               const Accuracy &accuracy,
               Vector         &end,
               Vector         *half);

    void apply_stiffness(Vector &dst, const Vector &src) const;

    /** K, or null if the system cannot solve with it. */
    std::shared_ptr<const Linearization> solvable_stiffness(const Vector &u) const;

    /** Adds to exp(tau B) start the sum of advance(). Mass solves get the `reduction`. */
    struct Task
    {
      const Vector    *start;
      double           tau;
      const Terms     &terms;
      const JointNorm &norm;
      Accuracy         accuracy;
      double           reduction;
      Vector          &end;
      Vector          *half;
    };

    void evaluate(const Task &task);

    /** The sum of advance() by rational functions, for a self-adjoint K. */
    void approximate(const Linearization &K, double tau, const Terms &terms, Vector &result) const;

    /** These two return false if they give up. */
    bool by_products(const Task &task, double max_radius);
    bool by_solves(const Task &task, const Linearization &K);

    bool is_self_adjoint() const;

    std::shared_ptr<const Snapshot>      snapshot;
    std::shared_ptr<const Linearization> linearization;
    System::Properties                   properties;
    bool                                 diagonal_mass = false;
    PhiFunctions                         phi_functions;
    ShiftAndInvert                       shift_and_invert;

    /** The solver for the last step size on this snapshot. */
    std::pair<double, std::shared_ptr<const Solver>> shifted;
  };
} // namespace tideline

#endif
