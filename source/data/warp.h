#ifndef tideline_data_warp_h
#define tideline_data_warp_h

#include <tideline/meshes/mesh.h>

namespace tideline::data
{
  /** A smooth displacement of the plane: a cubic B-spline on a square lattice. */
  class Warp
  {
  public:
    /** A point should be displaced by `shift`: closely along the normal, and loosely across it. */
    struct Pull
    {
      Place point, normal, shift;

      /** The length of curve that it stands for. */
      double length;
    };

    /**
     * The one that follows the pulls and bends least, so that an affine map is kept exactly. The
     * lattice has `n_cells` along the longer side of the points' bounding box.
     */
    Warp(const std::vector<Pull> &pulls, unsigned int n_cells);

    /** The displaced point. */
    Place operator()(const Place &point) const;

  private:
    /** Calls `visit` with the number and the weight of 16 coefficients. */
    template <typename Visit>
    void for_each_weight(const Place &point, const Visit &visit) const;

    Place               low;
    double              spacing = 0;
    std::array<long, 2> size    = {};

    /** For x and y in turn. */
    std::vector<double> coefficients;
  };
} // namespace tideline::data

#endif
