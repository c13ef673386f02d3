#ifndef tideline_discretizations_finite_element_terms_forcing_terms_h
#define tideline_discretizations_finite_element_terms_forcing_terms_h

#include "discretizations/finite_element/terms/gradient_term.h"
#include "discretizations/finite_element/terms/own_term.h"
#include "discretizations/finite_element/terms/source.h"

#include <deque>

namespace tideline::finite_element
{
  /** F and its Jacobian, in all rows: also in those that Dirichlet values replace. */
  class ForcingTerms
  {
  public:
    ForcingTerms(const Space &space, const Diffusions &diffusions);

    /** Whether F has a part that does not depend on u, or one that may. */
    bool has_load() const { return !given.empty() || !space.manufactured.empty(); }

    bool depends_on_state() const { return !dependent.empty() || has_transport(); }

    /** Whether its Jacobian may have a part that acts like a flow. */
    bool has_transport() const
    {
      return !nonlinear_diffusions.empty() || !gradient_terms.empty() || !own_terms.empty();
    }

    /** Whether a term on faces uses the gradient in the cells, which linearize() leaves out. */
    bool uses_traces() const { return has_traces; }

    /** Sets `load` to the part without u. Throws an InvalidTime if not finite. */
    void assemble_load(Vector &load, double time, const Operators &operators) const;

    /** Adds a multiple of the part with u. Throws a StepFailure if not finite. */
    void add(Vector &dst, double factor, const Scene &scene) const;

    /** Sets `matrix` to `stiffness` minus the derivative of that part by the species. */
    void linearize(BlockMatrix &matrix, const BlockMatrix &stiffness, const Scene &scene) const;

    /** Adds a multiple of the changes that the matrix lacks: those with the scalars, and with
     * traces. */
    void add_other_changes(Vector            &dst,
                           double             factor,
                           const Scene       &scene,
                           const NodalFields &changes) const;

  private:
    const Space                   &space;
    std::deque<Source>             given;
    std::deque<Source>             dependent;
    std::vector<const Diffusion *> nonlinear_diffusions;
    std::deque<GradientTerm>       gradient_terms;
    std::deque<OwnTermLoop>        own_terms;
    bool                           has_traces = false;

    mutable std::vector<double>         nodal, on_mesh;
    mutable std::optional<SparseMatrix> scratch_matrix;

    /** Adds a multiple of `scratch_matrix` times the diffusion's species. */
    void add_diffusive_flow(Vector            &dst,
                            double             factor,
                            const Diffusion   &diffusion,
                            const NodalFields &fields) const;
  };
} // namespace tideline::finite_element

#endif
