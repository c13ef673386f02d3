#include "discretizations/tensor_grid/stretching.h"

#include "formula/compose.h"

#include <fmt/format.h>

#include <cmath>

namespace tideline::tensor_grid
{
  Stretching::Stretching(const Motion &motion, const std::string &name, const Origin &origin)
    : positions(motion.formulas())
  {
    const auto refuse = [&](const std::string &fault) {
      throw InputError(
        origin,
        fmt::format("a tensor grid can only stretch along its axes, and the motion '{}' {}; use "
                    "growth, a formula such as X*(1 + t), or finite elements",
                    name,
                    fault));
    };
    if (positions.empty())
      refuse("has no formulas that show this");
    for (unsigned int axis = 0; axis < positions.size(); ++axis)
      {
        const std::string X = reference_name(axis);
        for (const std::string &variable : positions[axis].variables())
          if (variable != "t" && variable != X)
            refuse(fmt::format("makes {} depend on {}", current_name(axis), variable));
        if (!positions[axis].is_affine_in({X}))
          refuse(fmt::format("is not linear in {}", X));

        shifts.push_back(substitute(positions[axis], {{X, Formula(0)}}));
        stretches.push_back(substitute(positions[axis].derivative(X), {{X, Formula(0)}}));
        volume      = volume * stretches.back();
        is_constant = is_constant && !stretches.back().depends_on("t");
      }
  }

  std::vector<double> Stretching::at(const double time) const
  {
    const Arguments     now = Arguments().set("t", time);
    std::vector<double> result;
    for (unsigned int axis = 0; axis < stretches.size(); ++axis)
      if (const double r = result.emplace_back(stretches[axis].value(now));
          !(r > 0) || !std::isfinite(r + shifts[axis].value(now)))
        throw InvalidTime(time,
                          fmt::format("Motion: at t = {:.6g} the box is inverted, flat or not "
                                      "finite along {}; end the run earlier, or change the motion",
                                      time,
                                      current_name(axis)));
    return result;
  }

  double Stretching::pull_back(const unsigned int axis, const double x, const double time) const
  {
    const Arguments now = Arguments().set("t", time);
    return (x - shifts[axis].value(now)) / stretches[axis].value(now);
  }

  Formula Stretching::in_given_box(const Formula &formula) const
  {
    NamedFormulas current;
    for (unsigned int axis = 0; axis < positions.size(); ++axis)
      current[current_name(axis)] = positions[axis];
    return substitute(formula, current);
  }
} // namespace tideline::tensor_grid
