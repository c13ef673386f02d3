#include "python/recording.h"

#include "base/files.h"
#include "output/statistics_format.h"

#include <fmt/format.h>

namespace tideline::python
{
  namespace
  {
    Frame frame_of(const Evaluator                &evaluator,
                   const State                    &state,
                   const std::vector<std::string> &species)
    {
      const std::optional<Cutout> cutout = evaluator.cutout(state);
      const Grid                 &grid   = cutout ? cutout->grid : evaluator.grid();
      const NodalValues           values = cutout ? cutout->values : evaluator.nodal_values(state);

      Frame      frame{state.time(), {}, {}, grid.nodes_per_cell};
      const auto add = [&](const std::string &name, const double *on_grid) {
        std::vector<double> &column = frame.nodes.emplace_back(name, grid.n_nodes).second;
        for (std::size_t node = 0; node < grid.numbers.size(); ++node)
          if (grid.numbers[node])
            column[*grid.numbers[node]] = on_grid[node];
      };
      for (unsigned int axis = 0; axis < grid.reference.dimension(); ++axis)
        add({"XYZ"[axis]}, grid.reference[axis]);
      for (unsigned int axis = 0; axis < values.positions.dimension(); ++axis)
        add({"xyz"[axis]}, values.positions[axis]);
      for (std::size_t s = 0; s < species.size(); ++s)
        add(species[s], values.species[s].data());
      for (const auto &[name, field] : evaluator.derived_fields(state))
        add(name, field.data());

      // The points of an embedded front are no nodes, so the cells at it are left out.
      for (auto first = grid.cell_nodes.begin(); first != grid.cell_nodes.end();
           first += grid.nodes_per_cell)
        if (std::all_of(first, first + grid.nodes_per_cell, [&](const std::int32_t node) {
              return grid.numbers[node].has_value();
            }))
          for (unsigned int i = 0; i < grid.nodes_per_cell; ++i)
            frame.cell_nodes.push_back(std::int32_t(*grid.numbers[first[i]]));
      return frame;
    }

    class Recorder : public Observer
    {
    public:
      Recorder(Recording &recording, const std::vector<double> &times)
        : recording(recording)
        , times(times)
      {}

      bool follows_remeshing() const override { return true; }

      void observe(const Run &run, const Progress &progress) override
      {
        if (progress.step == 0)
          {
            if (!times.empty() && (times.front() < run.start || times.back() > run.end))
              refuse(
                fmt::format("times: {} lies outside the run, which goes from {} to {}; leave it "
                            "out, or change Time/End",
                            times.front() < run.start ? times.front() : times.back(),
                            run.start,
                            run.end));
            recording.samples = recording.statistics =
              statistics_header(run.species, progress.statistics);
          }
        recording.statistics += statistics_row(progress);

        for (std::size_t k = recording.frames.size();
             k < times.size() && times[k] <= progress.state.time();
             ++k)
          {
            const State &state =
              times[k] == progress.state.time() ? progress.state : progress.state_at(times[k]);
            recording.samples += statistics_row(
              {progress.step, progress.step_size, state, run.evaluator.statistics(state), {}});
            recording.frames.push_back(frame_of(run.evaluator, state, run.species));
          }
      }

      /** The run would report it as its own failure. */
      std::optional<std::string> refusal;

    private:
      void refuse(const std::string &message) { throw InputError(refusal.emplace(message)); }

      Recording                 &recording;
      const std::vector<double> &times;
    };
  } // namespace

  Recording record_run(const Simulation::Options &options, const std::vector<double> &times)
  {
    // Without an observer of ours, the program can resume from the folder too.
    Recording  recording;
    Simulation simulation(options);
    const auto recorder = std::make_shared<Recorder>(recording, times);
    if (!options.writes_files || !times.empty())
      simulation.attach("python", recorder);
    recording.summary = simulation.run();
    if (recorder->refusal)
      throw InputError(*recorder->refusal);
    if (!simulation.directory().empty())
      recording.statistics = read_file(simulation.directory() / "statistics.csv").value_or("");
    if (!recording.summary.statistics.species.empty())
      recording.last =
        frame_of(simulation.evaluator(), simulation.state(), recording.summary.species);
    return recording;
  }
} // namespace tideline::python
