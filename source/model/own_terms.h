#ifndef tideline_model_own_terms_h
#define tideline_model_own_terms_h

#include <tideline/model/term.h>

#include "model/placement.h"

namespace tideline
{
  /** Reads Equation/Terms, and returns those plugins and then a program's terms. */
  std::vector<OwnTerm> read_own_terms(Parameters                                     &parameters,
                                      const Model                                    &model,
                                      const std::vector<std::shared_ptr<const Term>> &of_program);

  /** Model::forcing(), with the user's own terms. */
  std::pair<System::Forcing, Origin> hardest_forcing(const Model &model);

  bool has_own_term(const Model &model, unsigned int species);

  /** Where a user's own term acts. */
  struct OwnPlace
  {
    /** Throws an InputError if the term does not fit the mesh, or the rest of the model. */
    OwnPlace(const OwnTerm    &own,
             const Model      &model,
             const Placement  &placement,
             const MeshLabels &labels);

    /** Its cells, or those behind its faces. The formulas are the species that live in all those.
     */
    Placement::Piece cells;

    /** For each of its patches, the zone on whose side it acts. */
    std::map<unsigned int, unsigned int> sides;
  };
} // namespace tideline

#endif
