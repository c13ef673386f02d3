#include "meshes/mesh.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

namespace tideline
{
  Place to_place(const std::vector<double> &coordinates)
  {
    Place place;
    for (unsigned int axis = 0; axis < coordinates.size(); ++axis)
      place[axis] = coordinates[axis];
    return place;
  }

  void Mesh::Context::require_codimension(const unsigned int codimension) const
  {
    if (space_dimension == dimension + codimension)
      return;
    if (codimension == 0)
      throw InputError(origin,
                       "this mesh is flat; remove Space dimension, and bend it "
                       "with a motion or a mesh file");
    throw InputError(origin,
                     "this mesh is a curve or a surface; set Space dimension "
                     "to one more than Dimension");
  }

  void check_memory(const double n_cells, const double bytes_per_cell, const Origin &origin)
  {
    double available =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      available = std::min(available, static_cast<double>(limit.rlim_cur));
    if (n_cells * bytes_per_cell > available)
      throw InputError(origin,
                       fmt::format("{:.3g} cells would need about {:.3g} GB of memory, and "
                                   "{:.3g} GB are available; use a coarser mesh",
                                   n_cells,
                                   n_cells * bytes_per_cell / 1e9,
                                   available / 1e9));
  }
} // namespace tideline
