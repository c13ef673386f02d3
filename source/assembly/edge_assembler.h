#ifndef tideline_assembly_edge_assembler_h
#define tideline_assembly_edge_assembler_h

#include "assembly/local_mesh.h"

namespace tideline
{
  /**
   * The mass matrix and the Laplacian of linear simplices, faster than by an Assembler. Both
   * are symmetric and their diagonals follow from the rest, so a cell adds only to its edges.
   */
  class EdgeAssembler
  {
  public:
    /** A matrix that gets a multiple of the Laplacian. */
    struct Laplacian
    {
      SparseMatrix *matrix;
      double        coefficient;
    };

    /** Not for a curve in 3D, nor if an edge joins a node to its own periodic copy. */
    static bool suits(const LocalMesh &mesh);

    EdgeAssembler(const LocalMesh &mesh, const SlicedPattern &pattern);

    /** Overwrites the matrices. Also sets `JxW`, as Integration::volumes() does. */
    void assemble(const Points                 &positions,
                  std::vector<double>          &JxW,
                  SparseMatrix                 &mass,
                  bool                          lumped,
                  const std::vector<Laplacian> &laplacians) const;

  private:
    /** For each edge, its entry in the mass matrix and in the Laplacian. */
    using Sums = LargeArray<std::array<double, 2>>;

    void integrate(const Points &positions, Sums &sums, std::vector<double> &JxW) const;

    const LocalMesh     &mesh;
    const SlicedPattern &pattern;
    const ShapeTable     table;

    /** Edge 0 stays zero, for the padding. Edge 1 is never read, for those between ghosts. */
    std::uint32_t              n_edges = 2;
    std::vector<std::uint32_t> edges_of_cells;
    LargeArray<std::uint32_t>  edges_of_slots;
  };
} // namespace tideline

#endif
