#include <tideline/driver/simulation.h>
#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/host.h"
#include "base/mistakes.h"
#include "base/optional_parts.h"
#include "base/stopwatch.h"
#include "base/text.h"
#include "checkpoint/schedule.h"
#include "driver/foreign_observer.h"
#include "driver/output_folder.h"
#include "driver/plugin_libraries.h"
#include "driver/run_settings.h"
#include "driver/run_state.h"
#include "formula/compose.h"
#include "motions/mesh_motion.h"
#include "output/summary_formats.h"
#include "parameters/path_text.h"
#include "report/report.h"

#include <fmt/format.h>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /** A line of the log, if anything moves. */
    std::string describe_material(const Problem &problem)
    {
      const std::vector<Formula> &velocity = problem.model.material_velocity;
      const bool                  rests    = std::all_of(velocity.begin(), velocity.end(), is_zero);
      if (rests && (problem.time.is_steady || !moves(*problem.motion)))
        return "";
      return fmt::format("Material: {} (Equation/Material velocity)\n",
                         problem.model.expands() ?
                           "moves with the expansion, which dilutes the species" :
                         velocity.empty() ? "follows the mesh, so growth dilutes the species" :
                         rests            ? "rests, and does not follow the mesh" :
                                            "flows as given, and does not follow the mesh");
    }
  } // namespace

  class Simulation::Implementation
  {
  public:
    explicit Implementation(const Options &new_options)
      : options(new_options)
      , parameters(read_settings(options), options.file)
      , problem(parameters, options)
    {
      const Section output = parameters.root().subsection("Output");
      directory            = path_from_text(
        output.text("Directory",
                    "",
                    "The results go to this folder, relative to the working folder. If it "
                               "is empty, they go to results/NAME for the file NAME.prm."));
      if (directory.empty() && !options.file.empty())
        directory = "results" / options.file.stem();
      parameters.rewrite_path({"Output", "Directory"}, path_to_text(directory));
      if (!options.writes_files)
        directory.clear();
      for (auto &[name, observer] : Registry<Observer>::create_all(output, {}))
        observers.emplace(name,
                          is_built_in_observer(name) ?
                            std::shared_ptr<Observer>(std::move(observer)) :
                            failing_together(name, std::move(observer), options.communicator));
      schedule.emplace(parameters.root().subsection("Checkpoint"));
      Mistakes mistakes;
      if (!mistakes.check([&] { parameters.finish(); }) && options.finds_all_mistakes &&
          !parameters.has_mistake_in({"Mesh", "Motion", "Discretization", "Output"}) &&
          parameters.scope.mistakes.empty())
        mistakes.check([&] { problem.set_up(); });
      mistakes.throw_if_any();

      if (options.resume && options.overwrite)
        throw InputError("--resume and --overwrite exclude each other; give one");
      if (options.resume && directory.empty())
        throw InputError(output.origin("Directory"), "is empty; name the folder to resume from");
      if (MPI::this_mpi_process(options.communicator) > 0)
        options.log = options.warnings = nullptr;
    }

    void check()
    {
      set_up();
      Mistakes   mistakes;
      const bool suits = mistakes.check([&] { problem.check_integrator(); });
      mistakes.check([&] {
        if (std::vector<std::string> damaged; suits && options.resume)
          restore(Slots(directory / "checkpoint").load(damaged));
        else if (suits && !problem.time.is_steady)
          start();
        else
          problem.discretization->initial_state(problem.time.start);
      });
      mistakes.check([&] {
        problem.discretization->system().at(problem.time.start);
        problem.try_times();
      });
      mistakes.throw_if_any();
      say((problem.time.adaptive() ? "" : describe_material(problem)) + options.file.string() +
          " is ready to run.\n");
    }

    Summary run()
    {
      if (summary.status != "running")
        throw RunError("this simulation has run; make another one");
      set_up();
      problem.check_integrator();
      // What can be refused as input comes before any file is touched.
      if (!options.resume && !stepper)
        try
          {
            start();
          }
        catch (const RunError &error)
          {
            fail(error);
          }
      if (summary.status == "failed" &&
          on_any_process(options.communicator,
                         !directory.empty() && !Slots(directory / "checkpoint").files().empty()))
        {
          summary.message +=
            fmt::format("\nthe earlier run in '{}' is kept as it was", directory.string());
          directory.clear();
        }
      if (!directory.empty())
        open_folder();

      const Run run{*problem.discretization,
                    problem.model.names,
                    problem.time.start,
                    problem.time.end,
                    directory,
                    options.communicator,
                    options.log,
                    [this](const std::string &text) { warn(text); }};
      if (summary.status == "running")
        guarded([&] { integrate(run); });
      if (stepper)
        guarded([&] { conclude(run); });

      if (summary.status == "running")
        summary.status = "finished";
      if (watches && summary.status != "interrupted")
        for (const std::string &warning : watches->at_end(summary.norms))
          warn(warning);
      if (!problem.time.adaptive() && summary.n_rejected > 0 && summary.status == "finished")
        warn(parameters.origin({"Time", "Step size"})
               .annotate(fmt::format("{} steps could not be solved, and were cut into shorter ones",
                                     summary.n_rejected)));
      if (folder)
        write_outcome();
      say(to_text(summary) + (folder ? "Results are in " + directory.string() +
                                         (has_report ? "; open report.html there.\n" : ".\n") :
                                       ""));
      folder.reset();
      return summary;
    }

    Options                options;
    Parameters             parameters;
    const Problem          problem;
    std::optional<Stepper> stepper;
    Observers              observers;
    std::filesystem::path  directory;
    bool                   is_set_up = false;

  private:
    void set_up()
    {
      if (is_set_up)
        return;
      const Stopwatch stopwatch(summary.setup_seconds);
      problem.set_up();
      for (const auto &[name, observer] : observers)
        if (problem.discretization->remeshes() && !observer->follows_remeshing())
          problem.discretization->keep_mesh(
            fmt::format("the observer {} does not say that it follows_remeshing()", quote(name)));
      for (const std::string &warning : parameters.warnings())
        warn(warning);
      if (std::error_code error; options.settings.empty() && !options.mesh &&
                                 options.terms.empty() && file_size(options.file, error) == 0)
        warn(fmt::format("'{}' is empty, so every key has its default", options.file.string()));
      is_set_up = true;

      const Grid                  &grid   = problem.discretization->grid();
      const Integrator::Properties method = problem.integrator->properties();
      summary.time                        = problem.time.start;
      summary.n_nodes                     = grid.n_nodes;
      summary.integrator                  = problem.time.is_steady ? "steady" : method.name;
      summary.species                     = problem.model.names;
      say(fmt::format("Mesh: {} nodes, {} cells\n", grid.n_nodes, grid.n_cells));
      if (const std::string reason = problem.discretization->reason_to_keep_mesh(); !reason.empty())
        say("Remeshing: off, because " + reason + "\n");
      if (!problem.time.is_steady)
        say(fmt::format("Integrator: {}, {}; {}\n",
                        method.name,
                        method.description,
                        problem.time.adaptive() ?
                          fmt::format("tolerance {:g}", problem.time.tolerance) :
                          fmt::format("step size {:g}", problem.time.step_size)));

      // Users' regression tests store what a run with a fixed step prints.
      if (problem.time.adaptive())
        say(describe_material(problem));
    }

    void start()
    {
      {
        const Stopwatch stopwatch(summary.time_loop_seconds);
        problem.start(stepper, problem.first_state());
      }
      {
        const Stopwatch stopwatch(summary.setup_seconds);
        watches.emplace(problem);
      }
      look_for_warnings();
    }

    void restore(Record record)
    {
      for (const std::string &warning : run_state().load(record))
        warn(warning);
      saved_step = stepper->n_steps;
      figures    = problem.discretization->statistics(stepper->state());
      note_progress();
      say(fmt::format("Resuming at t = {:.6g} after step {}\n", summary.time, summary.n_steps));
    }

    void look_for_warnings()
    {
      const Stopwatch stopwatch(stepper->n_steps > 0 ? summary.time_loop_seconds :
                                                       summary.setup_seconds);
      figures = problem.discretization->statistics(stepper->state());
      for (const std::string &warning : watches->after_step(*stepper, figures))
        {
          if (stepper->n_steps > 0 &&
              std::count(summary.warnings.begin(), summary.warnings.end(), warning) == 0)
            say("\n"); // ends the progress bar's line
          warn(warning);
        }
    }

    void open_folder()
    {
      using Purpose = OutputFolder::Purpose;
      folder.emplace(directory,
                     parameters.origin({"Output", "Directory"}),
                     options.resume    ? Purpose::resume :
                     options.overwrite ? Purpose::overwrite :
                                         Purpose::start,
                     options.communicator,
                     [this](const std::string &text) { warn(text); });
      if (std::optional<Record> record = options.resume ? folder->load_checkpoint() : std::nullopt)
        restore(std::move(*record));
      folder->begin(parameters, summary);
    }

    void integrate(const Run &run)
    {
      if (!stepper)
        start();
      notify(run, saved_step ? &Observer::resume : &Observer::observe);

      // The wall time limit allows one step, so that a chain of jobs always gets ahead.
      for (bool is_out_of_time = false; !stepper->done();)
        {
          if (is_out_of_time || on_any_process(options.communicator, options.interrupted()))
            return stop(is_out_of_time ? "stopped by Checkpoint/Wall time limit" : "interrupted");
          {
            const Stopwatch stopwatch(summary.time_loop_seconds);
            problem.advance(stepper);
          }
          look_for_warnings();
          notify(run, &Observer::observe);
          if (on_any_process(options.communicator, schedule->is_due(stepper->n_steps)))
            save_checkpoint();
          is_out_of_time = on_any_process(options.communicator, schedule->is_out_of_time());
        }
      save_checkpoint();
    }

    void notify(const Run &run, void (Observer::*hook)(const Run &, const Progress &))
    {
      // Interpolating for output is solving, so it counts as part of the time loop.
      double     solving  = 0;
      const auto state_at = [&](const double time) -> const State & {
        const Stopwatch stopwatch(solving);
        return stepper->state_at(time);
      };
      {
        const Stopwatch stopwatch(summary.output_seconds);
        for (const auto &[name, observer] : observers)
          std::invoke(
            hook,
            *observer,
            run,
            Progress{
              stepper->n_steps, stepper->last_step_size(), stepper->state(), figures, state_at});
      }
      summary.time_loop_seconds += solving;
      summary.output_seconds -= solving;
    }

    void stop(const std::string &cause)
    {
      save_checkpoint();
      summary.status  = "interrupted";
      summary.message = fmt::format("{} at t = {:.6g}{}",
                                    cause,
                                    stepper->state().time(),
                                    folder ? "; go on with --resume" : "");
    }

    void save_checkpoint()
    {
      if (!folder || std::exchange(saved_step, stepper->n_steps) == stepper->n_steps)
        return;
      const Stopwatch stopwatch(summary.output_seconds);
      folder->save_checkpoint(run_state().save());
      schedule->note_saved();
    }

    RunState run_state()
    {
      return {parameters, problem, stepper, watches, observers, summary, options.communicator};
    }

    void note_progress()
    {
      summary.time              = stepper->state().time();
      summary.n_steps           = stepper->n_steps;
      summary.n_rejected        = stepper->n_rejected;
      summary.n_nodes           = problem.discretization->grid().n_nodes;
      summary.n_remeshings      = problem.discretization->grid().n_remeshings;
      summary.remeshing_seconds = problem.remeshing_seconds;
      summary.solver            = problem.solvers.work();
      summary.n_iterations      = problem.time.is_steady ? summary.solver.n_iterations : 0;
      if (const auto *domain = problem.discretization->system().capabilities().moving_domain)
        summary.front_seconds = domain->seconds_used();
    }

    void conclude(const Run &run)
    {
      const Stopwatch stopwatch(summary.output_seconds);
      note_progress();
      summary.statistics = run.evaluator.statistics(stepper->state());
      for (const auto &entry : observers)
        guarded([&] { entry.second->finish(run, stepper->state()); });
      summary.norms = run.evaluator.norms(stepper->state());
    }

    /** The report shows the summary, which in turn must tell if the report fails. */
    void write_outcome()
    {
      guarded([&] { folder->write_summary(summary); });
      if (!has_report)
        return;
      const std::string status = summary.status;
      guarded([&] {
        on_first_process(options.communicator, [&] {
          write_report(directory, options.file.empty() ? "tideline" : options.file.filename());
        });
      });
      if (summary.status != status)
        guarded([&] { folder->write_summary(summary); });
    }

    /** Runs one part of the run. The summary keeps the first failure. */
    void guarded(const std::function<void()> &work)
    {
      try
        {
          work();
        }
      catch (const std::exception &error)
        {
          // Only our own errors are known to be thrown on all processes.
          if (dynamic_cast<const RunError *>(&error) == nullptr &&
              dynamic_cast<const InputError *>(&error) == nullptr &&
              MPI::n_mpi_processes(options.communicator) > 1)
            throw;
          fail(error);
        }
    }

    void fail(const std::exception &error)
    {
      std::string cause = explain(error);
      if (stepper && cause.find("t = ") == std::string::npos)
        cause = fmt::format("at t = {:.6g}: {}", stepper->state().time(), cause);
      if (std::exchange(summary.status, "failed") != "failed")
        summary.message += (summary.message.empty() ? "" : "\n") + cause;
    }

    void say(const std::string &text) const
    {
      if (options.log != nullptr)
        *options.log << text << std::flush;
    }

    void warn(const std::string &text)
    {
      if (std::count(summary.warnings.begin(), summary.warnings.end(), text) > 0)
        return;
      summary.warnings.push_back(text);
      if (options.warnings != nullptr)
        *options.warnings << "Warning: " << text << std::endl;
    }

    /** Of the last step. */
    Statistics figures;

    std::optional<RunWarnings>  watches;
    std::optional<OutputFolder> folder;
    std::optional<Schedule>     schedule;
    std::optional<unsigned int> saved_step;
    Summary                     summary;
  };

  Simulation::Simulation(const Options &options)
    : implementation([&] {
      const OwnSettings settings;
      return std::make_unique<Implementation>(options);
    }())
  {}

  Simulation::~Simulation() = default;

  void Simulation::attach(const std::string &name, std::shared_ptr<Observer> observer)
  {
    if (implementation->observers.count(name) > 0)
      throw InputError("two observers are named " + quote(name) + "; rename one");
    implementation->observers.emplace(
      name, failing_together(name, std::move(observer), implementation->options.communicator));
  }

  void Simulation::print_parameters(std::ostream &out) const
  {
    implementation->parameters.print(out);
  }

  void Simulation::check()
  {
    const OwnSettings settings;
    implementation->check();
  }

  Summary Simulation::run()
  {
    const OwnSettings settings;
    return implementation->run();
  }

  const std::filesystem::path &Simulation::directory() const
  {
    return implementation->directory;
  }

  const State &Simulation::state() const
  {
    if (!implementation->stepper)
      throw RunError("the simulation has no state; call run() first, and look at its status");
    return implementation->stepper->state();
  }

  const Evaluator &Simulation::evaluator() const
  {
    if (!implementation->is_set_up)
      throw RunError("the simulation has no mesh yet; call check() or run() first");
    return *implementation->problem.discretization;
  }
} // namespace tideline
