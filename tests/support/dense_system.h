#ifndef tideline_tests_support_dense_system_h
#define tideline_tests_support_dense_system_h

#include <tideline/algebra/system.h>

#include <vector>

namespace tideline::test
{
  /**
   * A few unknowns with random matrices that change in time and do not commute. It shares no code
   * with the finite elements, and solves itself for reference.
   */
  class DenseSystem : public System
  {
  public:
    DenseSystem(unsigned int seed, Forcing forcing, bool symmetric);

    Properties properties() const override { return kind; }

    std::shared_ptr<const Snapshot> at(double time) const override;

    State initial_state() const;

    /** u at that time, from the classical Runge-Kutta method with tiny steps. */
    Vector reference(double time) const;

    /** The norm of the commutator of S M^-1 at two times, relative to their product. */
    double commutator(double t0, double t1) const;

    struct Data;

  private:
    const Properties            kind;
    std::shared_ptr<const Data> data;
  };

  /** Dense matrices by rows. */
  using Rows = std::vector<std::vector<double>>;

  /** sum_k s^k phi_k(s A) v_k, from the exponential of one larger matrix. */
  std::vector<double> dense_phi_sum(const Rows &A, const Rows &v, double s);

  double spectral_norm(const Rows &A);
} // namespace tideline::test

#endif
