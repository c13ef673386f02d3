#include "driver/problem.h"

#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/scramble.h"
#include "base/stopwatch.h"
#include "driver/model_guards.h"
#include "driver/plugin_libraries.h"
#include "formula/compose.h"
#include "model/own_terms.h"
#include "parameters/parameters.h"
#include "remeshing/settings.h"
#include "seam/general_form.h"
#include "seam/number_archive.h"
#include "stepping/consistent_state.h"
#include "stepping/integrator_choice.h"
#include "stepping/invalid_time_search.h"
#include "stepping/steady_state.h"

namespace tideline
{
  namespace
  {
    Section root_with_plugins(Parameters &parameters, MPI_Comm communicator)
    {
      load_plugin_libraries(parameters.root(), communicator);
      return parameters.root();
    }

    const Model &completed(Model                                          &model,
                           const Motion                                   &motion,
                           Parameters                                     &parameters,
                           const std::vector<std::shared_ptr<const Term>> &own_terms)
    {
      model.complete(motion);
      model.own_terms = read_own_terms(parameters, model, own_terms);
      return model;
    }

    /** The difference of the two sides of each inequality in a condition. */
    std::vector<Formula> margins_of(const Formula &condition)
    {
      TapeBuilder builder;
      builder.add(condition);
      std::vector<Formula> margins;
      for (const Tape::Node &node : builder.all_nodes())
        if (node.operation != nullptr && node.operation->name.find_first_of("<>") == 0)
          margins.push_back(Formula(builder.extract(node.operands[0])) -
                            Formula(builder.extract(node.operands[1])));
      return margins;
    }

  } // namespace

  Problem::Problem(Parameters &parameters, MPI_Comm communicator)
    : Problem(parameters, communicator, nullptr, {})
  {}

  Problem::Problem(Parameters &parameters, const Simulation::Options &options)
    : Problem(parameters,
              options.communicator,
              options.mesh ? &*options.mesh : nullptr,
              options.terms)
  {}

  Problem::Problem(Parameters                                     &parameters,
                   MPI_Comm                                        communicator,
                   const OwnMesh                                  *own_mesh,
                   const std::vector<std::shared_ptr<const Term>> &own_terms)
    : root(root_with_plugins(parameters, communicator))
    , model(parameters)
    , time(TimeSettings::read(root))
    , solvers(time.solver)

    , motion(Registry<Motion>::select(root.subsection("Motion"),
                                      "Type",
                                      "none",
                                      "This chooses how the mesh moves.",
                                      {model.space_dimension, time.start, time.end}))
    , discretization(
        Registry<Discretization>::select(root.subsection("Discretization"),
                                         "Type",
                                         "finite-element",
                                         "This chooses the method in space.",
                                         {root,
                                          completed(model, *motion, parameters, own_terms),
                                          *motion,
                                          time.start,
                                          time.end,
                                          simplest_communicator(communicator),
                                          solvers,
                                          own_mesh}))
    , integrator(choose_integrator(root, time, discretization->has_moving_front()))
  {
    if (own_mesh != nullptr && (own_mesh->dimension != model.dimension ||
                                own_mesh->space_dimension != model.space_dimension))
      root.reject(own_mesh->dimension != model.dimension ? "Dimension" : "Space dimension",
                  "differs from that of the program's mesh; remove this key");
    if ((own_mesh != nullptr || !model.own_terms.empty()) && !discretization->has_cells())
      root.subsection("Discretization")
        .reject("Type", "a mesh or a term of your own needs finite elements; remove this key");
  }

  void Problem::set_up() const
  {
    if (time.is_steady && discretization->has_moving_front())
      throw InputError(root.subsection("Time").origin("Steady"),
                       "the front moves; remove this key, or hold the front still");
    if (time.is_steady && model.drive)
      throw InputError(
        root.subsection("Time").origin("Steady"),
        "the solution moves the mesh; run in time until it settles, or set Motion/Type = none");
    if (time.is_steady)
      for (const char *key : {"Integrator", "Stop when"})
        root.subsection("Time").subsection(key).mark_unused("Time/Steady is true");
    discretization->set_up();
    if (const remeshing::Settings wanted(root, model.space_dimension, model.drive.has_value());
        wanted.is_demanded && !discretization->remeshes())
      throw InputError(wanted.origin(), "only finite elements can be remeshed; remove this key");
    show_system(*integrator, discretization->system());
  }

