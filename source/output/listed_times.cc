#include "output/listed_times.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "output/statistics_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tideline
{
  namespace
  {
    /** Results are interpolated within the steps, so they do not change them. */
    class ListedTimes : public Observer
    {
    public:
      ListedTimes(const Section &section, const Context & /*context*/)
        : times(read_listed_times(section))
        , origin(section.origin("Times"))
      {}

      bool follows_remeshing() const override { return true; }

      void observe(const Run &run, const Progress &progress) override
      {
        if (progress.step == 0 && !times.empty() &&
            (times.front() < run.start || times.back() > run.end))
          run.warn(
            origin.annotate(fmt::format("{} lies outside the run, and gets no results",
                                        times.front() < run.start ? times.front() : times.back())));
        for (const double time : times)
          if (time > passed && time >= run.start && time <= progress.state.time())
            {
              const State &state =
                time == progress.state.time() ? progress.state : progress.state_at(time);
              const Statistics statistics = run.evaluator.statistics(state);
              if (rows.empty())
                rows = statistics_header(run.species, statistics);
              rows += statistics_row({progress.step, progress.step_size, state, statistics, {}});
              profiles += profile_rows(run, state);
              profiled = time;
              write(run, "");
            }
        passed = progress.state.time();
      }

      /** The last profile stays out of the checkpoint, since a resumed run has another end. */
      void finish(const Run &run, const State &state) override
      {
        write(run, state.time() > profiled ? profile_rows(run, state) : "");
      }

      void serialize(Archive &archive) override
      {
        archive("rows", rows);
        archive("profiles", profiles);
        archive("profiled", profiled);
      }

      void resume(const Run & /*run*/, const Progress &progress) override
      {
        passed = progress.state.time();
      }

    private:
      /** With a header, if they are the first. */
      std::string profile_rows(const Run &run, const State &state) const
      {
        const Columns columns = run.evaluator.profile(state);
        std::string   text;
        for (const auto &column : profiles.empty() ? columns : Columns())
          text += (text.empty() ? "time," : "") + column.first +
                  (column.first == columns.back().first ? "\n" : ",");
        for (std::size_t i = 0; !columns.empty() && i < columns[0].second.size(); ++i)
          {
            text += fmt::format("{}", state.time());
            for (const auto &column : columns)
              text += std::isfinite(column.second[i]) ? fmt::format(",{}", column.second[i]) : ",";
            text += "\n";
          }
        return text;
      }

      void write(const Run &run, const std::string &last_profile) const
      {
        if (!rows.empty())
          run.write_file("times.csv", rows);
        if (!profiles.empty() || !last_profile.empty())
          run.write_file("profiles.csv", profiles + last_profile);
      }

      const std::vector<double> times;
      const Origin              origin;

      /** The texts of the two files so far. */
      std::string rows, profiles;

      double passed = -HUGE_VAL, profiled = -HUGE_VAL;
    };

    const Registration<Observer, ListedTimes> listed_times("times",
                                                           "Writes times.csv and profiles.csv.");
  } // namespace

  std::vector<double> read_listed_times(const Section &output)
  {
    std::vector<double> times;
    for (const std::string &list :
         split(output.list("Times",
                           "",
                           "Each of these times, such as '0.1, 0.5, 2', gets a frame, a row in "
                           "times.csv and a profile."),
               ';'))
      for (const std::string &item : split(list, ','))
        if (const double time = output.parse("Times", item, {}).constant().value_or(NAN);
            std::isfinite(time))
          times.push_back(time);
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
  }
} // namespace tideline
