#include "data/table.h"

#include "interpolation/spline.h"

#include <algorithm>
#include <cmath>

namespace tideline::data
{
  namespace
  {
    /** Rows count as one smooth piece if a cubic meets them to this part of their size. */
    constexpr double smoothness = 1e-6;

    Interval joined_range(const Interval &a, const Interval &b)
    {
      return {std::min(a.low, b.low), std::max(a.high, b.high)};
    }

    /** A piecewise polynomial. Between two rows it is monotone. */
    class Rows
    {
    public:
      Rows(std::vector<double> arguments,
           std::vector<double> values,
           const Interpolation interpolation)
        : degree(interpolation == Interpolation::steps  ? 0 :
                 interpolation == Interpolation::linear ? 1 :
                                                          3)
        , x(std::move(arguments))
        , y(std::move(values))
        , jumps(degree == 0 || std::adjacent_find(x.begin(), x.end()) != x.end())
        , tree(2 * x.size())
      {
        const auto secant = [&](const std::size_t i) {
          return (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        };
        for (std::size_t i = 0; degree == 3 && i < x.size(); ++i)
          {
            const bool has_left  = i > 0 && x[i - 1] < x[i],
                       has_right = i + 1 < x.size() && x[i] < x[i + 1];
            slopes.push_back(
              has_left && has_right ?
                monotone_slope(x[i] - x[i - 1], secant(i - 1), x[i + 1] - x[i], secant(i)) :
              has_left || has_right ? secant(has_left ? i - 1 : i) :
                                      0);
          }
        for (std::size_t node = tree.size(); node-- > 1;)
          tree[node] = node >= x.size() ? Interval{y[node - x.size()], y[node - x.size()]} :
                                          joined_range(tree[2 * node], tree[2 * node + 1]);

        breaks = {x[0]};
        add_breaks(0, x.size() - 1);
        breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
      }

      /** The number of rows at or before an argument. */
      std::size_t rank(const double argument) const
      {
        return std::upper_bound(x.begin(), x.end(), argument) - x.begin();
      }

      /** Of the function, or of one of its derivatives. */
      double value(const double argument, const unsigned int order = 0) const
      {
        const std::size_t next = rank(argument), i = std::max<std::size_t>(next, 1) - 1;
        if (next == 0 || next == x.size() || degree == 0)
          return std::isnan(argument) ? argument : order == 0 ? y[i] : 0;
        const double          h = x[next] - x[i], secant = (y[next] - y[i]) / h;
        std::array<double, 4> c = {y[i], secant, 0, 0};
        if (degree == 3)
          c = {y[i],
               slopes[i],
               (3 * secant - 2 * slopes[i] - slopes[next]) / h,
               (slopes[i] + slopes[next] - 2 * secant) / (h * h)};
        for (unsigned int k = 0; k < order; ++k)
          c = {c[1], 2 * c[2], 3 * c[3], 0};
        const double s = argument - x[i];
        return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
      }

      /** Of the rows from `first` to before `end`. */
      Interval range_of_rows(std::size_t first, std::size_t end) const
      {
        Interval range{HUGE_VAL, -HUGE_VAL};
        for (first += x.size(), end += x.size(); first < end; first /= 2, end /= 2)
          {
            if (first % 2 == 1)
              range = joined_range(range, tree[first++]);
            if (end % 2 == 1)
              range = joined_range(range, tree[--end]);
          }
        return range;
      }

      const unsigned int        degree;
      const std::vector<double> x, y;
      const bool                jumps;

      /** The arguments at which smooth pieces end. */
      std::vector<double> breaks;

    private:
      bool is_smooth(const std::size_t first, const std::size_t last) const
      {
        const Interval range = range_of_rows(first, last + 1);
        if (last <= first + 1 || range.width() == 0)
          return true;
        const double allowed =
          smoothness * std::min(std::max(-range.low, range.high), tree[1].width());
        const double length = x[last] - x[first];

        // Newton's form, through four points.
        const std::array<double, 4> knots = {0, 0.27, 0.73, 1};
        std::array<double, 4>       c     = {y[first],
                                             value(x[first] + knots[1] * length),
                                             value(x[first] + knots[2] * length),
                                             y[last]};
        for (std::size_t order = 1; order < 4; ++order)
          for (std::size_t k = 3; k >= order; --k)
            c[k] = (c[k] - c[k - 1]) / (knots[k] - knots[k - order]);
        const auto meets = [&](const double argument, const double expected) {
          const double s = (argument - x[first]) / length;
          return std::abs(c[0] + s * (c[1] + (s - knots[1]) * (c[2] + (s - knots[2]) * c[3])) -
                          expected) <= allowed;
        };
        for (std::size_t i = first; i < last; ++i)
          if (const double middle = (x[i] + x[i + 1]) / 2;
              !meets(x[i], y[i]) || !meets(middle, value(middle)))
            return false;
        return true;
      }

      void add_breaks(const std::size_t first, const std::size_t last)
      {
        if (is_smooth(first, last))
          return breaks.push_back(x[last]);
        add_breaks(first, (first + last) / 2);
        add_breaks((first + last) / 2, last);
      }

      std::vector<double> slopes;

      /** A segment tree: each node has the range of its two children, and the leaves are the rows.
       */
      std::vector<Interval> tree;
    };

