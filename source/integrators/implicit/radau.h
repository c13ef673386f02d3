#ifndef tideline_integrators_implicit_radau_h
#define tideline_integrators_implicit_radau_h

#include <tideline/integrators/integrator.h>
#include <tideline/parameters/section.h>

#include "integrators/implicit/parts/implicit_stages.h"

namespace tideline
{
  /**
   * Radau IIA: collocation of y = M u at the right Radau points. With s stages it has order 2s - 1,
   * and is L-stable.
   */
  class Radau : public Integrator
  {
  public:
    explicit Radau(unsigned int n_stages);

    Radau(const Section &section, const Context &context);

    Properties properties() const override;

    void initialize(const System &new_system) override;

    void attempt(const State    &from,
                 double          time,
                 const Accuracy &accuracy,
                 State          &to,
                 Vector         *error) override;

    void interpolate(const State    &from,
                     double          time,
                     const Accuracy &accuracy,
                     State          &result) override;

    void accept(const State &from) override;

    void serialize(Archive &archive) override;

    /** Lets go of the last attempt's matrices. */
    void release() { collocation.release(); }

  private:
    void predict(ImplicitStages::Stage &stage, const State &from) const;

    void estimate(const State &from, Vector &error) const;

    /** Adds `factor` times the collocation polynomial's k-th derivative at a step `fraction`. */
    void add_polynomial(Vector &sum, double factor, unsigned int k, double fraction) const;

    /** Zero, then the collocation points. */
    const std::vector<double> nodes;

    ImplicitStages collocation;
    ImplicitStages output_stage;
    Vector         y;
    double         tau = 0;

    /**
     * The start and the stages of the last step, from which the next stages are extrapolated. The
     * values are u times the lumped mass, which the motion changes less than u.
     */
    std::vector<double> past_times;
    std::vector<Vector> past_values;
  };
} // namespace tideline

#endif
