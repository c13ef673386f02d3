#include "discretizations/grid_axis.h"

#include "base/memory.h"
#include "meshes/box.h"

#include <fmt/format.h>

namespace tideline
{
  std::vector<GridAxis> read_grid_axes(const Discretization::Context &context,
                                       const MeshChoice              &given,
                                       const std::string             &name,
                                       const unsigned int             min_cells,
                                       const double                   bytes_per_value)
  {
    const Section section = context.root.subsection("Discretization");
    if (context.communicator != MPI_COMM_SELF)
      throw InputError(section.origin("Type"),
                       name + " runs on one process; use --threads instead of mpiexec");
    if (context.model.space_dimension != context.model.dimension)
      throw InputError(context.root.origin("Space dimension"),
                       name + " is flat; remove this key, or use finite elements");
    if (const std::optional<Origin> origin =
          !given.regions.entries.empty()    ? given.regions.origin :
          !given.boundaries.entries.empty() ? given.boundaries.origin :
                                              context.model.find_use_of_labels())
      throw InputError(*origin,
                       name + " has no regions, named faces, species on boundaries or symmetry; "
                              "set Discretization/Type = finite-element");
    if (const std::optional<Origin> origin = given.reshaping.position.empty() ?
                                               context.model.find_use_of_cells() :
                                               given.reshaping.origin)
      throw InputError(*origin,
                       name + " does not serve this key, or what its formula uses; set "
                              "Discretization/Type = finite-element");
    const auto *const box = dynamic_cast<const Box *>(given.plugin.get());
    if (box == nullptr)
      throw InputError(given.section.origin("Type"),
                       name + " needs a box; choose that, or use finite elements");
    for (const char *key : {"Degree", "Mass matrix", "Advection"})
      section.subsection(key).mark_unused(name + " has no elements");

    given.section.subsection("Cell shape").mark_unused(name + " has no cells to choose");

    const auto n_species = double(context.model.species.size());
    double     n_nodes   = 1;
    for (const double count : box->counts)
      n_nodes *= std::ldexp(count, static_cast<int>(given.n_refinements)) + 1;
    const Origin size_origin =
      given.n_refinements > 0 ? given.section.origin("Refinements") : box->origin;
    check_memory(n_nodes, 100 + bytes_per_value * n_species, size_origin);
    if (n_nodes * n_species > 2e9)
      throw InputError(size_origin, "gives more than 2e9 values; use a coarser grid");

    std::vector<GridAxis> axes;
    for (unsigned int axis = 0; axis < box->counts.size(); ++axis)
      {
        axes.push_back(
          {box->lower[axis],
           box->upper[axis],
           static_cast<unsigned int>(box->counts[axis]) << given.n_refinements,
           std::count(box->periodic_axes.begin(), box->periodic_axes.end(), axis) > 0});
        if (axes.back().n_cells < min_cells)
          throw InputError(
            box->origin,
            fmt::format("{} needs at least {} cells along each axis; give more", name, min_cells));
      }
    return axes;
  }
} // namespace tideline