  void Problem::check_integrator() const
  {
    if (!time.is_steady)
      tideline::check_integrator(
        *integrator, root, discretization->system(), hardest_forcing(model).second.key);
  }

  void Problem::try_times() const
  {
    // The times are uneven, so that they cannot fall in with a period.
    constexpr unsigned int n     = 256;
    double                 valid = time.start;
    for (unsigned int i = 1; i <= n && time.span() > 0 && !discretization->remeshes(); ++i)
      try
        {
          valid = discretization->system()
                    .at(i == n ? time.end : time.start + time.span() * (i - uniform_random(i)) / n)
                    ->time();
        }
      catch (const InvalidTime &invalid)
        {
          throw first_invalid_time(discretization->system(), valid, invalid);
        }
  }

  State Problem::first_state() const
  {
    constexpr unsigned int max_passes = 8;
    State                  state      = solve_first();
    for (unsigned int pass = 0; pass < max_passes; ++pass)
      if (std::optional<State> finer =
            discretization->remesh(state, true, [&](State &fresh) { fresh = solve_first(); }))
        state = *finer;
      else
        break;
    return state;
  }

  State Problem::solve_first() const
  {
    State state = discretization->initial_state(time.start);
    if (const System &system = discretization->system();
        system.properties().forcing == System::Forcing::general)
      {
        const BranchWatch branches = make_branch_watch(model, *discretization);
        complete_initial_state(state, system, time, branches);
        if (time.is_steady)
          relax_to_steady_state(state, system, time, branches);
      }
    else if (time.is_steady)
      make_steady(state,
                  discretization->system(),
                  time,
                  model.block_names,
                  make_branch_watch(model, *discretization));
    return state;
  }

  void Problem::start(std::optional<Stepper> &stepper, const State &state) const
  {
    show_system(*integrator, discretization->system());
    stepper.emplace(
      discretization->system(),
      *integrator,
      time,
      state,
      make_guards(
        model, *motion, root.subsection("Motion").origin("Type"), *discretization, time, state));
    check_stop_condition(*stepper, state.time());
  }

  void Problem::remesh(std::optional<Stepper> &stepper) const
  {
    const Stopwatch stopwatch(remeshing_seconds);

    // The integrator's history belongs to the old mesh, and all else goes on.
    const std::optional<State> state =
      discretization->remesh(stepper->state(), false, [&](State &fresh) {
        if (const System &system = discretization->system();
            system.properties().forcing == System::Forcing::general)
          {
            Vector q = fresh.u;
            conserved(q, *fresh.snapshot, fresh.u);
            make_consistent(fresh, q, system, time, make_branch_watch(model, *discretization));
          }
      });
    if (!state)
      return;
    NumberArchive archive;
    stepper->serialize(archive);
    start(stepper, *state);
    stepper->serialize(archive.for_loading());
  }

  void Problem::advance(std::optional<Stepper> &stepper) const
  {
    if (stepper->n_steps > 0 && discretization->remeshes())
      remesh(stepper);
    const double start_of_step = stepper->state().time();
    if (stepper->done())
      return;
    stepper->advance();
    check_stop_condition(*stepper, start_of_step);
  }

  void Problem::check_stop_condition(Stepper &stepper, const double start_of_step) const
  {
    const std::optional<Formula> &condition = model.quantities.stop_condition;
    if (!condition)
      return;

    // It may hold only around an extremum of a compared quantity, which a parabola locates.
    std::vector<double> extrema;
    if (const double half = (stepper.state().time() - start_of_step) / 2; half > 0)
      {
        std::vector<Arguments> scalars;
        for (const double when : {start_of_step, start_of_step + half, stepper.state().time()})
          scalars.push_back(discretization->scalar_variables(stepper.state_at(when)));
        for (const Formula &margin : margins_of(*condition))
          {
            const double first = margin.value(scalars[0]), middle = margin.value(scalars[1]),
                         last = margin.value(scalars[2]);
            if (const double offset = (first - last) / (first - 2 * middle + last) / 2;
                std::abs(offset) < 1)
              extrema.push_back(start_of_step + (1 + offset) * half);
          }
        std::sort(extrema.begin(), extrema.end());
      }
    stepper.stop_if(
      [&](const State &state) {
        return std::abs(condition->value(discretization->scalar_variables(state))) > 0;
      },
      extrema);
  }
} // namespace tideline
