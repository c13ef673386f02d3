#include "checkpoint/schedule.h"

namespace tideline
{
  Schedule::Schedule(const Section &section)
    : every_steps(section.integer(
        "Every steps",
        0,
        "A checkpoint is written after this many steps. With 0, Every seconds decides."))
    , every_seconds(section.real("Every seconds",
                                 "300",
                                 "A checkpoint is written after this many seconds of wall time.",
                                 Section::positive))
    , wall_time_limit(section.real("Wall time limit",
                                   "0",
                                   "After this many seconds, such as 23.5*3600, the run ends its "
                                   "step, writes a checkpoint and exits. With 0 there is no limit.",
                                   Section::not_negative))
  {
    if (every_steps > 0)
      section.subsection("Every seconds").mark_unused("Checkpoint/Every steps is set");
  }

  bool Schedule::is_due(const unsigned int step) const
  {
    return every_steps > 0 ? step % every_steps == 0 : seconds_since(last_saved) >= every_seconds;
  }

  bool Schedule::is_out_of_time() const
  {
    return wall_time_limit > 0 && seconds_since(started) >= wall_time_limit;
  }

  double Schedule::seconds_since(const Clock::time_point then)
  {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }
} // namespace tideline
