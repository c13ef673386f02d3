#include "discretizations/finite_element/driven/front_field.h"

#include "discretizations/finite_element/terms/source.h"
#include "formula/compose.h"

namespace tideline::finite_element
{
  FrontField::FrontField(const Space &space, const std::size_t number)
    : space(space)
    , number(number)
    , placed(space.placement.front_fields[number])
    , term(space.place({placed.where})[0])
    , rule(term.where.make_assembler(space.mesh,
                                     space.mesh.element.degree + 1 + space.model.radial_power / 2,
                                     false))
    , coefficient(space, term, *rule)
    , layout(term.where, 1)
    , sources(space.place(placed.sources))
    , fluxes(space.place(placed.fluxes))
  {
    const std::vector<unsigned int> &nodes = term.where.nodes;
    for (const std::vector<Space::Term> *list : {&sources, &fluxes})
      for (const Space::Term &one : *list)
        {
          terms.emplace_back(space,
                             one,
                             list == &fluxes ? GradientTerm::Kind::flux :
                                               GradientTerm::Kind::source,
                             std::vector<std::string>());
          auto &pairs = shared_rows.emplace_back();
          for (unsigned int i = 0; i < one.where.n_owned(); ++i)
            if (const auto own = std::lower_bound(nodes.begin(), nodes.end(), one.where.nodes[i]);
                own != nodes.end() && *own == one.where.nodes[i])
              pairs.emplace_back(i, own - nodes.begin());
        }
  }

  std::vector<double> FrontField::loads(const Scene &scene) const
  {
    std::vector<double> sums(term.where.n_owned(), 0);
    for (std::size_t k = 0; k < terms.size(); ++k)
      {
        const std::vector<double> &rows = terms[k].rows(scene);
        for (const auto &[theirs, ours] : shared_rows[k])
          sums[ours] += rows[theirs];
      }
    return sums;
  }

  void FrontField::add_rows_of(const Vector &v, const double factor, double *rows) const
  {
    if (!placed.has_rows)
      return;
    const double *const              block   = space.layout.part(v, space.block_of(term.species));
    const std::vector<unsigned int> &numbers = space.rows_of(term.where, term.species);
    for (unsigned int i = 0; i < term.where.n_owned(); ++i)
      rows[i] += factor * block[numbers[i]];
  }

  std::unique_ptr<ScalarSolver> FrontField::make_solver(const Scene &scene) const
  {
    const Points       &positions = scene.operators.positions;
    std::vector<double> factors(rule->n_points());
    term.formulas[0].evaluate(coefficient.at(scene.time, positions, scene.fields, {}, scene.front),
                              factors.size(),
                              factors.data());

    auto solver = std::make_unique<ScalarSolver>(layout);
    rule->add_weighted_mass(solver->mass, positions, factors.data());
    if (is_curvature())
      rule->add_diffusion(solver->stiffness(), positions, 1);
    solver->add_shift(0);
    return solver;
  }

  std::vector<double> FrontField::guess(const Scene &scene) const
  {
    if (is_of_shape())
      return std::vector<double>(term.where.n_owned(), 0);
    const Space::Term own{
      term.species, term.where, {variable(placed.name)}, term.origin, term.behind};
    std::vector<double> values = Source(space, own, {}, /*is_pointwise=*/true).values(scene);
    values.resize(term.where.n_owned());
    return values;
  }
} // namespace tideline::finite_element
