#ifndef tideline_discretizations_embedded_boundary_band_h
#define tideline_discretizations_embedded_boundary_band_h

#include "discretizations/embedded_boundary/front.h"

namespace tideline::embedded_boundary
{
  /** The nodes near a front, with their feet on it. */
  class Band
  {
  public:
    Band(const Front &front, double width);

    /** Null for a node outside the band. */
    const Front::Foot *find(unsigned int node) const;

    const double width;

    /** In the same order, which is ascending. */
    std::vector<unsigned int> nodes;
    std::vector<Front::Foot>  feet;
  };
} // namespace tideline::embedded_boundary

#endif
