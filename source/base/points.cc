#include <tideline/base/points.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  Points Points::select(const std::vector<unsigned int> &indices) const
  {
    Points result(dimension(), indices.size());
    for (unsigned int axis = 0; axis < dimension(); ++axis)
      for (std::size_t i = 0; i < indices.size(); ++i)
        result[axis][i] = axes[axis][indices[i]];
    return result;
  }

  std::string Points::describe(const std::size_t i) const
  {
    std::vector<double> point;
    point.reserve(axes.size());
    for (const auto &axis : axes)
      point.push_back(axis[i]);
    return fmt::format("({:.4g})", fmt::join(point, ", "));
  }
} // namespace tideline
