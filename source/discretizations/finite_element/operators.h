#ifndef tideline_discretizations_finite_element_operators_h
#define tideline_discretizations_finite_element_operators_h

#include "discretizations/finite_element/subdomain_matrices.h"
#include "discretizations/finite_element/terms/diffusion.h"
#include "discretizations/finite_element/terms/open_boundary.h"
#include "solvers/block_solver.h"

namespace tideline::finite_element
{
  /** The terms of S. */
  struct Transport
  {
    explicit Transport(const Space &space);

    Diffusions                diffusions;
    std::vector<OpenBoundary> open_boundaries;
  };

  /** What a state says of a mesh that it drives. */
  struct MeshValues
  {
    Points      positions;
    Points      velocities;
    FrontValues front;
  };

  /** The mesh at one time, and its matrices. */
  class Operators
  {
  public:
    explicit Operators(const Space *space);

    /** Throws an InvalidTime if a cell is inverted or a coefficient is bad. Without `driven`, the
     * motion places the mesh. */
    void assemble(double time, const Transport &transport, MeshValues driven = {});

    const Solver &mass_solver() const;

    /** Computes the velocities of the nodes at `time`. */
    void mesh_velocity(double time, Points &velocities) const;

    /** The integral of each block of `u`: the sum of its species' masses. */
    std::vector<double> masses(const Vector &u) const;

    /** This process's part of the measure of the whole mesh, or of a species' support. */
    double own_measure(const Subdomain &where) const;

    Points positions;

    /** Of a driven mesh; otherwise empty. */
    Points      driven_velocities;
    FrontValues front;

    /** On the whole mesh and on each species' support. */
    std::map<const Subdomain *, std::vector<double>> JxW;

    /** On the subdomains of the species, and of their sources, storages and integrals. */
    SubdomainMatrices mass;

    /** Of the whole mesh; and the row sums of the mass matrix, with each block's total. */
    double              measure = 0;
    Vector              mass_row_sums;
    std::vector<double> capacities;

    Vector weights;

    /** S; and the advection in it, if a species drifts or the material does not follow the mesh. */
    BlockMatrix                stiffness;
    std::optional<BlockMatrix> advection;

    /** On the subdomains of the storages, if the material does not follow the mesh: its advection,
     * which acts on H and is no part of S. */
    SubdomainMatrices carriers;

    /** The row sums of S, which are those of the advection; empty without it. */
    Vector stiffness_row_sums;

    /** The velocity of the material relative to each node; empty if it follows the mesh. */
    Points relative_velocity;

  private:
    void move(double time, MeshValues driven);

    /** Sets `JxW`, `mass`, and the diffusion in `stiffness`. */
    void assemble_cells(double time, const Diffusions &diffusions);

    /** The volumes need no search if it is known that they `are_positive`. */
    void check_cells(double time, bool are_positive) const;

    /** Sets `advection`, and adds it to `stiffness`. */
    void assemble_advection(double time, const Transport &transport);

    void find_relative_velocity(double time);

    /** Sets the measures, the row sums and `weights`. */
    void weigh();

    const Space &space;

    /** The subdomains that need a mass matrix, and those of them on which a species lives. */
    std::set<const Subdomain *> with_mass, supports;

    /** The row sums of the whole mesh's mass matrix, if an EdgeAssembler made it. */
    LargeArray<double> lumped_masses;

    // Most integrators never solve with M alone.
    mutable BlockSolver inverse_mass;
    mutable bool        inverse_mass_is_ready = false;
  };
} // namespace tideline::finite_element

#endif
