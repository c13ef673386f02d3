#include "meshes/curve_refinement.h"

#include "meshes/mesh_tables.h"

namespace tideline
{
  bool is_branched(const CoarseMesh &curve)
  {
    std::vector<unsigned int> n_cells(curve.vertices.size(), 0);
    for (const Corners &cell : curve.cells)
      for (const unsigned int vertex : cell)
        if (++n_cells[vertex] > 2)
          return true;
    return false;
  }

  std::vector<Place> refine_curve(NodalMesh         &mesh,
                                  const OuterFaces  &is_outer,
                                  const unsigned int n_refinements)
  {
    const CoarseMesh &coarse = mesh.coarse;
    Patches           patches;
    std::vector<int>  patch_of_end(is_outer.size(), -1);
    for (std::size_t end = 0; end < is_outer.size(); ++end)
      if (is_outer[end])
        patch_of_end[end] = int(patches.of(coarse, {coarse.cells[end / 2][end % 2]}));
    patches.list_boundaries(mesh);

    const unsigned int n = 1U << n_refinements;
    MeshTables         tables(mesh,
                      coarse.vertices.size() + coarse.cells.size() * (n * mesh.element.degree - 1));
    unsigned int       n_nodes = coarse.vertices.size();
    for (FineCell fine; fine.ancestor < coarse.cells.size(); ++fine.ancestor)
      {
        const Corners &ends = coarse.cells[fine.ancestor];
        const Place    step = (coarse.vertices[ends[1]] - coarse.vertices[ends[0]]) / n;
        for (unsigned int k = 0, left = ends[0]; k < n; ++k)
          {
            const unsigned int right = k + 1 == n ? ends[1] : n_nodes++;
            fine.nodes               = {std::exchange(left, right), right};
            while (fine.nodes.size() < mesh.element.n_nodes())
              fine.nodes.push_back(n_nodes++);
            fine.corners = {coarse.vertices[ends[0]] + double(k) * step,
                            coarse.vertices[ends[1]] - double(n - 1 - k) * step};
            fine.patches = {k == 0 ? patch_of_end[2 * fine.ancestor] : -1,
                            k + 1 == n ? patch_of_end[2 * fine.ancestor + 1] : -1};
            tables.add(fine);
          }
      }
    return std::move(tables.places);
  }
} // namespace tideline
