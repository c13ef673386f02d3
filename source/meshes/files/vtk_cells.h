#ifndef tideline_meshes_files_vtk_cells_h
#define tideline_meshes_files_vtk_cells_h

#include "meshes/files/raw_mesh.h"

#include <array>

namespace tideline
{
  /** The arrays that both of VTK's formats hold. */
  struct VtkCells
  {
    /** Arrays of cell data that give groups, as Gmsh, meshio and deal.II name them; best first. */
    static constexpr std::array<const char *, 4> group_arrays = {"gmsh:physical",
                                                                 "CellEntityIds",
                                                                 "MaterialID",
                                                                 "medit:ref"};

    /** The type of a polygon. */
    static constexpr double polygon = 7;

    /** Throws a MeshFault if the arrays do not fit together. */
    void add_to(RawMesh &mesh) const;

    std::vector<double> points;
    std::vector<double> connectivity;

    /** For each cell. There may be no groups. */
    std::vector<double> ends;
    std::vector<double> types;
    std::vector<double> groups;
  };
} // namespace tideline

#endif
