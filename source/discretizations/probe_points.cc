#include "discretizations/probe_points.h"

#include <fmt/format.h>

namespace tideline
{
  ProbePoints::ProbePoints(const Section &output, const unsigned int space_dimension)
    : riding(output.points("Probes",
                           "",
                           space_dimension,
                           "Points of the given mesh, separated by ';'. They ride with it."))
    , fixed(output.points("Fixed probes",
                          "",
                          space_dimension,
                          "Points that stay. Their columns are empty while they are outside."))
    , origin(output.origin("Probes"))
  {}

  InputError ProbePoints::not_in_mesh(const std::vector<double> &riding_point) const
  {
    return {origin,
            fmt::format("({}) is not in the given mesh; move it, or list it in Fixed probes",
                        fmt::join(riding_point, ", "))};
  }
} // namespace tideline
