#ifndef tideline_discretizations_tensor_grid_stretching_h
#define tideline_discretizations_tensor_grid_stretching_h

#include <tideline/base/errors.h>
#include <tideline/motions/motion.h>

namespace tideline::tensor_grid
{
  /** A motion that keeps a box a box: x = r(t) X + c(t) on each axis. */
  class Stretching
  {
  public:
    /** Throws an InputError at `origin` if the motion, whose name is given, is of another kind. */
    Stretching(const Motion &motion, const std::string &name, const Origin &origin);

    /** r for each axis. Throws an InvalidTime unless all are positive. */
    std::vector<double> at(double time) const;

    /** The coordinate in the given box that lies at `x`. */
    double pull_back(unsigned int axis, double x, double time) const;

    /** The formula with t, X, Y, Z in place of x, y, z. */
    Formula in_given_box(const Formula &formula) const;

    const std::vector<Formula> positions;

    /** The product of all r. */
    Formula volume = Formula(1);

    /** No r depends on the time, though c may. */
    bool is_constant = true;

  private:
    std::vector<Formula> stretches;
    std::vector<Formula> shifts;
  };
} // namespace tideline::tensor_grid

#endif
