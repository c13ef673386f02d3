#ifndef tideline_discretizations_grid_axis_h
#define tideline_discretizations_grid_axis_h

#include "discretizations/discretization.h"
#include "meshes/mesh_choice.h"

namespace tideline
{
  /** An interval of the given box, cut evenly. */
  struct GridAxis
  {
    /** The nodes that carry values: all but the last one of a periodic axis. */
    unsigned int size() const { return n_cells + (is_periodic ? 0 : 1); }

    double spacing() const { return (upper - lower) / n_cells; }

    double node(const unsigned int i) const
    {
      const double share = double(i) / n_cells;
      return (1 - share) * lower + share * upper;
    }

    double       lower;
    double       upper;
    unsigned int n_cells;
    bool         is_periodic;
  };

  /**
   * For a method on a grid, whose `name` is for messages. Throws an InputError unless the mesh is a
   * flat box on one process that fits the memory, at so many bytes for each value.
   */
  std::vector<GridAxis> read_grid_axes(const Discretization::Context &context,
                                       const MeshChoice              &given,
                                       const std::string             &name,
                                       unsigned int                   min_cells,
                                       double                         bytes_per_value);
} // namespace tideline

#endif
