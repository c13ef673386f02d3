#ifndef tideline_formula_data_function_h
#define tideline_formula_data_function_h

#include "formula/interval.h"

#include <cstdint>
#include <map>
#include <optional>

namespace tideline
{
  /** A function of formulas that measurements give. Several threads may use it at once. */
  class DataFunction
  {
  public:
    virtual ~DataFunction() = default;

    virtual unsigned int n_operands() const = 0;

    virtual void evaluate(const Operation::Operands &x, std::size_t n, double *results) const = 0;

    /** By one operand. Null stands for zero. */
    virtual std::shared_ptr<const DataFunction> derivative(unsigned int operand) const = 0;

    /** These have the meaning that IntervalRule gives them. The level is an integer at each switch.
     */
    virtual Interval range(const IntervalRule::Operands &x) const = 0;
    virtual bool     can_switch() const { return false; }
    virtual bool     can_jump() const { return false; }
    virtual bool     may_switch(const IntervalRule::Operands     &/*x*/) const { return false; }
    virtual double   level(double /*operand*/) const { return 0.5; }
    virtual bool     may_hide_features(const IntervalRule::Operands     &/*x*/) const { return false; }

    /** A warning about the operands that it has been given so far. */
    virtual std::optional<std::string> complaint() const { return std::nullopt; }

    /** It changes with any of its numbers. */
    std::uint64_t digest = 0;
  };

  /** By the names that formulas use. */
  using Functions = std::map<std::string, std::shared_ptr<const Operation>>;

  std::shared_ptr<const Operation> make_operation(
    const std::string                         &name,
    const std::shared_ptr<const DataFunction> &function);

  /** Mixes numbers into a digest. */
  std::uint64_t digest_of(const double *numbers, std::size_t n, std::uint64_t digest = 0);
} // namespace tideline

#endif
