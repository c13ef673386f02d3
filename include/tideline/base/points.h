#ifndef tideline_base_points_h
#define tideline_base_points_h

#include <cstddef>
#include <string>
#include <vector>

namespace tideline
{
  /**
   * Many points, stored axis by axis so that loops over them vectorize: `points[axis][i]` is a
   * coordinate of point `i`.
   */
  class Points
  {
  public:
    Points() = default;

    Points(const unsigned int dimension, const std::size_t size)
      : axes(dimension, std::vector<double>(size))
    {}

    /** Keeps the storage, and the values, if the shape is the same. */
    void reinit(const unsigned int dimension, const std::size_t size)
    {
      axes.resize(dimension);
      for (std::vector<double> &axis : axes)
        axis.resize(size);
    }

    unsigned int dimension() const { return axes.size(); }

    std::size_t size() const { return axes.empty() ? 0 : axes[0].size(); }

    double *operator[](const unsigned int axis) { return axes[axis].data(); }

    const double *operator[](const unsigned int axis) const { return axes[axis].data(); }

    /** The points with these indices. */
    Points select(const std::vector<unsigned int> &indices) const;

    /** Point `i` as messages show it: `(0.5, 0.25)`. */
    std::string describe(std::size_t i) const;

  private:
    std::vector<std::vector<double>> axes;
  };
} // namespace tideline

#endif
