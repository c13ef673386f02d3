#ifndef tideline_motions_formula_motion_h
#define tideline_motions_formula_motion_h

#include <tideline/motions/motion.h>

#include "formula/formula_list.h"

namespace tideline
{
  /** A motion given by a formula for each axis, which makes velocities exact. */
  class FormulaMotion : public Motion
  {
  public:
    FormulaMotion(const Context &context, std::vector<Formula> position);

    void move(double time, const Points &reference, Points &positions) const override;

    void velocity(double time, const Points &reference, Points &velocities) const override;

    std::vector<Formula> formulas() const override { return position; }

  private:
    const std::vector<Formula> position;
    const FormulaList          places, rates;
  };

  /** The same text for each axis, separated by `;`. X stands for X, Y or Z. */
  std::string for_each_axis(const std::string &text, unsigned int space_dimension);
} // namespace tideline

#endif
