#include <tideline/parameters/registry.h>

#include "formula/compose.h"
#include "motions/formula_motion.h"

namespace tideline
{
  namespace
  {
    /** z goes to (z - z0) / (1 - z conj(z0)), which keeps the unit disc. */
    class Moebius : public FormulaMotion
    {
    public:
      Moebius(const Section &section, const Context &context)
        : FormulaMotion(context, read(section, context.space_dimension))
      {}

    private:
      static std::vector<Formula> read(const Section &section, const unsigned int space_dimension)
      {
        const std::vector<Formula> z0 =
          section.formulas("Path",
                           "sqrt(t/2)*cos(6*pi*t); sqrt(t/2)*sin(6*pi*t)",
                           2,
                           {"t"},
                           "The point z0(t) on this path is mapped to the origin, and must stay "
                           "inside the unit disc. The default has infinite speed at t = 0.");

        // The numerator is p + iq and the denominator r + is. A line counts as the real axis, and Z
        // stays as it is.
        NamedFormulas parts = {
          {"a", z0[0]}, {"b", z0[1]}, {"Y", space_dimension > 1 ? variable("Y") : Formula(0)}};
        parts["p"]                    = compose("X - a", parts);
        parts["q"]                    = compose("Y - b", parts);
        parts["r"]                    = compose("1 - X*a - Y*b", parts);
        parts["s"]                    = compose("X*b - Y*a", parts);
        std::vector<Formula> position = {compose("(p*r + q*s)/(r^2 + s^2)", parts),
                                         compose("(q*r - p*s)/(r^2 + s^2)", parts),
                                         variable("Z")};
        position.resize(space_dimension);
        return position;
      }
    };

    const Registration<Motion, Moebius> moebius(
      "moebius",
      "A conformal map of the unit disc; it takes the donut's hole on "
      "a spiral.");
  } // namespace
} // namespace tideline
