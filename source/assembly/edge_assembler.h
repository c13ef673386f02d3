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

    /** What assemble() overwrites. */
    struct Results
    {
      /** As Integration::volumes() sets it. */
      std::vector<double> &JxW;

      SparseMatrix                 &mass;
      bool                          is_lumped;
      LargeArray<double>           &mass_row_sums;
      const std::vector<Laplacian> &laplacians;
    };

    /** Returns whether all cells have a positive volume. */
    bool assemble(const Points &positions, const Results &results) const;

  private:
    /** Sets the sums of these edges to zero. */
    void clear(double *sums, std::uint32_t first_edge, std::uint32_t end_edge) const;

    /**
     * What a block of rows needs. Cells come in the order of their lowest rows, so these ranges are
     * short, and threads repeat few cells. Each edge's sum has the same order on any thread.
     */
    struct Block
    {
      std::size_t   first_cell = -1;
      std::size_t   end_cell   = 0;
      std::uint32_t first_edge = -1;
      std::uint32_t end_edge   = 0;
    };

    static constexpr std::size_t block_size = 512;

    const LocalMesh     &mesh;
    const SlicedPattern &pattern;
    std::vector<Block>   blocks;

    /**
     * Each edge has two sums: of its cells' volumes, and of their entries in the Laplacian. They
     * lie in a ring that is just long enough for a block, so they stay in the cache. The pair
     * before the ring stays zero, for the padding.
     */
    std::uint32_t ring_size = 1;

    /** The places of the edges' sums. */
    std::vector<std::uint32_t> edges_of_cells;
    LargeArray<std::uint32_t>  edges_of_slots;
  };
} // namespace tideline

#endif
