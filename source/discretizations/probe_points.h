#ifndef tideline_discretizations_probe_points_h
#define tideline_discretizations_probe_points_h

#include <tideline/parameters/section.h>

namespace tideline
{
  /** The keys Probes and Fixed probes. */
  struct ProbePoints
  {
    ProbePoints(const Section &output, unsigned int space_dimension);

    InputError not_in_mesh(const std::vector<double> &riding_point) const;

    const std::vector<std::vector<double>> riding;
    const std::vector<std::vector<double>> fixed;
    const Origin                           origin;
  };
} // namespace tideline

#endif
