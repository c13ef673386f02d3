#ifndef tideline_formula_interval_h
#define tideline_formula_interval_h

#include "formula/operations.h"

namespace tideline
{
  /** A range of numbers. One that is not known is the whole real line. */
  struct Interval
  {
    double width() const { return high - low; }

    bool contains(const double value) const { return low <= value && value <= high; }

    double low;
    double high;
  };

  /** What a formula's operation does to intervals. */
  class IntervalRule
  {
  public:
    using Operands = std::array<Interval, 3>;

    /** `is_square` says that both operands are the same quantity. */
    IntervalRule(const Operation &operation, bool is_square);

    /** Bounds on the operation's values. They become exact as the operands' widths shrink. */
    Interval apply(const Operands &x) const;

    /**
     * Whether the operation has a jump or a kink somewhere; and whether it may have one within
     * these operands.
     */
    bool can_switch() const;
    bool may_switch(const Operands &x) const;

    /** Whether its switches are jumps, between sides that both have a width. */
    bool can_jump() const;

    /**
     * For operands that are single numbers: a function of them that is zero where the operation
     * switches; or, if it switches periodically, an integer.
     */
    double level(const Operands &x) const;
    bool   switches_periodically() const;

    /**
     * Whether the operation can oscillate or have a narrow peak; and whether it may do so between a
     * few evenly spaced samples of these operands.
     */
    bool can_hide_features() const;
    bool may_hide_features(const Operands &x) const;

  private:
    enum class Kind
    {
      /** The extremes lie at the operands' ends. */
      monotone,
      square,
      quotient,
      power,
      even,
      condition,
      choice,
      extreme,
      steps,
      modulo,
      wave,
      exponential,
      sigmoid,
      data,
      other
    };

    double at(double a, double b = 0) const;

    /** The hull of the values at the operands' ends. */
    Interval at_corners(const Operands &x) const;

    const Operation *operation;
    Kind             kind = Kind::monotone;
  };
} // namespace tideline

#endif
