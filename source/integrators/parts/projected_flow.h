#ifndef tideline_integrators_parts_projected_flow_h
#define tideline_integrators_parts_projected_flow_h

#include <vector>

namespace tideline
{
  /** The columns of an (m + 1) x m Hessenberg matrix, without the zeros below the subdiagonal. */
  using Hessenberg = std::vector<std::vector<double>>;

  /** The solution of y' = H y, y(0) = e_1 at one time. */
  struct FlowSample
  {
    double              time;
    std::vector<double> y;

    /**
     * The integral of the Krylov residual's norm up to `time`, which bounds the error if the
     * operator is dissipative. The residual at one time would not do: it can be tiny long before
     * the Krylov dimension is large enough.
     */
    double error;
  };

  /** Samples the flow at `n_samples` equal steps up to `duration`. */
  std::vector<FlowSample> follow_projected_flow(const Hessenberg &H,
                                                double            duration,
                                                unsigned int      n_samples);

  /**
   * The flow at one time, if H is the projection of (1 - shift A)^-1. Its `error` is a bound if A
   * is self-adjoint and has no positive eigenvalue, and otherwise an estimate.
   */
  FlowSample follow_inverted_flow(const Hessenberg &H,
                                  double            shift,
                                  double            time,
                                  bool              self_adjoint);

  /** The largest modulus of an eigenvalue of H's leading m x m block. */
  double largest_ritz_value(const Hessenberg &H);
} // namespace tideline

#endif
