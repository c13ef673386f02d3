#ifndef tideline_meshes_files_vtk_cells_h
#define tideline_meshes_files_vtk_cells_h

#include "meshes/files/raw_mesh.h"

#include <array>

namespace tideline::files
{
  /** The cells of one piece, as all of VTK's formats list them. */
  class VtkCells
  {
  public:
    /** The kinds of polygon data, with their types, in the order of their cell data. */
    static constexpr std::array<double, 4> polygon_data_types = {2, 4, 7, 6};

    /** The piece's nodes must be added to the mesh next, and its cells get numbers from
     * `first_cell`. */
    VtkCells(RawMesh &mesh, const ReadOptions &options, std::size_t first_cell = 0);

    /** `ends` has the end of each cell's nodes. One type may stand for all. */
    void append(const std::vector<double> &nodes,
                const std::vector<double> &ends,
                const std::vector<double> &types);

    /** Takes an array if it has the groups or the wanted values. Only then is it read. */
    void offer(const std::string                          &name,
               bool                                        on_cells,
               const std::function<std::vector<double>()> &read);

    /** Call it once, last. */
    void add_to_mesh();

    std::size_t size() const { return types.size(); }

  private:
    void add_cell(double type, Corners &nodes, int group, std::size_t number);

    RawMesh           &mesh;
    const ReadOptions &options;
    const std::size_t  first_node, first_cell;

    std::vector<double>      connectivity, types, groups;
    std::vector<std::size_t> starts = {0};

    /** The place of the groups' array among the usual names. */
    std::size_t rank_of_groups = -1;
  };

  /** The arrays of cell data that give groups, as Gmsh, meshio, deal.II and tideline name them;
   * best first. */
  const std::vector<std::string> &usual_group_arrays();
} // namespace tideline::files

#endif
