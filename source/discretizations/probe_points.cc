#include "discretizations/probe_points.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  ProbePoints::ProbePoints(const Section &output, const unsigned int space_dimension)
    : riding(output.points("Probes",
                           "",
                           space_dimension,
                           "The solution is recorded at these points of the given mesh, separated "
                           "by ';'. They move with the mesh."))
    , fixed(output.points("Fixed probes",
                          "",
                          space_dimension,
                          "The solution is recorded at these points in space, separated by ';'. "
                          "Their columns are empty while they lie outside the domain."))
    , origin(output.origin("Probes"))
  {}

  InputError ProbePoints::not_in_mesh(const std::vector<double> &riding_point) const
  {
    return {origin,
            fmt::format("({}) is not in the given mesh; move it, or list it in Fixed probes",
                        fmt::join(riding_point, ", "))};
  }
} // namespace tideline
