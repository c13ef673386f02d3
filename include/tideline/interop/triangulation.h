#ifndef tideline_interop_triangulation_h
#define tideline_interop_triangulation_h

#include <tideline/meshes/own_mesh.h>

#include <deal.II/grid/tria.h>

namespace tideline
{
  /**
   * The active cells as a mesh, for Simulation::Options::mesh or for a mesh plugin. Boundary ids
   * stay, material ids become regions, and the manifolds place all new nodes. The result does not
   * refer to the triangulation.
   *
   * All processes of a parallel triangulation call it together, and each gets the whole mesh.
   * Throws an InputError at hanging nodes, periodic faces, or cells of several shapes.
   */
  template <int dim, int spacedim>
  OwnMesh from_triangulation(const dealii::Triangulation<dim, spacedim> &triangulation);
} // namespace tideline

#endif
