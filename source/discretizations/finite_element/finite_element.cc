#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "discretizations/finite_element/collapse.h"
#include "discretizations/finite_element/diagnostics.h"
#include "discretizations/finite_element/ellipticity.h"
#include "discretizations/finite_element/gathering.h"
#include "discretizations/finite_element/initial_values.h"
#include "discretizations/finite_element/mesh_builder.h"
#include "discretizations/finite_element/peclet.h"
#include "discretizations/finite_element/pinned_front.h"
#include "discretizations/finite_element/remesher.h"
#include "discretizations/root_watch.h"
#include "formula/compose.h"
#include "motions/mesh_motion.h"
#include "remeshing/mesher.h"

#include <fmt/format.h>

namespace tideline::finite_element
{
  namespace
  {
    /** Continuous Lagrange elements whose nodes follow the motion. */
    class FiniteElements : public Discretization
    {
    public:
      FiniteElements(const Section & /*section*/, const Context &context)
        : context(context)
        , builder(context)
        , mesh_settings(context.root,
                        context.model.space_dimension,
                        context.model.drive.has_value())
      {
        const ProbePoints only_declared(context.root.subsection("Output"),
                                        context.model.space_dimension);
      }

      void set_up() override
      {
        NodalMesh mesh = builder.build(digest);
        now            = std::make_unique<Systems>(
          context, mesh, builder.is_lumped, builder.is_fitted, context.start, nullptr);
        now->probes.attach(now->space);
        const auto *const motion = dynamic_cast<const MeshMotion *>(&context.motion);
        if (motion != nullptr)
          if (const auto [warning, applies] = motion->doubt();
              on_any_process(context.communicator, applies))
            motion_warning = warning;
        if (!mesh_settings.is_enabled)
          return;

        if (const auto obstacle = motion != nullptr ? "the motion belongs to the given mesh" :
                                                      remeshing::find_obstacle(mesh))
          return keep_mesh(*obstacle);
        first_grid = now->grid;
        remesher.emplace(context,
                         mesh_settings,
                         std::move(mesh),
                         now->probes.given_places(context.model.space_dimension));
      }

      bool has_cells() const override { return true; }

      bool remeshes() const override { return remesher.has_value(); }

      std::string reason_to_keep_mesh() const override { return obstacle_to_remeshing; }

      void keep_mesh(const std::string &reason) override
      {
        if (mesh_settings.is_demanded)
          throw InputError(mesh_settings.origin(),
                           "the mesh cannot be replaced, because " + reason +
                             "; change that, or set Remeshing/Enabled = false");
        remesher.reset();
        obstacle_to_remeshing = reason;
      }

      std::optional<State> remesh(const State                        &state,
                                  const bool                          is_first,
                                  const std::function<void(State &)> &complete) override
      {
        retired.reset();
        if (!remesher)
          return std::nullopt;
        const auto [old, plan] = remesher->examine(*now, state, is_first);

        if (plan.is_capped)
          remeshing_warnings.push_back(
            mesh_settings.section.origin("Maximum nodes")
              .annotate("the mesh has reached this limit, so its cells are larger than was asked "
                        "for; raise it, or ask for less"));

        if (!plan.is_needed)
          return std::nullopt;

        try
          {
            const LabelLocator   locator(old);
            Remesher::Generation next = remesher->make(
              locator, plan, state.time(), now->probes.places(positions_of(state)), is_first);
            retired      = std::exchange(now, systems_of(next));
            State result = is_first ? State() : transfer(*retired, state, locator, *now);
            complete(result);
            remesher->present.emplace(std::move(next));
            return result;
          }
        catch (const RunError &failure)
          {
            // The next try waits until the mesh has worn as much again.
            if (retired)
              now = std::move(retired);
            remesher->present->planner.accept(old, state.time(), plan, false);
            if (!std::exchange(warned_of_mesher, true))
              remeshing_warnings.push_back(fmt::format(
                "Remeshing: at t = {:.6g} no new mesh could be made, so the old one stays: {}",
                state.time(),
                failure.what()));
            return std::nullopt;
          }
      }

      void serialize_mesh(Archive &archive) override
      {
        unsigned int number = now->grid.n_remeshings;
        if (remesher)
          remesher->serialize(archive);
        else
          archive("number", number);
        if (!remesher && number > 0)
          throw InputError(mesh_settings.section.origin("Enabled"),
                           "the checkpoint holds a mesh that has replaced the given one; keep "
                           "remeshing enabled to resume");
        if (remesher && archive.is_loading() && remesher->present->number > 0)
          retired = std::exchange(now, systems_of(*remesher->present));
      }

      const Grid &given_grid() const override { return first_grid ? *first_grid : now->grid; }

