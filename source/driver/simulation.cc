#include "driver/simulation.h"

#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/text.h"
#include "driver/stepper.h"
#include "output/files.h"

#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <sstream>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {

    const std::string parameters_header =
      "# Written by tideline: every value in force. Running this file repeats "
      "the run.";

    /** Adds the seconds of its life to a sum. */
    class Stopwatch
    {
    public:
      explicit Stopwatch(double &seconds)
        : seconds(seconds)
      {}

      ~Stopwatch()
      {
        seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      }

    private:
      double                                     &seconds;
      const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
    };

    std::vector<Setting> read_settings(const Simulation::Options &options)
    {
      std::vector<Setting> settings;
      if (!options.file.empty())
        collectively(options.communicator, [&] { settings = read_parameter_file(options.file); });
      settings.insert(settings.end(), options.overrides.begin(), options.overrides.end());
      return settings;
    }
  } // namespace

  Simulation::Simulation(const Options &new_options)
    : options(new_options)
    , parameters(read_settings(options), options.file)
    , problem(parameters, options.communicator)
  {
    const Section output = parameters.root().subsection("Output");
    directory            = unquote(output.text("Directory",
                                    "",
                                    "Relative to the working folder. Empty: results/, "
                                               "then the parameter file's name."));
    if (directory.empty() && !options.file.empty())
      {
        directory = "results" / options.file.stem();
        parameters.rewrite({"Output", "Directory"}, directory);
      }
    observers = Registry<Observer>::create_all(output, {});
    parameters.finish();

    if (MPI::this_mpi_process(options.communicator) > 0)
      options.log = options.warnings = nullptr;
  }

  void Simulation::print_parameters(std::ostream &out) const
  {
    parameters.print(out);
  }

  void Simulation::check()
  {
    set_up();
    try
      {
        begin();
      }
    catch (const InvalidTime &invalid)
      {
        throw InputError(invalid.what());
      }
    say(options.file.string() + " is ready to run.\n");
  }

  Summary Simulation::run()
  {
    {
      const Stopwatch stopwatch(summary.setup_seconds);
      set_up();
    }
    open_folder();

    const Run run{*problem.discretization,
                  problem.model.names,
                  problem.time.start,
                  problem.time.end,
                  directory,
                  options.communicator,
                  options.log};
    guarded([&] {
      std::optional<Stepper> stepper;
      {
        const Stopwatch stopwatch(summary.time_loop_seconds);
        stepper.emplace(
          problem.discretization->system(), *problem.integrator, problem.time, begin());
      }
      guarded([&] { integrate(run, *stepper); });
      summary.n_steps    = stepper->n_steps;
      summary.n_rejected = stepper->n_rejected;
      conclude(run, stepper->state());
    });

    if (summary.status == "running")
      summary.status = "finished";
    if (!problem.time.adaptive() && summary.n_rejected > 0 && summary.status == "finished")
      warn(parameters.origin({"Time", "Step size"})
             .annotate(fmt::format("{} steps could not be solved, and were cut into shorter ones",
                                   summary.n_rejected)));
    guarded([&] {
      on_first_process(options.communicator,
                       [&] { write_file(directory / "summary.json", summary.to_json()); });
    });
    say(summary.to_text() + "Results are in " + directory.string() + "\n");
    return summary;
  }

  void Simulation::set_up()
  {
    for (const std::string &warning : parameters.warnings())
      warn(warning);
    problem.set_up();

    const Grid                  &grid   = problem.discretization->grid();
    const Integrator::Properties method = problem.integrator->properties();
    summary.time                        = problem.time.start;
    summary.n_nodes                     = grid.n_nodes;
    summary.integrator                  = method.name;
    summary.species                     = problem.model.names;
    say(fmt::format("Mesh: {} nodes, {} cells\nIntegrator: {}, {}; {}\n",
                    grid.n_nodes,
                    grid.n_cells,
                    method.name,
                    method.description,
                    problem.time.adaptive() ?
                      fmt::format("tolerance {:g}", problem.time.tolerance) :
                      fmt::format("step size {:g}", problem.time.step_size)));
  }

  State Simulation::begin()
  {
    State state = problem.discretization->initial_state(problem.time.start);
    for (const std::string &warning : problem.discretization->new_warnings(state))
      warn(warning);

    const Statistics figures = problem.discretization->statistics(state);
    for (std::size_t s = 0; s < figures.species.size() && problem.time.adaptive(); ++s)
      if (const double size = std::max(figures.species[s].max, -figures.species[s].min);
          size > 0 && size < 100 * problem.time.absolute_tolerance)
        warn(parameters.origin({"Time", "Absolute tolerance"})
               .annotate(fmt::format("is not far below the initial values of {}, at most {:.3g}, "
                                     "so their errors hardly count; lower it",
                                     problem.model.names[s],
                                     size)));
    return state;
  }

  void Simulation::open_folder() const
  {
    on_first_process(options.communicator, [&] {
      const std::filesystem::path record = directory / "parameters.prm";
      if (std::string first_line;
          std::getline(std::ifstream(record), first_line) && first_line != parameters_header)
        throw InputError(parameters.origin({"Output", "Directory"}),
                         fmt::format("the run would overwrite '{}', which it "
                                     "did not write; choose another folder",
                                     record.string()));

      std::ostringstream text;
      parameters.print(text << parameters_header << '\n');
      make_folder(directory);
      write_file(record, text.str());
      write_file(directory / "summary.json", summary.to_json());
    });
  }

  void Simulation::integrate(const Run &run, Stepper &stepper)
  {
    // Interpolating for output is solving, so it counts as part of the time loop.
    const auto state_at = [&](const double time) -> const State & {
      double       seconds = 0;
      const State *state   = nullptr;
      {
        const Stopwatch stopwatch(seconds);
        state = &stepper.state_at(time);
      }
      summary.time_loop_seconds += seconds;
      summary.output_seconds -= seconds;
      return *state;
    };

    while (true)
      {
        {
          const Stopwatch  stopwatch(summary.output_seconds);
          const Statistics statistics = run.discretization.statistics(stepper.state());
          if (stepper.n_steps > 0) // begin() has looked at the initial state
            for (const std::string &warning : problem.discretization->new_warnings(stepper.state()))
              {
                say("\n"); // ends the progress bar's line
                warn(warning);
              }
          for (const auto &observer : observers)
            observer->observe(
              run,
              {stepper.n_steps, stepper.last_step_size(), stepper.state(), statistics, state_at});
        }
        if (stepper.done())
          return;
        if (MPI::max(options.interrupted() ? 1 : 0, options.communicator) > 0)
          {
            summary.status  = "interrupted";
            summary.message = fmt::format("interrupted at t = {:.6g}", stepper.state().time());
            return;
          }
        const Stopwatch stopwatch(summary.time_loop_seconds);
        stepper.advance();
      }
  }

  void Simulation::conclude(const Run &run, const State &state)
  {
    const Stopwatch stopwatch(summary.output_seconds);
    summary.time       = state.time();
    summary.statistics = run.discretization.statistics(state);
    for (const auto &observer : observers)
      guarded([&] { observer->finish(run, state); });
    summary.norms = run.discretization.norms(state);
  }

  void Simulation::guarded(const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const RunError &error)
      {
        if (summary.message.empty())
          {
            summary.status  = "failed";
            summary.message = error.what();
          }
      }
  }

  void Simulation::say(const std::string &text) const
  {
    if (options.log != nullptr)
      *options.log << text << std::flush;
  }

  void Simulation::warn(const std::string &text)
  {
    summary.warnings.push_back(text);
    if (options.warnings != nullptr)
      *options.warnings << "Warning: " << text << std::endl;
  }
} // namespace tideline
