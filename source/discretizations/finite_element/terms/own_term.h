#ifndef tideline_discretizations_finite_element_terms_own_term_h
#define tideline_discretizations_finite_element_terms_own_term_h

#include <tideline/model/term.h>

#include "discretizations/finite_element/terms/load.h"

namespace tideline::finite_element
{
  /** Runs a user's Term over its cells. All processes must call each function together. */
  class OwnTermLoop
  {
  public:
    OwnTermLoop(const Space &space, const Space::PlacedOwnTerm &placed);

    OwnTermLoop(const OwnTermLoop &)            = delete;
    OwnTermLoop &operator=(const OwnTermLoop &) = delete;

    /** Throws a StepFailure if it is not finite. */
    void add(Vector &dst, double factor, const Scene &scene) const;

    /** Subtracts its derivatives by the species that it reads. */
    void subtract_jacobian(BlockMatrix &matrix, const Scene &scene) const;

  private:
    /** Puts the worker on each cell, and calls `work` with the rows of its nodes. */
    void for_each_cell(const Scene &scene, const std::function<void(const Corners &)> &work) const;

    const std::vector<double> &read(const std::string &name) const;

    /** Sets `entries` on the worker's cell. `size` is that of the species in the whole domain. */
    void take_differences(unsigned int species, double size) const;

    /** Throws if a term that claims to be linear is not, on the worker's cell. */
    void check_linearity(const std::vector<double> &sizes) const;

    const Space                        &space;
    const OwnTerm                      &own;
    const Space::Term                  &term;
    const std::vector<OwnTermCell>     &cells;
    const std::unique_ptr<Term::Worker> worker;

    /** For each node of the mesh that lies on the term's subdomain, its unknown there. */
    std::vector<unsigned int> unknowns;

    /** Those that live wherever the term acts, by name. */
    std::map<std::string, unsigned int> present;

    /** For each species: its values on the worker's cell, and whether the term has asked for any.
     */
    mutable std::vector<std::vector<double>> values;
    mutable std::vector<double>              is_read;

    mutable Term::Cell          cell;
    mutable std::vector<double> sums, rows, other_rows, entries;
  };
} // namespace tideline::finite_element

#endif
