#include "driver/model_guards.h"

#include "driver/node_sampler.h"
#include "formula/compose.h"
#include "motions/mesh_motion.h"

namespace tideline
{
  namespace
  {
    /** The formula as if each place were in all regions. */
    Formula everywhere(const Formula &formula)
    {
      NamedFormulas ones;
      for (const std::string &name : formula.variables())
        if (region_in(name))
          ones.emplace(name, Formula(1));
      return substitute(formula, ones);
    }

    /** A bound on what a formula gives while all unknowns are zero. */
    double bound_when_empty(const Formula      &formula,
                            const Model        &model,
                            const TimeSettings &time,
                            const Samples      &places)
    {
      NamedFormulas all_absent;
      for (const std::string &name : joined(model.names, model.scalars.names))
        all_absent.emplace(name, Formula(0));
      return TimeFeatures(substitute(everywhere(model.without_gradients(formula)), all_absent))
        .bound({time.start, time.end}, places);
    }

    /** The terms that depend on the species, with variables for their masks. */
    struct Kinetics
    {
      Kinetics(const Model &model, const Discretization &discretization)
        : names(joined(model.names, model.variable_names))
        , reactions(names.size())
      {
        for (NodalTerm &term : discretization.nodal_terms(model))
          {
            Formula acts(1);
            if (term.mask)
              {
                const std::string name = "mask " + std::to_string(masks.size());
                masks[name]            = std::move(*term.mask);
                acts                   = variable(name);
              }
            terms.push_back({term.formula, acts});
            if (!term.is_flux)
              reactions[term.species] =
                reactions[term.species] +
                compose("if(acts, f, 0)", {{"acts", acts}, {"f", term.formula}});
          }
        for (unsigned int s = 0; s < model.names.size(); ++s)
          if (const std::optional<Field> &storage = model.species[s].storage)
            reactions[s] =
              compose("if(capacity > 0, f/capacity, 0)",
                      {{"f", reactions[s]},
                       {"capacity", everywhere(storage->formula.derivative(names[s]))}});
        for (std::size_t k = 0; k < model.variable_names.size(); ++k)
          {
            const Scalars::Variable &one = model.scalars.variables[k];
            terms.push_back({one.law.formula, Formula(1)});
            reactions[model.names.size() + k] = one.is_algebraic ? Formula() : one.law.formula;
          }
      }

      /** For each species and variable. */
      std::vector<std::string>       names;
      std::vector<Formula>           reactions;
      std::vector<BranchWatch::Term> terms;
      Samples                        masks;
    };

    /**
     * A species that follows the gradient of another, which it feeds, gathers itself. This bounds
     * the rate of that over all wave numbers.
     */
    Formula aggregation_rate(const Model &model, const unsigned int s)
    {
      const std::vector<Formula> flux = model.coupled_flux(model.species[s]);
      Formula                    rate;
      for (unsigned int v = 0; !flux.empty() && v < model.names.size(); ++v)
        rate =
          rate + compose("abs(C*feed)/(Du + Dv)",
                         {{"C", flux[0].derivative(gradient_name(model.names[v], 0))},
                          {"feed", model.species[v].reaction.formula.derivative(model.names[s])},
                          {"Du", model.species[s].diffusion[0]},
                          {"Dv", model.species[v].diffusion[0]}});
      return everywhere(model.without_gradients(rate));
    }

    /** Whether an equation takes in an elliptic species, a scalar or a Dirichlet value that the
     * solution decides; or a user's own term, which may do anything. */
    bool has_nonlocal_feedback(const Model &model)
    {
      if (!model.own_terms.empty())
        return true;
      if (std::all_of(
            model.species.begin(), model.species.end(), std::mem_fn(&Species::is_elliptic)) &&
          model.variable_names.empty())
        return false;

      // A linear problem has no state near which a small mode could hide.
      const std::vector<std::string> unknowns =
        joined(joined(model.names, model.gradient_names), model.scalars.names);
      const auto data = model.data();
      if (std::all_of(data.begin(), data.end(), [&](const auto &entry) {
            return entry.first.is_affine_in(unknowns);
          }))
        return false;
      for (const Scalars::Variable &one : model.scalars.variables)
        if (depends_on_any(one.law.formula, model.variable_names))
          return true;
      for (const Species &one : model.species)
        for (const auto &[formula, origin] : one.formulas())
          {
            // Chemotaxis has its own bound, and a mean in an elliptic equation mostly balances it.
            if (depends_on_any(formula,
                               one.is_elliptic() ? model.variable_names : model.scalars.names))
              return true;
            for (unsigned int s = 0; s < model.names.size(); ++s)
              if (model.species[s].is_elliptic() && !one.is_elliptic() &&
                  formula.depends_on(model.names[s]))
                return true;
          }
      return std::any_of(model.species.begin(), model.species.end(), [&](const Species &one) {
        return std::any_of(
          one.dirichlet.begin(), one.dirichlet.end(), [&](const Condition &condition) {
            return !model.is_given(condition.value.formula);
          });
      });
    }