      std::vector<std::vector<double>> values_at(const State       &state,
                                                 const NodalValues &places) const override
      {
        const NodalFields                fields = now->fields_of(state);
        std::vector<std::vector<double>> values = places.species;
        for (unsigned int s = 0; s < fields.size(); ++s)
          {
            const Assembler   &cells = *now->space.support(s).assembler;
            const PointLocator locator(cells.element, cells.cells, positions_of(state));
            for (std::size_t i = 0; i < values[s].size(); ++i)
              if (!std::isnan(values[s][i]))
                values[s][i] = locator.find(place_of(places.positions, i)).value(fields[s].data());
          }
        return values;
      }

      const System &system() const override { return now->system(); }

      State initial_state(const double time) const override
      {
        State                     state{now->semi_discrete->at(time), now->space.zero};
        const std::vector<double> scalars = set_initial_values(
          state.u, time, now->space, SemiDiscrete::operators(*state.snapshot), now->integrals);
        try
          {
            if (now->general)
              state = now->general->initial_state(time, state.u, scalars);
            else
              state.snapshot->constrain(state.u);
            NodalFields fields;
            now->space.spread(state.u, fields);
            check_initial_values({time, now->prescribed_operators(state), fields},
                                 now->space,
                                 now->semi_discrete->transport.diffusions);
            check_initial_forcing(state);
            if (now->general)
              state.snapshot->linearize(state.u);
            if (now->driven)
              {
                state = now->driven->initial_state(state);
                check_initial_forcing(state);
              }
          }
        catch (const StepFailure &failure)
          {
            throw InvalidTime(
              time,
              fmt::format("at t = {:.6g} {}; check that formula, and the initial values",
                          time,
                          failure.what()));
          }
        roots.check_initial(state);
        check_ellipticity(now->space, state, positions_of(state));
        return state;
      }

      Statistics statistics(const State &state) const override
      {
        Statistics result = compute_statistics(now->space, state, operators_of(state));
        now->probes.measure(result, state.u, positions_of(state));
        if (context.model.quantities.columns.empty())
          return result;
        const Arguments scalars = scalar_variables(state);
        for (const auto &[name, formula] : context.model.quantities.columns)
          result.quantities.emplace_back(name, formula.value(scalars));
        return result;
      }

      Arguments scalar_variables(const State &state) const override
      {
        return now->space.uniform_variables(state.time(), all_values(state));
      }

      std::vector<Norms> norms(const State &state) const override
      {
        return compute_norms(now->space, state, operators_of(state));
      }

      const Grid &grid() const override { return now->grid; }

      NodalValues nodal_values(const State &state) const override
      {
        NodalFields fields;
        now->space.spread(state.u, fields);
        return {positions_of(state), std::move(fields)};
      }

      NodalValues nodal_values_at(const State                     &state,
                                  const std::vector<unsigned int> &nodes) const override
      {
        thread_local NodalFields fields;
        now->space.spread(state.u, fields);
        return select(positions_of(state), fields, nodes);
      }

      WholeField gather(const State &state, const std::string &species) const override
      {
        return gather_species(now->space, nodal_values(state), species);
      }

      Columns derived_fields(const State &state) const override
      {
        Columns           columns;
        const NodalFields fields = now->derived.empty() ? NodalFields() : all_values(state);
        for (const auto &field : context.model.quantities.fields)
          {
            std::vector<double> values(now->space.mesh.nodes.size(), NAN);
            for (const Source &piece : now->derived[columns.size()])
              {
                const std::vector<double> &own =
                  piece.values({state.time(), operators_of(state), fields});
                for (std::size_t i = 0; i < own.size(); ++i)
                  values[piece.term.where.nodes[i]] = own[i];
              }
            now->space.mesh.distribute(values.data());
            columns.emplace_back(field.first, values);
          }
        return columns;
      }

      Columns profile(const State &state) const override
      {
        return context.model.quantities.profile.empty() ?
                 Columns() :
                 now->probes.profile(state.u, positions_of(state), derived_fields(state));
      }

      std::vector<std::string> new_warnings(const State &state) override
      {
        const Operators &operators = operators_of(state);
        check_ellipticity(now->space, state, operators.positions);
        for (auto s = static_cast<unsigned int>(initial_maxima.size());
             s < context.model.names.size();
             ++s)
          initial_maxima.push_back(extremes(state, context.model, s).second);
        check_collapse(now->space, state, operators.positions, initial_maxima);

        std::vector<std::string> warnings =
          joined(roots.new_warnings(state), std::exchange(remeshing_warnings, {}));
        if (motion_warning && state.time() == context.start)
          warnings.push_back(*motion_warning);
        const auto warn_once = [&](bool &has_warned, const std::optional<std::string> &warning) {
          if (warning && !std::exchange(has_warned, true))
            warnings.push_back(*warning);
        };
        if (!warned_of_peclet)
          warn_once(warned_of_peclet,
                    check_peclet_number(*now->semi_discrete,
                                        state,
                                        operators,
                                        now->general ? &now->general->storage : nullptr));
        if (!warned_of_pinning)
          warn_once(warned_of_pinning, find_pinned_front(*now->semi_discrete, state, operators));
        if (now->general)
          warn_once(
            warned_of_balance,
            now->general->check_balance(now->driven ? DrivenSystem::species_state(state) : state));
        if (now->driven)
          for (const std::string &warning : now->driven->warnings(state))
            warnings.push_back(warning);
        return warnings;
      }

