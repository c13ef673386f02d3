#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "output/files.h"
#include "output/observer.h"
#include "output/vtu.h"

#include <fmt/format.h>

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
        : n_intervals(
            section.integer("Frames",
                            50,
                            "Evenly spaced VTU frames after the initial one. 0: none at all.",
                            0,
                            100000))
      {}

      void observe(const Run &run, const Progress &progress) override
      {
        if (n_intervals == 0)
          return;
        if (progress.step == 0)
          {
            on_first_process(run.communicator, [&] { make_folder(run.directory / "solution"); });
            format.emplace(run.discretization.grid(), run.species);
            return write(run, progress.state);
          }
        while (frames.size() <= n_intervals && next_time(run) <= progress.state.time())
          write(run, progress.state_at(next_time(run)));
      }

      /** A run that stops early shows where it got to. */
      void finish(const Run &run, const State &state) override
      {
        if (!frames.empty() && frames.back().first < state.time())
          write(run, state);
      }

    private:
      double next_time(const Run &run) const
      {
        return frames.size() == n_intervals ?
                 run.end :
                 run.start + (run.end - run.start) * double(frames.size()) / n_intervals;
      }

      void write(const Run &run, const State &state)
      {
        const std::string        name        = fmt::format("solution-{:05}", frames.size());
        const unsigned int       n_processes = MPI::n_mpi_processes(run.communicator);
        std::vector<std::string> pieces;
        for (unsigned int process = 0; process < n_processes; ++process)
          pieces.push_back(n_processes == 1 ? name + ".vtu" :
                                              fmt::format("{}.{:04}.vtu", name, process));

        const NodalValues values = run.discretization.nodal_values(state);
        collectively(run.communicator, [&] {
          write_file(run.directory / "solution" / pieces[MPI::this_mpi_process(run.communicator)],
                     format->piece(values));
        });

        frames.emplace_back(state.time(),
                            "solution/" + name + (n_processes == 1 ? ".vtu" : ".pvtu"));
        on_first_process(run.communicator, [&] {
          if (n_processes > 1)
            write_file(run.directory / frames.back().second, format->joined(pieces));
          write_file(run.directory / "solution.pvd", VtuFormat::collection(frames));
        });
      }

      const unsigned int                          n_intervals;
      std::optional<VtuFormat>                    format;
      std::vector<std::pair<double, std::string>> frames;
    };

    const Registration<Observer, Animation> animation("animation",
                                                      "Writes solution.pvd and its frames.");
  } // namespace
} // namespace tideline