    MotionWatch::Path path_of(const Motion      &motion,
                              const Samples     &places,
                              const unsigned int n_axes)
    {
      Points reference(n_axes, places.at("X").size());
      for (unsigned int axis = 0; axis < n_axes; ++axis)
        std::copy_n(places.at(reference_name(axis)).data(), reference.size(), reference[axis]);
      return [&motion, reference](const double time) {
        Points positions = reference;
        motion.move(time, reference, positions);
        std::vector<double> coordinates;
        for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
          coordinates.insert(
            coordinates.end(), positions[axis], positions[axis] + positions.size());
        return coordinates;
      };
    }

    /** A trace can recover if its reaction is proportional to it, at a rate that is not always
     * negative. */
    bool can_recover(const Formula &reaction, const std::string &name)
    {
      const NamedFormulas absent = {{name, Formula(0)}};
      return is_zero(substitute(reaction, absent)) &&
             substitute(reaction.derivative(name), absent).constant().value_or(1) > 0;
    }

    /** `places` holds only the given mesh, so that a resumed run finds the same. */
    SpeciesSizes::Outlook outlook_of(const Species      &species,
                                     const Model        &model,
                                     const TimeSettings &time,
                                     const Samples      &places)
    {
      const auto bound = [&](const Field &field) {
        return bound_when_empty(field.formula, model, time, places);
      };
      double extent = std::numeric_limits<double>::min();
      for (const auto &[name, values] : places)
        for (const double value : values)
          extent = std::max(extent, std::abs(value - values[0]));

      double supply = bound(species.reaction) * time.span();
      for (const Condition &condition : species.dirichlet)
        supply += bound(condition.value);
      for (const Condition &condition : species.flux)
        supply += bound(condition.value) * time.span() / extent;
      if (model.manufacture_source)
        supply += bound(*species.exact_solution);

      return {std::isnan(supply) ? HUGE_VAL : supply,
              can_recover(species.reaction.formula, species.name)};
    }
  } // namespace

  Guards make_guards(const Model          &model,
                     const Motion         &motion,
                     const Origin         &motion_origin,
                     const Discretization &discretization,
                     const TimeSettings   &time,
                     const State          &state)
  {
    std::vector<std::pair<Formula, Origin>> data = model.data();
    for (const Formula &formula : motion.driving_formulas())
      data.emplace_back(formula, motion_origin);
    for (const Field &field : discretization.driving_fields())
      data.emplace_back(field.formula, field.origin);

    // Intervals cost far more for each node than the reactions' Jacobian does.
    MPI_Comm             communicator = state.u.get_mpi_communicator();
    std::vector<Formula> aggregation_rates;
    for (unsigned int s = 0; s < model.names.size(); ++s)
      aggregation_rates.push_back(aggregation_rate(model, s));
    const Kinetics kinetics(model, discretization);
    aggregation_rates.resize(kinetics.names.size());
    const NodeSampler all(discretization, model, kinetics.masks), few(all, 32, communicator),
      many(all, 128, communicator);
    Guards guards{
      {data, few},
      {kinetics.names, kinetics.reactions, aggregation_rates, many, has_nonlocal_feedback(model)},
      make_branch_watch(model, discretization),
      {},
      {},
      {}};
    for (const auto &[formula, origin] : model.data())
      if (jumps_with(formula, joined(model.names, model.scalars.names)))
        guards.jumping_formula = origin;

    if (const auto *const of_mesh = dynamic_cast<const MeshMotion *>(&motion))
      guards.motion = MotionWatch(of_mesh->turns());
    else if (motion.driving_formulas().empty())
      guards.motion = {
        path_of(motion, few.places(communicator), model.space_dimension), time.start, time.end};

    guards.outlooks.assign(model.block_names.size(), {0, false});
    const Samples places = many.places(communicator);
    for (const Species &species : model.species)
      {
        const SpeciesSizes::Outlook own      = outlook_of(species, model, time, places);
        SpeciesSizes::Outlook      &of_block = guards.outlooks[species.block];
        of_block                             = {of_block.supply + own.supply / species.factor,
                                                of_block.can_recover || own.can_recover};
        of_block.has_derivative              = !species.is_elliptic();
      }
    for (std::size_t k = 0; k < model.scalars.n_unknowns; ++k)
      {
        using Kind             = SpeciesSizes::Outlook::Kind;
        const bool is_variable = k < model.variable_names.size(),
                   has_rate    = is_variable && !model.scalars.variables[k].is_algebraic;
        const double supply =
          has_rate ? bound_when_empty(model.scalars.variables[k].law.formula, model, time, places) *
                       time.span() :
                     0;
        guards.outlooks.push_back(
          {std::isfinite(supply) ? supply : 0,
           has_rate && can_recover(model.scalars.variables[k].law.formula, model.scalars.names[k]),
           is_variable ? Kind::variable : Kind::integral,
           has_rate});
      }
    guards.outlooks.resize(discretization.system().properties().n_species,
                           {0, false, SpeciesSizes::Outlook::Kind::mesh, false});
    return guards;
  }

  BranchWatch make_branch_watch(const Model &model, const Discretization &discretization)
  {
    std::vector<unsigned int> blocks;
    for (const Species &species : model.species)
      blocks.push_back(species.block);
    for (std::size_t k = 0; k < model.variable_names.size(); ++k)
      blocks.push_back(model.block_names.size() + k);
    const Kinetics kinetics(model, discretization);
    return {kinetics.names,
            blocks,
            kinetics.reactions,
            kinetics.terms,
            NodeSampler(discretization, model, kinetics.masks)};
  }
} // namespace tideline
