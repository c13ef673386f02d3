#include <tideline/base/errors.h>
#include <tideline/formula/formula.h>

#include "base/parallel.h"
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
    if (n > 0)
      in_ranges(n, [&](const std::size_t first, const std::size_t end) {
        evaluate_range(arguments, first, end, results);
      });
  }

  void Formula::evaluate_range(const Arguments  &arguments,
                               const std::size_t begin,
                               const std::size_t end,
                               double           *results) const
  {
    // Each node has a register for a block of points, small enough for all registers to stay in the
    // cache.
    const std::vector<Tape::Node> &nodes = tape->nodes;
    const std::size_t              block =
      std::min(end - begin, std::clamp<std::size_t>(8192 / nodes.size(), 8, 256));
    thread_local std::vector<double> registers;
    registers.resize(nodes.size() * block);

    std::vector<const double *> arrays(nodes.size(), nullptr);
    const auto                  values_of = [&](const std::size_t i, const std::size_t first) {
      return arrays[i] != nullptr ? arrays[i] + first : &registers[i * block];
    };
    const auto compute = [&](const std::size_t i, const std::size_t first, const std::size_t size) {
      const auto &[a, b, c] = nodes[i].operands;
      nodes[i].operation->apply({values_of(a, first), values_of(b, first), values_of(c, first)},
                                size,
                                &registers[i * block]);
    };

    // Fill the registers of all that is the same for every point.
    std::vector<bool> varies(nodes.size(), false);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      {
        double *const first = &registers[i * block];
        *first              = nodes[i].number;
        if (!nodes[i].variable.empty())
          {
            const auto argument = arguments.values.find(nodes[i].variable);
            if (argument == arguments.values.end())
              throw RunError("a formula was evaluated without a value for its variable " +
                             nodes[i].variable);
            *first    = argument->second.uniform;
            arrays[i] = argument->second.array;
            varies[i] = arrays[i] != nullptr;
          }
        for (unsigned int k = 0; k < nodes[i].n_operands(); ++k)
          varies[i] = varies[i] || varies[nodes[i].operands[k]];
        if (varies[i])
          continue;
        if (nodes[i].operation != nullptr)
          compute(i, 0, 1);
        std::fill(first + 1, first + block, *first);
      }

    for (std::size_t first = begin; first < end; first += block)
      {
        const std::size_t size = std::min(block, end - first);
        for (std::size_t i = 0; i < nodes.size(); ++i)
          if (varies[i] && nodes[i].operation != nullptr)
            compute(i, first, size);
        std::copy_n(values_of(nodes.size() - 1, first), size, results + first);
      }
  }
} // namespace tideline