    class Table : public DataFunction
    {
    public:
      Table(std::shared_ptr<const Rows> rows, const unsigned int order)
        : rows(std::move(rows))
        , order(order)
      {}

      unsigned int n_operands() const override { return 1; }

      void evaluate(const Operation::Operands &x,
                    const std::size_t          n,
                    double                    *results) const override
      {
        std::transform(x[0], x[0] + n, results, [&](const double argument) {
          return rows->value(argument, order);
        });
      }

      std::shared_ptr<const DataFunction> derivative(unsigned int /*operand*/) const override
      {
        return order < rows->degree ? std::make_shared<Table>(rows, order + 1) : nullptr;
      }

      Interval range(const IntervalRule::Operands &x) const override
      {
        const double      low = rows->value(x[0].low, order), high = rows->value(x[0].high, order);
        const std::size_t first = rows->rank(x[0].low), end = rows->rank(x[0].high);
        if (std::isnan(low + high) ||
            (order > 0 && x[0].width() > 0 && (first < end || order + 1 < rows->degree)))
          return {-HUGE_VAL, HUGE_VAL};
        return joined_range({std::min(low, high), std::max(low, high)},
                            rows->range_of_rows(first, end));
      }

      bool can_switch() const override { return true; }

      bool can_jump() const override { return rows->jumps || order >= std::min(rows->degree, 2U); }

      bool may_switch(const IntervalRule::Operands &x) const override
      {
        const auto next = std::upper_bound(rows->breaks.begin(), rows->breaks.end(), x[0].low);
        return next != rows->breaks.end() && *next <= x[0].high;
      }

      double level(const double argument) const override
      {
        const std::vector<double> &breaks = rows->breaks;
        const auto                 last   = double(breaks.size() - 1);
        if (breaks.size() == 1)
          return std::clamp(argument - breaks[0], -0.49, 0.49);
        const std::size_t i =
          std::upper_bound(breaks.begin() + 1, breaks.end() - 1, argument) - breaks.begin() - 1;
        return std::clamp(
          double(i) + (argument - breaks[i]) / (breaks[i + 1] - breaks[i]), -0.49, last + 0.49);
      }

    private:
      const std::shared_ptr<const Rows> rows;
      const unsigned int                order;
    };
  } // namespace

  std::shared_ptr<const DataFunction> make_table(std::vector<double> arguments,
                                                 std::vector<double> values,
                                                 const Interpolation interpolation)
  {
    const auto rows =
      std::make_shared<const Rows>(std::move(arguments), std::move(values), interpolation);
    const auto table = std::make_shared<Table>(rows, 0);
    table->digest =
      digest_of(rows->y.data(), rows->y.size(), digest_of(rows->x.data(), rows->x.size()));
    return table;
  }
} // namespace tideline::data
