#ifndef tideline_assembly_assembler_h
#define tideline_assembly_assembler_h

#include "assembly/local_mesh.h"

namespace tideline
{
  /**
   * Integrals over the cells of a LocalMesh, or over some of its faces, with the nodes at any
   * `positions`. Values "at points" are given at the quadrature points, cell by cell.
   */
  class Integration
  {
  public:
    /**
     * With the rule that is exact to degree 2n - 1. For linear simplices, n = 1 gives exact mass
     * and advection matrices all the same.
     */
    Integration(Element element, Connectivity cells, unsigned int n, unsigned int radial_power = 0);

    unsigned int points_per_cell() const { return table.weights.size(); }

    std::size_t n_points() const { return cells.size() * points_per_cell(); }

    void to_points(const double *nodal, double *at_points) const;

    void to_points(const Points &nodal, Points &at_points) const;

    void gradients_at_points(const Points &positions, const double *nodal, Points &gradients) const;

    /** The weight of each point: negative where a flat cell is inverted. */
    void volumes(const Points &positions, std::vector<double> &JxW) const;

    /** Adds to each node the integral of its shape function times a source at points. */
    void add_source(const Points &positions, const double *source, double *nodal) const;

    /** The same for the weak form of the divergence of a flux. */
    void add_divergence(const Points &positions, const Points &flux, double *nodal) const;

    /** Sets each node to a mean of the values around it. Only owned nodes get the right one. */
    void to_nodes(const LocalMesh     &mesh,
                  const Points        &positions,
                  const double        *at_points,
                  std::vector<double> &nodal) const;

    const Element      element;
    const Connectivity cells;
    const ShapeTable   table;
  };

  /** Adds integrals of shape functions to matrices, by precomputed slots. */
  class Assembler : public Integration
  {
  public:
    /** `unknowns` gives each node's row and column in the pattern, which must outlive this object.
     */
    Assembler(const Element                   &element,
              const Connectivity              &cells,
              unsigned int                     n,
              const std::vector<unsigned int> &unknowns,
              const SlicedPattern             &pattern,
              bool                             lumped,
              unsigned int                     radial_power = 0);

    /** Also sets `JxW`, as volumes() does. */
    void add_mass(SparseMatrix &matrix, const Points &positions, std::vector<double> &JxW) const;

    /** The same times a coefficient at points. */
    void add_weighted_mass(SparseMatrix &matrix,
                           const Points &positions,
                           const double *coefficient) const;

    /** The time derivative of the mass matrix. */
    void add_mass_rate(SparseMatrix &matrix,
                       const Points &positions,
                       const Points &velocities) const;

    void add_diffusion(SparseMatrix &matrix, const Points &positions, double coefficient) const;

    /** The coefficient at points: a scalar, or a tensor row by row. */
    void add_diffusion(SparseMatrix &matrix,
                       const Points &positions,
                       const Points &coefficient) const;

    /** The weak form of div(u v), for v at the nodes. It conserves mass. */
    void add_advection(SparseMatrix &matrix,
                       const Points &positions,
                       const Points &velocities) const;

    /** The same for v at points. */
    void add_transport(SparseMatrix &matrix,
                       const Points &positions,
                       const Points &velocities) const;

    /** The weak form of c u + b . grad u. The coefficients at points are c, and then b if there is
     * one. */
    void add_reaction(SparseMatrix &matrix,
                      const Points &positions,
                      const Points &coefficients) const;

    /** For v at the nodes: the flow along each edge (i, j), as fit_edges() takes it. */
    void add_edge_flows(SparseMatrix &matrix,
                        const Points &positions,
                        const Points &velocities) const;

  private:
    template <typename Form>
    void assemble(SparseMatrix &matrix,
                  const Points &positions,
                  bool          with_gradients,
                  bool          lump,
                  const Form   &form) const;

    /** Each cell's entries. The first use finds them, since an EdgeAssembler may do all the work.
     */
    const std::vector<std::uint32_t> &slots() const;

    const bool                      lumped;
    const std::vector<unsigned int> unknowns;
    const SlicedPattern            &pattern;

    mutable std::vector<std::uint32_t> known_slots;
  };
} // namespace tideline

#endif
