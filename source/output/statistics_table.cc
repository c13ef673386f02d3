#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "output/files.h"
#include "output/observer.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    class StatisticsTable : public Observer
    {
    public:
      StatisticsTable(const Section & /*section*/, const Context & /*context*/) {}

      void observe(const Run &run, const Progress &progress) override
      {
        on_first_process(run.communicator, [&] {
          if (progress.step == 0)
            write_file(run.directory / "statistics.csv", header(run, progress.statistics));
          append_to_file(run.directory / "statistics.csv", row(progress));
        });
      }

    private:
      static std::string header(const Run &run, const Statistics &statistics)
      {
        std::string line = "step,time,step_size,measure";
        for (const std::string &name : run.species)
          line += fmt::format(",mass_{0},min_{0},max_{0}", name);
        for (const auto &probe : statistics.probes)
          line += "," + probe.first;
        return line + "\n";
      }

      static std::string row(const Progress &progress)
      {
        std::string line = fmt::format("{},{},{},{}",
                                       progress.step,
                                       progress.state.time(),
                                       progress.step_size,
                                       progress.statistics.measure);
        for (const Statistics::OfSpecies &species : progress.statistics.species)
          line += fmt::format(",{},{},{}", species.mass, species.min, species.max);
        for (const auto &[name, value] : progress.statistics.probes)
          line += value ? fmt::format(",{}", *value) : ",";
        return line + "\n";
      }
    };

    const Registration<Observer, StatisticsTable> statistics_table("statistics",
                                                                   "Writes statistics.csv.");
  } // namespace
} // namespace tideline
