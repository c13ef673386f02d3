#ifndef tideline_assembly_edge_assembler_h
#define tideline_assembly_edge_assembler_h

#include "assembly/local_mesh.h"

namespace tideline
{
  /**
   * The mass matrix and the Laplacian of linear simplices, in a third of an Assembler's time. Both
   * are symmetric and their diagonals follow from the rest, so a cell adds only to its edges.
   */
  class EdgeAssembler
  {
  public:
    /** For each edge, its entry in the mass matrix and in the Laplacian. */
    using Sums = LargeArray<std::array<double, 2>>;

    /** Not if an edge joins a node to its own periodic copy. */
    static bool suits(const LocalMesh &mesh);

    EdgeAssembler(const LocalMesh &mesh, const SlicedPattern &pattern);

    /** Also sets `JxW`, as Integration::volumes() does. */
    void integrate(const Points &positions, Sums &sums, std::vector<double> &JxW) const;

    void set_mass(SparseMatrix &matrix, const Sums &sums, bool lumped) const;

    void set_diffusion(SparseMatrix &matrix, const Sums &sums, double coefficient) const;

  private:
    /** Sets the entries to a multiple of one of the sums, and the diagonal to one of a row's sum of
     * them. */
    void spread(SparseMatrix &matrix,
                const Sums   &sums,
                unsigned int  which,
                double        factor,
                double        diagonal_factor) const;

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
