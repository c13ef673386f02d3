#ifndef tideline_formula_formula_list_h
#define tideline_formula_formula_list_h

#include "formula/tape.h"

namespace tideline
{
  /** Formulas that are evaluated together, so that the parts they share are computed once. */
  class FormulaList
  {
  public:
    explicit FormulaList(const std::vector<Formula> &formulas)
    {
      TapeBuilder builder;
      for (const Formula &formula : formulas)
        ends.push_back(builder.add(formula));
      tape.nodes = builder.all_nodes();
    }

    /** Sets each axis of `results` from its formula. */
    void evaluate(const Arguments &arguments, Points &results) const
    {
      std::vector<Tape::Output> outputs;
      for (unsigned int axis = 0; axis < ends.size(); ++axis)
        outputs.push_back({ends[axis], results[axis]});
      tape.evaluate(arguments, results.size(), outputs);
    }

  private:
    Tape                     tape;
    std::vector<Tape::Index> ends;
  };
} // namespace tideline

#endif
