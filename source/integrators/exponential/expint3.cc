#include <tideline/integrators/integrator.h>
#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "integrators/exponential/parts/propagator.h"
#include "seam/conservation_form.h"

namespace tideline
{
  namespace
  {
    /**
     * The exponential integrator of Hipp, Hochbruck and Ostermann, their (2.9b). It solves with the
     * operator frozen at the start, and corrects for what that leaves out with the operator frozen
     * at the end. Its order 3 does not depend on the mesh size.
     */
    class ExpInt3 : public Integrator
    {
    public:
      ExpInt3(const Section & /*section*/, const Context & /*context*/) {}

      Properties properties() const override
      {
        return {
          "expint3", "the exponential integrator of order 3", 3, 2, System::Forcing::linear, true};
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &accuracy,
                   State          &to,
                   Vector         *error) override
      {
        const double tau    = time - from.time();
        const auto   middle = system->at(time - tau / 2);
        to.snapshot         = system->at(time);

        const Scratch f(from.u);
        const Scratch frozen_half(from.u);
        const Scratch frozen_end(from.u);
        right_hand_side(f, *from.snapshot, from.u);
        propagator.freeze(from.snapshot, from.snapshot->linearize(from.u), *system);
        propagator.advance(from.u, tau, {&*f}, accuracy, frozen_end, &*frozen_half);

        const Scratch r_half(from.u);
        const Scratch r_end(from.u);
        remainder(r_half, to.u, *middle, *from.snapshot, frozen_half, accuracy);
        remainder(r_end, to.u, *to.snapshot, *from.snapshot, frozen_end, accuracy);

        const Scratch second(from.u);
        const Scratch third(from.u);
        const Scratch correction(from.u);
        combine(second, {{4, r_half}, {-1, r_end}});
        combine(third, {{4, r_end}, {-8, r_half}});
        propagator.freeze(to.snapshot, to.snapshot->linearize(to.u), *system);
        propagator.correction(to.u, tau, {nullptr, &*second, &*third}, accuracy, correction);
        combine(to.u, {{1, to.u}, {1, correction}});

        if (error != nullptr)
          estimate(*error, from, to, third, correction, accuracy);
      }

    private:
      /**
       * With y = M_frozen frozen_u, solves M_now u = y, and sets r = f_now(u) - f_frozen(frozen_u).
       */
      void remainder(Vector         &r,
                     Vector         &u,
                     const Snapshot &now,
                     const Snapshot &frozen,
                     const Vector   &frozen_u,
                     const Accuracy &accuracy) const
      {
        const Scratch other(u);
        carry_over(u, now, frozen_u, frozen, system->properties().n_species, accuracy);
        right_hand_side(r, now, u);
        right_hand_side(other, frozen, frozen_u);
        combine(r, {{1, r}, {-1, other}});
      }

      /**
       * The embedded method of order 2 takes the remainder as linear in time, so its difference
       * from the step vanishes for a linear remainder. The estimate therefore adds three times the
       * leading term that both methods omit: the operator's change, applied to the correction.
       */
      void estimate(Vector         &error,
                    const State    &from,
                    const State    &to,
                    const Vector   &third_term,
                    const Vector   &correction,
                    const Accuracy &accuracy)
      {
        const Scratch change(error);
        const Scratch other(error);
        const Scratch second(error);
        const Scratch third(error);
        to.snapshot->apply_mass(change, correction);
        from.snapshot->mass_solver().solve(other, change, 1e-3);
        from.snapshot->linearize(from.u)->apply(change, other);
        to.snapshot->linearize(to.u)->apply(other, correction);
        combine(change, {{1, change}, {-1, other}});

        combine(second, {{-0.5, third_term}});
        combine(third, {{1, third_term}, {6, change}});
        combine(change, {{-18, change}});
        propagator.estimate(
          to.u, to.time() - from.time(), {nullptr, &*second, &*third, &*change}, accuracy, error);
      }

      Propagator propagator;
    };

    const Registration<Integrator, ExpInt3> expint3(
      "expint3",
      "Exponential, of order 3 on any mesh, for linear problems.");
  } // namespace
} // namespace tideline
