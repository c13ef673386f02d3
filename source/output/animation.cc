#include <tideline/output/observer.h>
#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/files.h"
#include "output/film.h"
#include "output/listed_times.h"
#include "output/vtu.h"

#include <fmt/format.h>

#include <regex>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /** Frames are interpolated within the steps, so they do not change them. */
    class Animation : public Observer
    {
    public:
      Animation(const Section &section, const Context & /*context*/)
        : n_intervals(section.integer(
            "Frames",
            50,
            "This many evenly spaced VTU frames follow the initial one. With 0 none is written.",
            0,
            100000))
        , listed(read_listed_times(section))
      {}

      bool follows_remeshing() const override { return true; }

      void observe(const Run &run, const Progress &progress) override
      {
        if (run.directory.empty())
          return;
        if (n_intervals == 0 && listed.empty())
          return sketch(run, progress.state, Film::usual_length / 4);
        if (progress.step == 0 &&
            (n_intervals > 0 || std::count(listed.begin(), listed.end(), run.start) > 0))
          write(run, progress.state);
        for (double time = next_time(run); progress.step > 0 && time <= progress.state.time();
             time        = next_time(run))
          write(run, progress.state_at(passed = time));
      }

      /** A run that stops early shows where it got to. */
      void finish(const Run &run, const State &state) override
      {
        if (n_intervals > 0 && !times.empty() && times.back() < state.time())
          write(run, state);
        if (!run.directory.empty() && film.time < state.time())
          film.add(run, state, /*is_last=*/true);
      }

      void serialize(Archive &archive) override
      {
        archive("times", times);
        archive("files", files);
        film.serialize(archive);
      }

      void resume(const Run &run, const Progress &progress) override
      {
        on_first_process(run.communicator, [&] { drop_later_frames(run); });

        film.resume(run);

        // The end or the number of frames may have changed.
        passed = progress.state.time();
        if (n_intervals > 0 && times.empty())
          write(run, progress.state);
      }

    private:
      /** The first of the evenly spaced and the listed times that is still to come. */
      double next_time(const Run &run)
      {
        const auto even_time = [&] {
          return next > n_intervals ?
                   HUGE_VAL :
                 next == n_intervals ?
                   run.end :
                   run.start + (run.end - run.start) * double(next) / n_intervals;
        };
        const double shown =
          std::max({run.start,
                    passed,
                    times.empty() ? run.start : times.back() + 1e-12 * (run.end - run.start)});
        while (even_time() <= shown)
          ++next;
        const auto later = std::upper_bound(listed.begin(), listed.end(), shown);
        return std::min(even_time(), later == listed.end() ? HUGE_VAL : *later);
      }

      void write(const Run &run, const State &state)
      {
        if (!format)
          on_first_process(run.communicator, [&] { make_folder(run.directory / "solution"); });
        const std::optional<Cutout> cutout = run.evaluator.cutout(state);
        NodalValues values = cutout ? cutout->values : run.evaluator.nodal_values(state);
        std::vector<std::string> names = run.species;
        for (auto &[field_name, field] : run.evaluator.derived_fields(state))
          {
            names.push_back(field_name);
            values.species.push_back(std::move(field));
          }
        if (cutout)
          format.emplace(cutout->grid, names, cutout->front);
        else if (!format || n_remeshings != run.evaluator.grid().n_remeshings)
          format.emplace(run.evaluator.grid(), names);
        n_remeshings = run.evaluator.grid().n_remeshings;

        const std::string        name        = fmt::format("solution-{:05}", times.size());
        const unsigned int       n_processes = MPI::n_mpi_processes(run.communicator);
        std::vector<std::string> pieces;
        for (unsigned int process = 0; process < n_processes; ++process)
          pieces.push_back(n_processes == 1 ? name + ".vtu" :
                                              fmt::format("{}.{:04}.vtu", name, process));

        collectively(run.communicator, [&] {
          format->write_piece(
            run.directory / "solution" / pieces[MPI::this_mpi_process(run.communicator)], values);
        });
        if (n_processes > 1)
          run.write_file("solution/" + name + ".pvtu", format->joined(pieces));

        times.push_back(state.time());
        files.push_back("solution/" + name + (n_processes == 1 ? ".vtu" : ".pvtu"));
        run.write_file("solution.pvd", VtuFormat::collection(times, files));
        sketch(run, state, Film::usual_length);
      }

      /** Adds to the report's film at a listed time, or if that leaves it about so long. */
      void sketch(const Run &run, const State &state, const unsigned int length)
      {
        if (state.time() - film.time >= 0.99 * (run.end - run.start) / length ||
            (listed.size() <= Film::usual_length &&
             std::binary_search(listed.begin(), listed.end(), state.time())))
          film.add(run, state, state.time() >= run.end);
      }

      /** Frames after the checkpoint come again, perhaps in other pieces. */
      void drop_later_frames(const Run &run) const
      {
        if (times.empty())
          return;
        const std::size_t n_listed =
          VtuFormat::n_frames(read_file(run.directory / "solution.pvd").value_or(""));
        write_file(run.directory / "solution.pvd", VtuFormat::collection(times, files));
        if (const auto n_lost =
              std::count_if(files.begin(), files.end(), [&](const std::string &file) {
                return !exists(run.directory / file);
              }))
          run.warn(fmt::format("'{}' has lost {} of the frames before the checkpoint",
                               (run.directory / "solution").string(),
                               n_lost));

        const std::regex frame(R"(solution-(\d{5,9})(\.\d+)?\.p?vtu)");
        for (const std::string &name : list_folder(run.directory / "solution"))
          if (std::smatch match; std::regex_match(name, match, frame) &&
                                 std::stoul(match[1]) >= times.size() &&
                                 std::stoul(match[1]) < n_listed)
            remove_file(run.directory / "solution" / name);
      }

      const unsigned int        n_intervals;
      const std::vector<double> listed;
      std::optional<VtuFormat>  format;
      unsigned int              n_remeshings = 0;
      Film                      film;

      /** The number of the next of the evenly spaced times; and a time up to which all frames are
       * written. */
      unsigned int next   = 1;
      double       passed = -HUGE_VAL;

      std::vector<double>      times;
      std::vector<std::string> files;
    };

    const Registration<Observer, Animation> animation(
      "animation",
      "Writes solution.pvd, its frames, and the report's pictures.");
  } // namespace
} // namespace tideline
