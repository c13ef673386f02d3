#include "motions/formula_motion.h"

#include <tideline/parameters/registry.h>

#include "algebra/kernels.h"
#include "formula/compose.h"

#include <cmath>

namespace tideline
{
  namespace
  {
    std::vector<Formula> rates_of(std::vector<Formula> formulas)
    {
      for (Formula &formula : formulas)
        formula = formula.derivative("t");
      return formulas;
    }
  } // namespace

  FormulaMotion::FormulaMotion(const Context &context, std::vector<Formula> position)
    : Motion(context)
    , position(std::move(position))
    , places(this->position)
    , rates(rates_of(this->position))
  {}

  void FormulaMotion::move(const double time, const Points &reference, Points &positions) const
  {
    places.evaluate(Arguments().set("t", time).set_reference(reference), positions);
  }

  void FormulaMotion::velocity(const double time, const Points &reference, Points &velocities) const
  {
    rates.evaluate(Arguments().set("t", time).set_reference(reference), velocities);

    // A motion like sqrt(t) starts with infinite speed. Differences give its mean over a moment.
    for (unsigned int axis = 0; axis < velocities.dimension(); ++axis)
      if (!std::isfinite(kernels::dot(velocities.size(), velocities[axis], velocities[axis])))
        return Motion::velocity(time, reference, velocities);
  }

  std::string for_each_axis(const std::string &text, const unsigned int space_dimension)
  {
    std::string result;
    for (unsigned int axis = 0; axis < space_dimension; ++axis)
      result += (axis > 0 ? "; " : "") + (text == "X" ? reference_name(axis) : text);
    return result;
  }

  namespace
  {
    class None : public FormulaMotion
    {
    public:
      None(const Section & /*section*/, const Context &context)
        : FormulaMotion(context, identity(context.space_dimension))
      {}

    private:
      static std::vector<Formula> identity(const unsigned int space_dimension)
      {
        std::vector<Formula> result;
        for (unsigned int axis = 0; axis < space_dimension; ++axis)
          result.push_back(variable(reference_name(axis)));
        return result;
      }
    };

    class Typed : public FormulaMotion
    {
    public:
      Typed(const Section &section, const Context &context)
        : FormulaMotion(context,
                        section.formulas("Position",
                                         for_each_axis("X", context.space_dimension),
                                         context.space_dimension,
                                         reference_variables(context.space_dimension),
                                         "The point (X, Y, Z) of the given mesh is here at time t. "
                                         "Give a formula for each axis, separated by ';'."))
      {}
    };

    const Registration<Motion, None>  none("none", "The mesh stays as it is given.");
    const Registration<Motion, Typed> typed("formula", "A formula for each axis.");
  } // namespace
} // namespace tideline
