#ifndef tideline_integrators_exponential_parts_phi_functions_h
#define tideline_integrators_exponential_parts_phi_functions_h

#include <tideline/algebra/system.h>

#include "integrators/parts/projected_flow.h"

#include <deque>
#include <functional>
#include <optional>
#include <vector>

namespace tideline
{
  /** An operator A, and the inner product in which to orthogonalize. */
  struct KrylovOperator
  {
    using Action = std::function<void(Vector &dst, const Vector &src)>;

    Action apply;
    Action apply_metric;

    /** Whether A is self-adjoint in that inner product, so that Lanczos can replace Arnoldi. */
    bool self_adjoint = false;
  };

  /**
   * Computes w(s) = sum_k s^k phi_k(s A) v_k from one Krylov space. The sum solves w' = A w + p(s)
   * for a polynomial p. Augmenting w by a few unknowns that generate p turns that into one
   * exponential. If the largest Krylov dimension cannot reach s = 1, substeps are taken.
   *
   * The Krylov dimension grows like the square root of A's spectral radius. That of ShiftAndInvert
   * does not.
   */
  class PhiFunctions
  {
  public:
    /**
     * Sets `end` to w(1), and `half` to w(1/2). A null v_k is zero. The accuracy is in the
     * operator's norm, and relative to the result. Throws a StepFailure if the work would be
     * unreasonable. Returns false, with no result, if the first Ritz values exceed `max_radius`.
     */
    bool evaluate(const KrylovOperator              &A,
                  const std::vector<const Vector *> &v,
                  const Accuracy                    &accuracy,
                  Vector                            &end,
                  Vector                            *half       = nullptr,
                  double                             max_radius = HUGE_VAL);

    /** How often the last call applied the operator. */
    unsigned int n_applications() const { return applications; }

  private:
    /** A vector, and the unknowns that generate the polynomial. */
    struct Augmented
    {
      Vector              head;
      std::vector<double> tail;
    };

    double norm(const Vector &head, const std::vector<double> &tail = {}) const;

    /** Scales basis vector `j`, whose norm is `length`, to one. */
    void normalize(std::size_t j, double length);

    /** Starts a new Krylov space at w(s). */
    void restart(const Vector &w, double s);

    /** Adds a basis vector, and returns whether the space is invariant. */
    bool extend();

    /** Orthogonalizes the last vector against those from `first` on, and adds to H. */
    void orthogonalize(std::size_t first);

    /**
     * Grows the space and advances `w` by at most `duration`. Returns the time covered, or nothing
     * if the first Ritz values exceed `max_radius`.
     */
    std::optional<double> substep(Vector &w, double duration, double max_radius);

    /**
     * Advances `w` by `duration` if the space is large enough, or else by as much as possible if
     * `shorten` is set. Returns the time covered.
     */
    double try_advance(Vector &w, double duration, bool shorten);

    void expand(Vector &w, const FlowSample &sample) const;

    const KrylovOperator       *A = nullptr;
    std::vector<const Vector *> sources; // v_1, v_2, ...
    double                      source_size = 0;
    Accuracy                    accuracy;

    std::deque<Augmented> basis;
    Hessenberg            H;
    double                start_size   = 0;
    double                result_size  = 0;
    unsigned int          applications = 0;
  };
} // namespace tideline

#endif
