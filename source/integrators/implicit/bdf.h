#ifndef tideline_integrators_implicit_bdf_h
#define tideline_integrators_implicit_bdf_h

#include "integrators/implicit/parts/order_control.h"
#include "integrators/implicit/radau.h"

namespace tideline
{
  /**
   * Backward differences of y = M u on uneven steps. Adaptive steps also choose the order. A step
   * makes about one solve where Radau's makes fifteen, but is shorter.
   */
  class Bdf : public Integrator
  {
  public:
    static constexpr unsigned int highest_order = 5;

    Bdf(unsigned int max_order, const Context &context);

    Bdf(const Section &section, const Context &context);

    Properties properties() const override;

    void initialize(const System &new_system) override;

    double longest_step(const State &from) override;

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

  private:
    unsigned int order() const { return is_adaptive ? control.order() : max_order; }

    /** Whether a step to `time` changes the step size too sharply for the history. */
    bool is_abrupt(double time) const;

    /** Whether Radau must take the step to `time`. */
    bool uses_starter(double time) const;

    /** The first `n` of `times`. */
    std::vector<double> latest_times(unsigned int n) const;

    /** Makes `from` the newest entry of the history. */
    void remember(const State &from);

    /** Extrapolates the history to the end of the attempt, by a polynomial of this degree. */
    void predict(Vector &u, unsigned int of_order) const;

    /** Estimates the local error of the formula of this order in the step just attempted. */
    void estimate(Vector &error, const Vector &prediction, unsigned int of_order) const;

    /** Chooses the order of the next step, from the errors of the one just attempted. */
    void choose_order();

    const unsigned int max_order;
    const bool         is_adaptive;
    const bool         has_moving_front;
    OrderControl       control;

    /** Takes the steps for which there is not enough history. */
    Radau starter;

    /** Holds the end of the last attempt. */
    ImplicitStages corrector;
    Accuracy       accuracy;

    /** Whether the corrector made the last attempt, and not the starter; and then its first guess.
     */
    bool   is_corrected = false;
    Vector predicted;

    /**
     * The history: the start of the last attempt, and then the states before it. `conserved` holds
     * M u. `lumped` holds u times the lumped mass, which is as smooth in time and gives u without a
     * solve.
     */
    std::vector<double> times;
    std::vector<Vector> conserved;
    std::vector<Vector> lumped;
  };
} // namespace tideline

#endif
