#include "base/collective.h"
#include "base/files.h"
#include "base/host.h"
#include "base/optional_parts.h"
#include "base/parallel.h"
#include "base/text.h"
#include "checkpoint/slots.h"
#include "driver/run_settings.h"
#include "output/summary_formats.h"
#include "parameters/definitions.h"
#include "studies/jobs.h"
#include "studies/studies.h"
#include "studies/sweep_results.h"

#include <deal.II/base/multithread_info.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    class Sweeper
    {
    public:
      Sweeper(const Simulation::Options &options, const Sweep &kind)
        : options(options)
        , kind(kind)
        , combinations(kind.variations, options)
        , outcomes(combinations.size())
      {
        collectively(options.communicator, [&] { folder = check_and_find_folder(); });
        on_first_process(options.communicator, [&] { claim_folder(); });
      }

      void run()
      {
        namespace MPI = dealii::Utilities::MPI;

        Jobs jobs{{},
                  [this](const std::size_t run) { solve(run); },
                  [this](const std::size_t run, const std::string &end) { note_end(run, end); },
                  options.interrupted};
        read_outcomes();
        const unsigned int n_processes = MPI::n_mpi_processes(options.communicator);
        std::size_t        n_left      = 0;
        for (std::size_t run = 0; run < outcomes.size(); ++run)
          if (outcomes[run].status != "finished" &&
              n_left++ % n_processes == MPI::this_mpi_process(options.communicator))
            jobs.numbers.push_back(run);
        on_first_process(options.communicator, [&] { save(); });

        // A cluster's network does not bear a fork, so each of its processes works in turn.
        const unsigned int n_jobs =
          n_processes > 1 ? n_processes :
          kind.n_jobs > 0 ? kind.n_jobs :
                            std::max(n_usable_cores() / kind.n_threads, 1U);
        say(fmt::format("{} of {} runs to do, {} at a time\n",
                        n_left,
                        outcomes.size(),
                        std::min<std::size_t>(n_jobs, n_left)));
        if (n_processes == 1)
          run_side_by_side(jobs, n_jobs);
        else
          collectively(options.communicator, [&] {
            for (const std::size_t run : jobs.numbers)
              if (!options.interrupted())
                {
                  solve(run);
                  note_end(run, "");
                }
          });
        on_first_process(options.communicator, [&] { conclude(); });
      }

    private:
      /** The sweep is refused only if each run is. Otherwise a bad value is one failed run. */
      std::filesystem::path check_and_find_folder() const
      {
        Simulation::Options alone = options;
        alone.communicator        = MPI_COMM_SELF;
        std::string first_refusal;
        for (std::size_t run = 0; run < combinations.size(); ++run)
          try
            {
              return Simulation(combinations.applied_to(alone, run)).directory();
            }
          catch (const InputError &error)
            {
              first_refusal = run == 0 ? error.what() : first_refusal;
            }

        const std::vector<std::string> defined = defined_names(read_settings(alone));
        for (const Variation &one : combinations.variations)
          if (!one.is_definition && is_identifier(one.name) &&
              first_refusal.find(one.name + ": unknown key") != std::string::npos)
            throw InputError({"--vary", 0, ""},
                             fmt::format("{} is neither among the Definitions nor a key; {}",
                                         quote(one.name),
                                         defined.empty() ? "define it, or write \"Section/Key\"" :
                                                           suggest(one.name, defined)));
        throw InputError(first_refusal);
      }

      /** All that decides the runs' results, and so must stay when the sweep is resumed. */
      std::string plan() const
      {
        Simulation::Options alone = options;
        alone.communicator        = MPI_COMM_SELF;
        std::map<KeyPath, std::string> values;
        for (const Setting &setting : read_settings(alone))
          if (const KeyPath path = canonical(setting.path);
              path.at(0) != "checkpoint" && path != KeyPath{"output", "directory"})
            values[path] = setting.value;

        std::string text;
        for (const auto &[path, value] : values)
          text += fmt::format("{} = {}\n", fmt::join(path, "/"), value);
        for (const Variation &one : combinations.variations)
          text += fmt::format("vary {} = {}\n", one.name, fmt::join(one.values, " | "));
        return text;
      }

      void claim_folder()
      {
        const auto refuse = [&](const std::string &message) {
          throw InputError(fmt::format("'{}' {}", folder.string(), message));
        };
        const std::optional<std::string> earlier = read_file(folder / plan_file);
        if (options.resume && !earlier)
          refuse("holds no sweep to resume; check the folder, or run without --resume");
        if (options.resume && *earlier != plan())
          refuse(fmt::format("holds a sweep with other values, which {} lists; give the same to "
                             "resume, or start again with --overwrite",
                             plan_file));
        if (!earlier && !list_folder(folder / "runs").empty())
          refuse("holds a folder 'runs' that no sweep has made; choose another with --output");

        make_folder(folder / "runs");
        if (lock.emplace(folder / ".lock").status == FileLock::Status::held_by_another)
          refuse("is in use by another run; wait for it, or choose another folder with --output");
        if (!options.resume && !options.overwrite && read_file(folder / mark_of_unfinished))
          refuse("holds an unfinished sweep; go on with --resume, discard it with --overwrite, or "
                 "choose another folder with --output");

        for (const std::string &name : list_folder(folder / "runs"))
          if (!options.resume && name.find_first_not_of("0123456789") == std::string::npos)
            std::filesystem::remove_all(folder / "runs" / name);
        write_file(folder / plan_file, plan());
        write_file(folder / mark_of_unfinished, "");
      }

      std::filesystem::path folder_of(const std::size_t run) const
      {
        return folder / folder_of_run(run, outcomes.size());
      }

      void solve(const std::size_t run) const
      {
        dealii::MultithreadInfo::set_thread_limit(kind.n_threads);
        Simulation::Options own = combinations.applied_to(options, run);
        own.communicator        = MPI_COMM_SELF;
        own.directory           = folder_of(run);
        own.log = own.warnings = nullptr;
        own.resume             = !Slots(own.directory / "checkpoint").files().empty();
        own.overwrite          = !own.resume;
        try
          {
            // A run that fails before its first step may leave its folder as it was.
            if (const Summary summary = Simulation(own).run();
                summary.status != Outcome::read(own.directory).status)
              write_failure(run, summary.message);
          }
        catch (const std::exception &error)
          {
            write_failure(run, explain(error));
          }
      }

      void write_failure(const std::size_t run, const std::string &message) const
      {
        Summary summary;
        summary.status  = "failed";
        summary.message = message;
        make_folder(folder_of(run));
        write_file(folder_of(run) / "summary.json", to_json(summary));
      }

      void note_end(const std::size_t run, const std::string &abnormal_end)
      {
        if (!abnormal_end.empty() && !options.interrupted())
          write_failure(run, abnormal_end);
        outcomes[run] = Outcome::read(folder_of(run));
        say(fmt::format("{}: {}\n", title_of(run), outcomes[run].status));

        // A long table takes a while to write.
        if (const auto now = std::chrono::steady_clock::now();
            lock && now - last_saved > std::chrono::seconds(2))
          {
            save();
            last_saved = now;
          }
      }

      void conclude()
      {
        read_outcomes();
        save();
        std::size_t n_failed = 0, n_left = 0;
        for (std::size_t run = 0; run < outcomes.size(); ++run)
          {
            const Outcome &outcome = outcomes[run];
            n_failed += outcome.status == "failed" ? 1 : 0;
            n_left += outcome.has_ended() ? 0 : 1;
            if (options.warnings == nullptr)
              continue;
            for (const std::string &warning : outcome.warnings)
              *options.warnings << "Warning: " << title_of(run) << ": " << warning << std::endl;
            if (outcome.status == "failed")
              *options.warnings << title_of(run) << ": " << outcome.message << std::endl;
          }

        say("Results are in " + folder.string() + "; open " +
            (has_report ? "report.html or " : "") + "sweep.csv there.\n");
        if (n_left > 0)
          throw RunError(
            fmt::format("the sweep was interrupted with {} of {} runs left; go on with "
                        "--resume",
                        n_left,
                        outcomes.size()));
        remove_file(folder / mark_of_unfinished);
        if (n_failed > 0)
          throw RunError(fmt::format("{} of {} runs failed", n_failed, outcomes.size()));
      }

      void read_outcomes()
      {
        for (std::size_t run = 0; run < outcomes.size(); ++run)
          outcomes[run] = Outcome::read(folder_of(run));
      }

      void save() const
      {
        write_sweep_results(folder, options.file.filename(), combinations, outcomes);
      }

      std::string title_of(const std::size_t run) const
      {
        return fmt::format("Run {} ({})", run + 1, combinations.describe(run));
      }

      void say(const std::string &text) const
      {
        if (options.log != nullptr)
          *options.log << text << std::flush;
      }

      static constexpr const char *plan_file          = "runs/plan.txt";
      static constexpr const char *mark_of_unfinished = "runs/.unfinished";

      const Simulation::Options &options;
      const Sweep               &kind;
      const Combinations         combinations;
      std::vector<Outcome>       outcomes;
      std::filesystem::path      folder;

      /** The first process holds it. */
      std::optional<FileLock>               lock;
      std::chrono::steady_clock::time_point last_saved = std::chrono::steady_clock::now();
    };
  } // namespace

  void sweep(const Simulation::Options &options, const Sweep &kind)
  {
    // Threads do not survive a fork, so each run starts its own.
    const OwnSettings settings;
    dealii::MultithreadInfo::set_thread_limit(1);
    Sweeper(options, kind).run();
  }
} // namespace tideline