      std::vector<InterpolatedField> interpolated_fields(const Model & /*model*/) const override
      {
        std::vector<InterpolatedField> fields;
        for (const std::vector<Space::Term> *terms :
             {&now->space.sources, &now->space.initial_values})
          for (const Space::Term &term : *terms)
            {
              const Assembler &all = *term.where.assembler;
              CellSet          own{all.element, {all.cells.nodes_each, {}}};
              for (std::size_t cell = 0; !term.where.is_whole && cell < all.cells.size(); ++cell)
                if (now->space.mesh.owns_node(all.cells[cell][0]))
                  own.cells.append(all.cells[cell]);
              fields.push_back({{term.formulas[0], term.origin},
                                term.species,
                                terms != &now->space.sources,
                                term.where.is_whole ? nullptr : std::make_shared<CellSet>(own)});
            }
        return fields;
      }

      std::vector<NodalTerm> nodal_terms(const Model &model) const override
      {
        std::vector<NodalTerm> terms;
        for (const std::vector<Space::Term> *sources :
             {&now->space.sources, &now->space.gradient_sources})
          for (const Space::Term &term : *sources)
            if (const Formula formula = model.without_gradients(term.formulas[0]);
                !model.is_given(formula))
              {
                const bool is_flux = term.where.location.is_on_faces &&
                                     !now->space.support(term.species).location.is_on_faces;
                NodalTerm &one = terms.emplace_back(NodalTerm{term.species, formula, is_flux});
                if (term.where.is_whole)
                  continue;
                one.mask.emplace(now->space.mesh.nodes.size(), 0);
                for (const unsigned int node : term.where.nodes)
                  (*one.mask)[node] = 1;
              }
        return terms;
      }

      std::string settings_that_keep_bounds() const override
      {
        return builder.degree > 1 ? "Discretization/Degree = 1 with Mass matrix = lumped" :
               builder.is_lumped  ? "" :
                                    "Discretization/Mass matrix = lumped";
      }

      const Vector &layout() const override
      {
        return now->driven  ? now->driven->zero :
               now->general ? now->general->zero :
                              now->space.zero;
      }

      unsigned int n_mesh_blocks() const override
      {
        return now->driven ? now->driven->homes.size() : 0;
      }

      std::vector<unsigned int> entry_numbers(const unsigned int block) const override
      {
        const unsigned int n = now->space.layout.n_species();
        const Subdomain   &home =
          block < n ? now->space.home_of_block(block) : *now->driven->homes[block - n];
        std::vector<unsigned int> numbers(home.n_owned());
        for (std::size_t i = 0; i < numbers.size(); ++i)
          numbers[i] = now->space.mesh.whole_numbers[home.nodes[i]];
        return numbers;
      }

      std::uint64_t connectivity_digest() const override { return digest; }

      void serialize(Archive &archive) override
      {
        roots.serialize(archive);
        archive("warned of Peclet", warned_of_peclet);
        archive("warned of pinning", warned_of_pinning);
        archive("warned of balance", warned_of_balance);
        archive("warned of mesher", warned_of_mesher);
        archive("initial maxima", initial_maxima);
      }

    private:
      const Operators &operators_of(const State &state) const { return now->operators(state); }

      std::unique_ptr<Systems> systems_of(const Remesher::Generation &generation) const
      {
        auto systems = std::make_unique<Systems>(
          context, generation.mesh, builder.is_lumped, builder.is_fitted, generation.time, &*now);
        systems->probes.attach(systems->space, generation.probes);
        systems->grid.n_remeshings = generation.number;
        return systems;
      }

      const Points &positions_of(const State &state) const { return operators_of(state).positions; }

      /** With all scalars. The integrals among them are exactly those of the species. */
      NodalFields all_values(const State &state) const
      {
        NodalFields fields;
        now->space.spread(state.u, fields);
        now->integrals.update(fields, state.time(), operators_of(state));
        return fields;
      }

      const Context             context;
      const MeshBuilder         builder;
      const remeshing::Settings mesh_settings;
      std::uint64_t             digest = 0;

      /** A stepper may still hold states of the mesh that has just been replaced. */
      std::unique_ptr<Systems> now, retired;

      std::optional<Remesher>  remesher;
      std::optional<Grid>      first_grid;
      std::string              obstacle_to_remeshing;
      std::vector<std::string> remeshing_warnings;

      std::vector<double>        initial_maxima;
      RootWatch                  roots{context.model};
      std::optional<std::string> motion_warning;
      bool                       warned_of_peclet  = false;
      bool                       warned_of_pinning = false;
      bool                       warned_of_balance = false;
      bool                       warned_of_mesher  = false;
    };

    const Registration<Discretization, FiniteElements> finite_elements(
      "finite-element",
      "Lagrange elements on a mesh that moves.");
  } // namespace
} // namespace tideline::finite_element
