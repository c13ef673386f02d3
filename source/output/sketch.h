#ifndef tideline_output_sketch_h
#define tideline_output_sketch_h

#include <tideline/discretizations/evaluator.h>

namespace tideline
{
  /**
   * The cells of all processes as one mesh of few simplices, which the first process holds. All
   * processes must call each function together.
   */
  class Sketch
  {
  public:
    /** A solid has triangles outside and tetrahedra inside. Other grids have only an outside. */
    enum Side
    {
      outside,
      inside
    };

    /** The `lines` are pairs of the grid's nodes, and become the front. */
    Sketch(const Grid                      &grid,
           Side                             side,
           std::size_t                      max_nodes,
           MPI_Comm                         communicator,
           const std::vector<std::int32_t> &lines = {});

    /** Takes values on the grid's nodes, and gives the first process those on the sketch's. */
    std::vector<double> sample(const double *values) const;

    /**
     * A quadrilateral is two triangles, whose last sides are its diagonal. A hexahedron is six
     * tetrahedra, whose first and last corners end its diagonal.
     */
    unsigned int               n_corners = 3;
    std::vector<std::uint16_t> cells;
    std::vector<std::uint16_t> front;

    /** If the grid has regions, this holds the id for each cell. */
    std::vector<std::int32_t> regions;

    bool has_diagonals = false;
    bool is_thinned    = false;

  private:
    /** Merges the nodes that have one name, on any process. Returns each node's new number. */
    std::vector<std::uint16_t> merge(const std::vector<unsigned int>  &used,
                                     const std::vector<std::uint64_t> &names,
                                     const std::vector<double>        &priorities);

    MPI_Comm    communicator;
    std::size_t n_nodes = 0;

    /** These nodes of this process's grid have these places among the sketch's nodes. */
    std::vector<unsigned int> nodes;
    std::vector<std::size_t>  places;
  };
} // namespace tideline

#endif
