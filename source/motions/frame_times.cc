#include "motions/frame_times.h"

#include "base/text.h"
#include "formula/compose.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline
{
  FrameTimes::FrameTimes(const Section         &section,
                         const Motion::Context &context,
                         const std::string     &description_of_files)
    : files(section.paths("Files", description_of_files))
    , files_origin(section.origin("Files"))
    , times_origin(section.origin("Times"))
    , run(context)
  {
    for (const std::string &time :
         split(section.text("Times",
                            "",
                            "The files belong to these times, separated by ','. If none are "
                            "given, the files are spread evenly from the start to the end."),
               ','))
      times.push_back(section.parse("Times", time, {}).constant().value_or(0));
    if (times.empty())
      for (std::size_t i = 0; i < files.size(); ++i)
        times.push_back(i + 1 == files.size() ?
                          context.end :
                          context.start +
                            (context.end - context.start) * double(i) / double(files.size() - 1));
  }

  void FrameTimes::check() const
  {
    if (files.size() < 2)
      throw InputError(files_origin,
                       "names fewer than two files; list the frames, separated by ';'");
    if (times.size() != files.size())
      throw InputError(times_origin,
                       fmt::format("has {} times for {} files; give one for each, separated by ','",
                                   times.size(),
                                   files.size()));
    if (std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) != times.end())
      throw InputError(times_origin, "the times do not increase; put the frames in order");
    const double rounding = 1e-9 * (times.back() - times.front());
    if (run.start < times.front() - rounding || run.end > times.back() + rounding)
      throw InputError(times_origin,
                       fmt::format("the frames cover {} to {}, but the run goes from {} "
                                   "to {}; shorten the run or add frames",
                                   times.front(),
                                   times.back(),
                                   run.start,
                                   run.end));
  }

  std::vector<Formula> switches_at(const std::vector<double> &times)
  {
    std::vector<Formula> switches;
    for (const double time : times)
      switches.push_back(compose("t > T", {{"T", Formula(time)}}));
    return switches;
  }
} // namespace tideline
