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
    /** For some edges, the sums of their cells' volumes and of their entries in the Laplacian. */
    struct Sums;

    /** Adds the cells from `first` to `end`. It sets the `JxW` of those from `first_own` on. */
    template <int dim, int spacedim>
    void integrate(const Points &positions,
                   std::size_t   first,
                   std::size_t   end,
                   std::size_t   first_own,
                   Sums         &sums,
                   double       *JxW) const;

    void write_rows(std::size_t                   first,
                    std::size_t                   end,
                    const Sums                   &sums,
                    SparseMatrix                 &mass,
                    bool                          lumped,
                    const std::vector<Laplacian> &laplacians) const;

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

    static constexpr std::size_t block_size = 1024;

    const LocalMesh     &mesh;
    const SlicedPattern &pattern;
    std::vector<Block>   blocks;

    /** Edges count from 1, and the padding has 0. */
    std::vector<std::uint32_t> edges_of_cells;
    LargeArray<std::uint32_t>  edges_of_slots;
  };
} // namespace tideline

#endif
