#include <tideline/parameters/registry.h>

#include "integrators/radau.h"

namespace tideline
{
  namespace
  {
    /**
     * Radau IIA solves every problem, and needs the least work wherever we have compared it. What
     * is left to choose is its order.
     */
    class Automatic : public Radau
    {
    public:
      Automatic(const Section & /*section*/, const Context &context)
        : Radau(context.has_moving_front ? 2 : n_stages(context.tolerance))
      {}

    private:
      static unsigned int n_stages(const double tolerance)
      {
        return tolerance == 0 || tolerance >= 1e-6 ? 3 : tolerance >= 1e-7 ? 4 : 5;
      }
    };

    const Registration<Integrator, Automatic> automatic(
      "auto",
      "Picks a method for the tolerance, and says which.");
  } // namespace
} // namespace tideline
