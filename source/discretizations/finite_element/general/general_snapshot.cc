#include "discretizations/finite_element/general/general_snapshot.h"

#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "discretizations/finite_element/general/tangent.h"

namespace tideline::finite_element
{
  GeneralSystem::View::View(const GeneralSystem                         &system,
                            std::shared_ptr<const SemiDiscrete::Instant> new_instant)
    : system(system)
    , instant(std::move(new_instant))
    , space(system.space)
    , own_weights(system.vectors.acquire(system.zero))
  {
    const Vector &of_fields = instant->operators->weights;
    std::fill(
      std::copy(of_fields.begin(), of_fields.end(), own_weights->begin()), own_weights->end(), 1);
  }

  void GeneralSystem::View::apply_mass(Vector &dst, const Vector &src) const
  {
    combine(dst, {{1, src}});
    space.layout.apply_to_each(instant->operators->mass.by_block, dst, src);
  }

  void GeneralSystem::View::add_forcing(Vector &dst, const double factor, const Vector &y) const
  {
    const Scratch q(y), f(y);
    evaluate(q, &*f, y);
    combine(dst, {{1, dst}, {factor, f}});
  }

  const Solver &GeneralSystem::View::mass_solver() const
  {
    throw RunError("an equation in general form has no mass matrix to solve with");
  }

  std::shared_ptr<const Linearization> GeneralSystem::View::linearize(const Vector &y) const
  {
    return std::make_shared<Tangent>(*this, y);
  }

  void GeneralSystem::View::constrain(Vector &y) const
  {
    system.levels.remove_mean_values(y, *instant->operators);
    system.dirichlet.constrain(y, time(), *instant->operators, [&](const std::size_t side) {
      system.fields.constrain(y, *instant, side);
    });
  }

  void GeneralSystem::View::set_sources(Vector &f, const NodalFields &fields) const
  {
    combine(f, {});
    if (system.fields.forcing.has_load())
      std::copy(instant->load.begin(), instant->load.end(), f.begin());
    system.fields.forcing.add(f, 1, {time(), *instant->operators, fields});
  }

  void GeneralSystem::View::evaluate(Vector &q, Vector *f, const Vector &y) const
  {
    evaluate_all_rows(q, f, y);
    clear_prescribed(q);
    if (f != nullptr)
      clear_prescribed(*f);
  }

  void GeneralSystem::View::evaluate_all_rows(Vector &q, Vector *f, const Vector &y) const
  {
    thread_local NodalFields fields;
    space.spread(y, fields);
    const Operators &operators = *instant->operators;
    const Scene      scene{time(), operators, fields};
    if (f != nullptr)
      {
        set_sources(*f, fields);
        for (unsigned int b = 0; b < space.layout.n_species(); ++b)
          operators.stiffness.find(b, b)->vmult_add_by_differences(
            space.layout.part(*f, b), -1, space.layout.part(y, b), SparseMatrix::RowSums::zero);
        for (std::size_t i = 0, n = operators.stiffness_row_sums.locally_owned_size(); i < n; ++i)
          f->begin()[i] -= operators.stiffness_row_sums.begin()[i] * y.begin()[i];
      }
    system.storage.evaluate(q, f, y, scene);
    system.scalars.complete_amounts(q, fields.scalars);

    if (f == nullptr)
      return;
    system.scalars.complete_rates(*f, scene);
    system.levels.remove_mean_sources(*f, operators);
  }

  std::vector<double> GeneralSystem::View::least_sizes(const Vector   &y,
                                                       const Accuracy &accuracy,
                                                       const double    elapsed) const
  {
    // A variable is no more exact than the integrals that feed it, in which much may cancel.
    constexpr double least_part = 1e-3;

    const Scalars      &model = space.model.scalars;
    std::vector<double> sizes(roles().size(), 0);
    if (model.variables.empty() || model.n_unknowns == model.variables.size())
      return sizes;
    NodalFields fields;
    space.spread(y, fields);
    const Scene   scene{time(), *instant->operators, fields};
    const Scratch amounts(y), negligible(y);
    NodalFields   small;
    combine(negligible, {});
    for (unsigned int b = 0; b < space.layout.n_species(); ++b)
      std::fill_n(space.layout.part(*negligible, b),
                  space.layout.n_rows(b),
                  accuracy.absolute_of(b) / (accuracy.relative * least_part));
    space.spread(negligible, small);
    system.storage.amounts(amounts, y, scene);
    std::transform(amounts->begin(),
                   amounts->end(),
                   negligible->begin(),
                   amounts->begin(),
                   [](const double value, const double least) { return std::abs(value) + least; });
    const std::vector<double> contents  = scene.operators.masses(amounts);
    const Arguments           arguments = space.uniform_variables(time(), fields);

    for (std::size_t v = 0; v < model.variables.size(); ++v)
      for (std::size_t k = model.variables.size(); k < model.n_unknowns; ++k)
        if (const Formula &law = model.variables[v].law.formula; law.depends_on(model.names[k]))
          {
            const double relaxation = 1 / std::abs(law.derivative(model.names[v]).value(arguments));
            const double memory =
              model.variables[v].is_algebraic ? relaxation : std::min(elapsed, relaxation);
            const double fed =
              model.is_outflow(k) ?
                (memory == elapsed ? 1 : memory / elapsed) *
                  contents[space.block_of(
                    space.placement.integrands[k - model.variables.size()].species)] :
                memory * (system.integrals.size(k, scene) +
                          std::abs(system.integrals.change(k, scene, small)));
            if (const double size =
                  least_part * fed * std::abs(law.derivative(model.names[k]).value(arguments));
                std::isfinite(size))
              sizes[space.layout.n_species() + v] += size;
          }
    return sizes;
  }

  void GeneralSystem::View::weigh(Vector &change, const Vector &y) const
  {
    if (system.storage.blocks.empty())
      return;
    thread_local NodalFields fields;
    space.spread(y, fields);
    system.storage.weigh(change, y, {time(), *instant->operators, fields});
  }
} // namespace tideline::finite_element
