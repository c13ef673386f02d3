#ifndef tideline_discretizations_finite_element_diffusion_h
#define tideline_discretizations_finite_element_diffusion_h

#include "discretizations/finite_element/space.h"

namespace tideline::finite_element
{
  /** The diffusion term of each species. No function here communicates. */
  class Diffusion
  {
  public:
    explicit Diffusion(const Space &space);

    /** The coefficient of a species, if that is one number. */
    std::optional<double> constant(unsigned int species) const;

    /**
     * Adds the matrix of one species. `fields` is needed if its coefficient depends on the species.
     * Throws an InvalidTime if the coefficient is not finite, or not positive semi-definite.
     */
    void add(SparseMatrix      &matrix,
             unsigned int       species,
             double             time,
             const Points      &positions,
             const NodalFields *fields = nullptr) const;

    /**
     * For a coefficient that depends on the species: adds the matrix at the state `fields`.
     * Undershoots in a trial state must not turn diffusion backwards, so a negative scalar counts
     * as zero.
     */
    void add_nonlinear(SparseMatrix      &matrix,
                       unsigned int       species,
                       double             time,
                       const Points      &positions,
                       const NodalFields &fields) const;

    /** The coefficient at the quadrature points, as add_nonlinear() takes it. Valid until the next
     * call. */
    const Points &at_state(unsigned int       species,
                           double             time,
                           const Points      &positions,
                           const NodalFields &fields) const;

    /** Adds the derivative of that matrix times the species' own values. */
    void add_jacobian(BlockMatrix       &jacobian,
                      unsigned int       species,
                      double             time,
                      const Points      &positions,
                      const NodalFields &fields) const;

  private:
    /** The variables that `formulas` use, at the quadrature points. */
    Arguments at_points(const std::vector<Formula> &formulas,
                        double                      time,
                        const Points               &positions,
                        const NodalFields          *fields) const;

    void evaluate(const std::vector<Formula> &formulas, const Arguments &arguments) const;

    void check(const Species &species, double time, const Points &positions) const;

    const Space &space;

    /** For each species: its clipped coefficient, and that by each species. */
    std::vector<std::vector<Formula>>              clipped;
    std::vector<std::vector<std::vector<Formula>>> derivatives;

    // Values at the quadrature points.
    mutable Points reference;
    mutable Points current;
    mutable Points state;
    mutable Points coefficient;
    mutable Points gradient;
    mutable Points flow;
  };
} // namespace tideline::finite_element

#endif
