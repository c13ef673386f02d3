#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "formula/compose.h"
#include "motions/formula_motion.h"

#include <algorithm>

namespace tideline
{
  namespace
  {
    /** Each axis stretches by a factor that is one at t = 0. */
    class Growth : public FormulaMotion
    {
    public:
      Growth(const Section &section, const Context &context)
        : FormulaMotion(context, read(section, context.space_dimension))
      {}

    private:
      static std::vector<Formula> read(const Section &section, const unsigned int n_axes)
      {
        const std::map<std::string, std::string> factors = {
          {"linear", "1 + r*t"},
          {"exponential", "exp(r*t)"},
          {"logistic", "L/(1 + (L - 1)*exp(-r*t))"}};

        std::vector<std::string> laws =
          split(lower_case(section.text(
                  "Law",
                  "linear",
                  "The stretch follows this law, given once or for each axis. It may be linear, 1 "
                  "+ r t; exponential, exp(r t); or logistic, L/(1 + (L - 1) exp(-r t)).")),
                ',');
        const std::vector<double> rates = section.point(
          "Rate", "1", n_axes, "This is the rate r of the law, given once or for each axis.");
        const std::vector<double> limits = section.point(
          "Limit", "2", n_axes, "This is the stretch L that logistic growth tends to.");
        const std::vector<double> center = section.point(
          "Center", "0", n_axes, "This point stays where it is while the domain grows.");
        if (laws.size() != 1 && laws.size() != n_axes)
          section.reject("Law", "has the wrong number of laws; give one, or one for each axis");
        if (*std::min_element(limits.begin(), limits.end()) <= 0)
          section.reject("Limit", "is out of range; give numbers above zero");
        laws.resize(n_axes, laws.empty() ? "" : laws[0]);

        std::vector<Formula> position(n_axes);
        for (unsigned int axis = 0; axis < n_axes; ++axis)
          if (const auto factor = factors.find(laws[axis]); factor != factors.end())
            position[axis] = compose("c + (X - c)*(" + factor->second + ")",
                                     {{"X", variable(reference_name(axis))},
                                      {"c", Formula(center[axis])},
                                      {"r", Formula(rates[axis])},
                                      {"L", Formula(limits[axis])}});
          else
            section.reject("Law",
                           "unknown law " + quote(laws[axis]) + "; " +
                             suggest(laws[axis], {"linear", "exponential", "logistic"}));
        return position;
      }
    };

    const Registration<Motion, Growth> growth(
      "growth",
      "Linear, exponential or logistic growth along each axis.");
  } // namespace
} // namespace tideline
