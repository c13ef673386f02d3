#include <tideline/formula/formula.h>

#include "formula/tape.h"

#include <algorithm>

namespace tideline
{
  Arguments &Arguments::set(const std::string &name, const double value)
  {
    values[name] = {value, nullptr};
    return *this;
  }

  Arguments &Arguments::set_array(const std::string &name, const double *array)
  {
    values[name] = {0, array};
    return *this;
  }

  Arguments &Arguments::set_reference(const Points &points)
  {
    for (unsigned int axis = 0; axis < points.dimension(); ++axis)
      set_array({"XYZ"[axis]}, points[axis]);
    return *this;
  }

  Arguments &Arguments::set_current(const Points &points)
  {
    for (unsigned int axis = 0; axis < points.dimension(); ++axis)
      set_array({"xyz"[axis]}, points[axis]);
    return *this;
  }

  Formula::Formula(const double value)
  {
    TapeBuilder builder;
    tape = builder.extract(builder.number(value));
  }

  Formula::Formula(std::shared_ptr<const Tape> tape)
    : tape(std::move(tape))
  {}

  std::vector<std::string> Formula::variables() const
  {
    std::vector<std::string> names;
    for (const Tape::Node &node : tape->nodes)
      if (!node.variable.empty())
        names.push_back(node.variable);
    return names;
  }

  bool Formula::depends_on(const std::string &variable) const
  {
    const std::vector<std::string> names = variables();
    return std::find(names.begin(), names.end(), variable) != names.end();
  }

  bool Formula::is_affine_in(const std::vector<std::string> &variables) const
  {
    return tape->is_affine_in(variables);
  }

  std::optional<double> Formula::constant() const
  {
    const Tape::Node &result = tape->nodes.back();
    return result.is_number() ? std::optional(result.number) : std::nullopt;
  }

  Formula Formula::derivative(const std::string &variable) const
  {
    TapeBuilder builder;
    return Formula(builder.extract(builder.add_derivative(*tape, variable)));
  }

  double Formula::value(const Arguments &arguments) const
  {
    double result = 0;
    evaluate(arguments, 1, &result);
    return result;
  }

  void Formula::evaluate(const Arguments &arguments, const std::size_t n, double *results) const
  {
    tape->evaluate(arguments, n, {{Tape::Index(tape->nodes.size() - 1), results}});
  }
} // namespace tideline
