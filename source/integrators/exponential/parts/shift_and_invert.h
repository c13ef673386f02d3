#ifndef tideline_integrators_exponential_parts_shift_and_invert_h
#define tideline_integrators_exponential_parts_shift_and_invert_h

#include <tideline/algebra/system.h>

#include "integrators/parts/projected_flow.h"

#include <deque>
#include <functional>
#include <vector>

namespace tideline
{
  /** The equation M w' = -K w + sum_k s^(k - 1) / (k - 1)! b_k, for s from 0 to 1. */
  struct ShiftedEquation
  {
    static constexpr double shift = 0.1;

    std::function<void(Vector &dst, const Vector &src)> apply_mass;

    /** Solves with M + shift K, as Solver::solve() does. */
    std::function<void(Vector &x, const Vector &rhs, double reduction)> solve;

    /** Turns M v into the product of v with the metric. */
    std::function<void(Vector &)> weigh;

    /** Whether M^-1 K is self-adjoint and positive semi-definite in that metric. */
    bool self_adjoint = false;

    /** Null stands for zero. Their size is about the largest norm of M^-1 b_k. */
    std::vector<const Vector *> loads     = {};
    double                      load_size = 0;
  };

  /**
   * Solves a ShiftedEquation in a Krylov space of (M + shift K)^-1 M, augmented as in PhiFunctions.
   * That needs at most two dozen vectors at any stiffness. Each costs one solve and one product
   * with M, and no solve with M alone is needed.
   */
  class ShiftAndInvert
  {
  public:
    /** As PhiFunctions::evaluate(), from `start` or else from zero. Returns whether it converged.
     */
    bool evaluate(const ShiftedEquation &equation,
                  const Vector          *start,
                  const Accuracy        &accuracy,
                  Vector                &end,
                  Vector                *half = nullptr);

    /** Those of the last call. */
    unsigned int n_solves() const { return solves; }

  private:
    /** A vector, its product with the metric, and the unknowns that generate the polynomial. */
    struct Augmented
    {
      Vector              head;
      Vector              weighted;
      std::vector<double> tail;
    };

    /** Grows the space from its first vector. The solves suit a result of the expected norm. */
    bool iterate(const Vector *start, double expected_size, Vector &end, Vector *half);

    /** Adds a basis vector, and returns whether the space is invariant. */
    bool extend(double reduction);

    /** Orthogonalizes the last vector against those from `first` on, and adds to H. */
    void orthogonalize(std::size_t first);

    /** Completes basis vector `j` from its head and tail, and returns the norm that it had. */
    double normalize(std::size_t j);

    /** Sets `w`, and returns its norm. */
    double expand(Vector &w, const FlowSample &sample) const;

    const ShiftedEquation *equation = nullptr;
    Accuracy               accuracy;

    std::deque<Augmented> basis;
    Hessenberg            H;

    /** M times the head of the last basis vector. */
    Vector last_mass;

    double       start_size = 0;
    unsigned int solves     = 0;
  };
} // namespace tideline

#endif
