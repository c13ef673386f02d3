#include "discretizations/finite_element/terms/forcing_terms.h"

#include "base/collective.h"
#include "discretizations/finite_element/terms/manufactured_load.h"
#include "formula/compose.h"

namespace tideline::finite_element
{
  ForcingTerms::ForcingTerms(const Space &space, const Diffusions &diffusions)
    : space(space)
  {
    const Model &model = space.model;
    for (const Space::Term &term : space.sources)
      (model.is_given(term.formulas[0]) ? given : dependent)
        .emplace_back(space, term, model.scalars.names);

    std::vector<std::string> traces;
    for (unsigned int s = 0; s < model.names.size(); ++s)
      for (const std::string &name : model.gradient_names)
        if (!space.support(s).location.is_on_faces && model.uses_gradient(variable(name), s))
          traces.push_back(name);
    for (const std::vector<Space::Term> *terms : {&space.gradient_sources, &space.coupled_fluxes})
      for (const Space::Term &term : *terms)
        {
          const bool on_faces = term.where.location.is_on_faces;
          gradient_terms.emplace_back(
            space,
            term,
            terms == &space.coupled_fluxes ? GradientTerm::Kind::flux : GradientTerm::Kind::source,
            on_faces ? joined(model.scalars.names, traces) : model.scalars.names);
          for (const Formula &formula : term.formulas)
            has_traces = has_traces || (on_faces && depends_on_any(formula, traces));
        }

    for (const Space::PlacedOwnTerm &placed : space.own_terms)
      own_terms.emplace_back(space, placed);
    for (const Diffusion &diffusion : diffusions)
      if (diffusion.is_nonlinear)
        nonlinear_diffusions.push_back(&diffusion);
    if (!nonlinear_diffusions.empty())
      scratch_matrix.emplace(*nonlinear_diffusions[0]->term.where.pattern);
  }

  void ForcingTerms::assemble_load(Vector          &load,
                                   const double     time,
                                   const Operators &operators) const
  {
    load = space.zero;
    if (!space.manufactured.empty())
      collectively(space.communicator(),
                   [&] { add_manufactured_load(load, space, time, operators); });
    for (const Source &source : given)
      {
        const Space::Term         &term   = source.term;
        const std::vector<double> &values = source.values({time, operators, {}});
        collectively(space.communicator(), [&] {
          if (const std::size_t i = find_not_finite(values.data(), values.size());
              i < values.size())
            throw not_finite(term.origin, operators.positions.describe(term.where.nodes[i]), time);
        });
        space.add_product(
          load, term.species, 1, term.where, operators.mass.at(term.where), values.data());
      }
  }

  void ForcingTerms::add(Vector &dst, const double factor, const Scene &scene) const
  {
    for (const Source &source : dependent)
      {
        const Space::Term         &term   = source.term;
        const std::vector<double> &values = source.values(scene);
        check_finite(values, term, scene);
        space.add_product(dst,
                          term.species,
                          factor,
                          term.where,
                          scene.operators.mass.at(term.where),
                          values.data());
      }
    for (const Diffusion *diffusion : nonlinear_diffusions)
      {
        scratch_matrix->reinit(*diffusion->term.where.pattern);
        collectively(space.communicator(), [&] {
          diffusion->add_nonlinear(
            *scratch_matrix, scene.time, scene.operators.positions, scene.fields);
        });
        add_diffusive_flow(dst, factor, *diffusion, scene.fields);
      }
    for (const GradientTerm &load : gradient_terms)
      {
        const std::vector<double> &rows = load.rows(scene);
        check_finite(rows, load.term, scene);
        space.add_rows(dst, load.term.species, factor, load.term.where, rows.data());
      }
    for (const OwnTermLoop &term : own_terms)
      term.add(dst, factor, scene);
  }

  void ForcingTerms::add_diffusive_flow(Vector            &dst,
                                        const double       factor,
                                        const Diffusion   &diffusion,
                                        const NodalFields &fields) const
  {
    const Space::Term &term = diffusion.term;
    nodal.assign(term.where.n_owned(), 0);
    scratch_matrix->vmult_add_by_differences_ghosted(
      nodal.data(),
      -factor,
      term.where.restrict_to_unknowns(fields[term.species].data(), on_mesh),
      SparseMatrix::RowSums::zero);
    space.add_rows(dst, term.species, 1, term.where, nodal.data());
  }

  void ForcingTerms::add_other_changes(Vector            &dst,
                                       const double       factor,
                                       const Scene       &scene,
                                       const NodalFields &changes) const
  {
    const bool scalars_change = std::any_of(changes.scalars.begin(),
                                            changes.scalars.end(),
                                            [](const double change) { return change != 0; });
    const auto add_changes    = [&](const Load &load) {
      if (load.varies() && (scalars_change || load.term.where.location.is_on_faces))
        space.add_rows(
          dst, load.term.species, factor, load.term.where, load.row_changes(scene, changes).data());
    };
    std::for_each(dependent.begin(), dependent.end(), add_changes);
    std::for_each(gradient_terms.begin(), gradient_terms.end(), add_changes);
    for (const Diffusion *diffusion : nonlinear_diffusions)
      if (scalars_change && diffusion->uses_scalars())
        {
          scratch_matrix->reinit(*diffusion->term.where.pattern);
          diffusion->add_change(
            *scratch_matrix, scene.time, scene.operators.positions, scene.fields, changes);
          add_diffusive_flow(dst, factor, *diffusion, scene.fields);
        }
  }

  void ForcingTerms::linearize(BlockMatrix       &matrix,
                               const BlockMatrix &stiffness,
                               const Scene       &scene) const
  {
    // A block starts as that of `stiffness`. Copying that is saved where a term covers it.
    const auto started = [&](const unsigned int row, const unsigned int column) -> SparseMatrix & {
      if (row == column && matrix.find(row, row) == nullptr)
        matrix.overwrite(row, row) = *stiffness.find(row, row);
      return matrix.block(row, column);
    };

    matrix.clear();
    for (const Source &source : dependent)
      for (unsigned int other = 0; other < scene.fields.size(); ++other)
        if (const std::vector<double> *const slopes = source.slopes(other, scene))
          {
            const Space::Term  &term = source.term;
            const SparseMatrix &mass = scene.operators.mass.at(term.where);
            const unsigned int  row = space.block_of(term.species), column = space.block_of(other);
            if (space.fills_block(term.where, term.species) &&
                space.fills_block(term.where, other) && matrix.find(row, column) == nullptr)
              matrix.overwrite(row, column)
                .subtract_scaled(stiffness.find(row, column), mass, slopes->data());
            else
              space.add_matrix(
                started(row, column), term.species, other, term.where, [&](SparseMatrix &part) {
                  part.subtract_scaled(&part, mass, slopes->data());
                });
          }
    for (unsigned int block = 0; block < space.layout.n_species(); ++block)
      started(block, block);
    for (const Diffusion *diffusion : nonlinear_diffusions)
      collectively(space.communicator(), [&] {
        diffusion->add_jacobian(matrix, scene.time, scene.operators.positions, scene.fields);
      });
    for (const GradientTerm &term : gradient_terms)
      term.subtract_jacobian(matrix, scene);
    for (const OwnTermLoop &term : own_terms)
      term.subtract_jacobian(matrix, scene);
  }
} // namespace tideline::finite_element
