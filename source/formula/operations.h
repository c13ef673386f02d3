#ifndef tideline_formula_operations_h
#define tideline_formula_operations_h

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace tideline
{
  class DataFunction;

  /** An operator or a function of the formula language. */
  struct Operation
  {
    using Operands = std::array<const double *, 3>;

    std::string  name;
    unsigned int n_operands;

    /** Applies it to `n` sets of operands. */
    std::function<void(const Operands &operands, std::size_t n, double *results)> apply;

    /**
     * Its differential, as a formula of the operands a, b, c, their differentials da, db, dc, and
     * its own value f.
     */
    std::string differential;

    /** If measurements give it: those, and in the place of a differential its partial derivatives.
     */
    std::shared_ptr<const DataFunction>             data     = {};
    std::array<std::shared_ptr<const Operation>, 3> partials = {};

    /** The tapes that use such an operation keep it alive through this. */
    std::weak_ptr<const Operation> self = {};
  };

  const std::vector<Operation> &all_operations();

  /** Finds one by its name or another spelling; null if there is none. */
  const Operation *find_operation(const std::string &name, unsigned int n_operands);
} // namespace tideline

#endif
