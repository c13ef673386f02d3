#ifndef tideline_formula_operations_h
#define tideline_formula_operations_h

#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace tideline
{
  /** An operator or a function of the formula language. */
  struct Operation
  {
    using Operands = std::array<const double *, 3>;

    std::string  name;
    unsigned int n_operands;

    /** Applies it to `n` sets of operands. */
    void (*apply)(const Operands &operands, std::size_t n, double *results);

    /**
     * Its differential, as a formula of the operands a, b, c, their differentials da, db, dc, and
     * its own value f.
     */
    std::string differential;
  };

  const std::vector<Operation> &all_operations();

  /** Finds one by its name or another spelling; null if there is none. */
  const Operation *find_operation(const std::string &name, unsigned int n_operands);
} // namespace tideline

#endif
