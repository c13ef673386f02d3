#include "formula/interval.h"

#include "formula/data_function.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace tideline
{
  namespace
  {
    constexpr Interval whole_line{-HUGE_VAL, HUGE_VAL};

    Interval hull(const Interval &range, const double value)
    {
      return std::isnan(value) ? whole_line :
                                 Interval{std::min(range.low, value), std::max(range.high, value)};
    }

    /** The width of the part of a range that lies between two bounds. */
    double width_within(const Interval &range, const double low, const double high)
    {
      return std::clamp(range.high, low, high) - std::clamp(range.low, low, high);
    }

    bool overlap(const Interval &a, const Interval &b)
    {
      return a.low <= b.high && b.low <= a.high && a.width() + b.width() > 0;
    }

    /** Whether the size of a number in this range can change more than fourfold. */
    bool varies_much(const Interval &range)
    {
      return range.width() > 3 * std::min(std::abs(range.low), std::abs(range.high)) ||
             (range.contains(0) && range.width() > 0);
    }

    template <typename Function>
    Interval range_at_corners(const Interval &a, const Interval &b, const Function f)
    {
      const std::array<double, 4> values = {
        f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)};
      return std::accumulate(values.begin(), values.end(), Interval{HUGE_VAL, -HUGE_VAL}, hull);
    }
  } // namespace

  IntervalRule::IntervalRule(const Operation &operation, const bool is_square)
    : operation(&operation)

  {
    static const std::vector<std::pair<Kind, std::vector<std::string>>> kinds = {
      {Kind::quotient, {"/"}},
      {Kind::power, {"pow"}},
      {Kind::even, {"abs", "cosh"}},
      {Kind::condition, {"<", ">", "<=", ">=", "==", "!="}},
      {Kind::choice, {"if"}},
      {Kind::extreme, {"min", "max"}},
      {Kind::steps, {"sign", "floor", "ceil", "int", "rint"}},
      {Kind::modulo, {"mod"}},
      {Kind::wave, {"sin", "cos"}},
      {Kind::exponential, {"exp"}},
      {Kind::sigmoid, {"tanh", "erf", "erfc", "atan"}},
      {Kind::other, {"tan", "cot", "sec", "csc", "j0", "j1", "y0", "y1"}}};
    for (const auto &[candidate, names] : kinds)
      if (std::count(names.begin(), names.end(), operation.name) > 0)
        kind = candidate;
    if (is_square && operation.name == "*")
      kind = Kind::square;
    if (operation.data)
      kind = Kind::data;
  }

  double IntervalRule::at(const double a, const double b) const
  {
    double result = 0;
    operation->apply({&a, &b, nullptr}, 1, &result);
    return result;
  }

  Interval IntervalRule::at_corners(const Operands &x) const
  {
    if (operation->n_operands == 1)
      return hull(hull({HUGE_VAL, -HUGE_VAL}, at(x[0].low)), at(x[0].high));

    // Most of a formula is arithmetic, which takes less time than a call.
    switch (operation->name[0])
      {
      case '+':
        return range_at_corners(x[0], x[1], std::plus<>());
      case '-':
        return range_at_corners(x[0], x[1], std::minus<>());
      case '*':
        return range_at_corners(x[0], x[1], std::multiplies<>());
      default:
        return range_at_corners(
          x[0], x[1], [&](const double a, const double b) { return at(a, b); });
      }
  }

  Interval IntervalRule::apply(const Operands &x) const
  {
    const auto &[a, b, c] = x;
    switch (kind)
      {
      case Kind::data:
        return operation->data->range(x);
      case Kind::square:
        return hull(hull({a.low * a.low, a.low * a.low}, a.high * a.high),
                    a.contains(0) ? 0 : a.low * a.low);
      case Kind::quotient:
        return b.contains(0) ? whole_line : at_corners(x);
      case Kind::power:
      case Kind::even:
        return a.contains(0) ? hull(at_corners(x), at(0, b.low)) : at_corners(x);
      case Kind::condition:
        return overlap(a, b) ? Interval{0, 1} : at_corners(x);
      case Kind::choice:
        return !a.contains(0) ? b : a.width() == 0 ? c : hull(hull(b, c.low), c.high);
      case Kind::modulo:
        return may_switch(x) ? hull(hull({0, 0}, b.low), b.high) : at_corners(x);
        case Kind::wave: {
          if (!(a.width() < 2 * M_PI))
            return {-1, 1};
          // The extremes of both lie at multiples of pi/2.
          Interval result = at_corners(x);
          for (int n = 0; n < 4; ++n)
            if (const double angle = (std::ceil(a.low / M_PI_2) + n) * M_PI_2; angle < a.high)
              result = hull(result, at(angle));
          return result;
        }
      default:
        return at_corners(x);
      }
  }

  bool IntervalRule::can_switch() const
  {
    return kind == Kind::condition || kind == Kind::extreme || kind == Kind::steps ||
           kind == Kind::modulo || operation->name == "abs" ||
           (kind == Kind::data && operation->data->can_switch());
  }

  bool IntervalRule::may_switch(const Operands &x) const
  {
    const auto &[a, b, c] = x;
    switch (kind)
      {
      case Kind::data:
        return operation->data->may_switch(x);
      case Kind::condition:
      case Kind::extreme:
        return overlap(a, b);
      case Kind::steps:
        return at(a.low) != at(a.high);
      case Kind::modulo:
        return std::floor(a.low / b.high) != std::floor(a.high / b.low) ||
               std::floor(a.low / b.low) != std::floor(a.high / b.high);
      default:
        return can_switch() && overlap(a, {0, 0});
      }
  }

  bool IntervalRule::can_jump() const
  {
    return kind == Kind::steps || kind == Kind::modulo ||
           (kind == Kind::data && operation->data->can_jump()) ||
           (kind == Kind::condition && operation->name != "==" && operation->name != "!=");
  }

  double IntervalRule::level(const Operands &x) const
  {
    const double a = x[0].low, b = x[1].low;
    if (kind == Kind::data)
      return operation->data->level(a);
    if (operation->n_operands == 2)
      return kind == Kind::modulo ? a / b : a - b;
    return operation->name == "int" || operation->name == "rint" ? a + 0.5 : a;
  }

  bool IntervalRule::switches_periodically() const
  {
    return kind == Kind::modulo || kind == Kind::data ||
           (kind == Kind::steps && operation->name != "sign");
  }

  bool IntervalRule::can_hide_features() const
  {
    return kind == Kind::quotient || kind == Kind::power || kind >= Kind::wave ||
           operation->name == "cosh";
  }

  bool IntervalRule::may_hide_features(const Operands &x) const
  {
    // The samples need only notice a feature. The error estimate then resolves it.
    const auto &[a, b, c] = x;
    switch (kind)
      {
      case Kind::data:
        return operation->data->may_hide_features(x);
      case Kind::quotient:
        return varies_much(b);
      case Kind::power:
        // A high power of a wave is a train of pulses, and a negative power is a quotient.
        return b.high < 0 ?
                 varies_much(a) :
                 b.low > 4 &&
                   width_within({std::log(apply(x).low), std::log(apply(x).high)}, -12, 0) > 6;
      case Kind::wave:
      case Kind::other:
        return a.width() > 2;
      case Kind::exponential:
        return width_within(a, -12, 12) > 6;
      case Kind::sigmoid:
        return width_within(a, -6, 6) > 4;
      default:
        return can_hide_features() && width_within(a, -6, 6) > 4;
      }
  }
} // namespace tideline
