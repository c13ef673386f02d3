#ifndef tideline_formula_formula_h
#define tideline_formula_formula_h

#include <tideline/base/points.h>

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace tideline
{
  class Tape;

  /** The values of a formula's variables. Arrays are not copied. */
  class Arguments
  {
  public:
    /** One value for all points. */
    Arguments &set(const std::string &name, double value);

    /** One value for each point. */
    Arguments &set_array(const std::string &name, const double *values);

    /** X, Y, Z: the points' places in the given mesh. */
    Arguments &set_reference(const Points &points);

    /** x, y, z: the points' current places. */
    Arguments &set_current(const Points &points);

  private:
    struct Value
    {
      double        uniform = 0;
      const double *array   = nullptr;
    };

    std::map<std::string, Value> values;

    friend class Tape;
  };

  /**
   * A user's formula, ready to evaluate. Copies are cheap, and all functions may be called from
   * several threads at once.
   */
  class Formula
  {
  public:
    explicit Formula(double value = 0);

    explicit Formula(std::shared_ptr<const Tape> tape);

    /** The variables that it uses, directly or through definitions. */
    std::vector<std::string> variables() const;

    bool depends_on(const std::string &variable) const;

    /** Whether it is linear in these variables, up to a term without them. */
    bool is_affine_in(const std::vector<std::string> &variables) const;

    /** Its value, if it uses no variable. */
    std::optional<double> constant() const;

    /** The exact partial derivative. Jumps count as flat. */
    Formula derivative(const std::string &variable) const;

    /** The value at one point. */
    double value(const Arguments &arguments) const;

    /** The values at `n` points. What all points share is computed once. */
    void evaluate(const Arguments &arguments, std::size_t n, double *results) const;

  private:
    std::shared_ptr<const Tape> tape;

    friend class TapeBuilder;
    friend class TimeFeatures;
  };
} // namespace tideline

#endif
