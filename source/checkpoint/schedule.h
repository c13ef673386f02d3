#ifndef tideline_checkpoint_schedule_h
#define tideline_checkpoint_schedule_h

#include <tideline/parameters/section.h>

#include <chrono>

namespace tideline
{
  /** When to write a checkpoint, and when to stop. Each process answers by its own clock. */
  class Schedule
  {
  public:
    /** Reads the section Checkpoint, and starts the clock. */
    explicit Schedule(const Section &section);

    bool is_due(unsigned int step) const;

    void note_saved() { last_saved = Clock::now(); }

    bool is_out_of_time() const;

  private:
    using Clock = std::chrono::steady_clock;

    static double seconds_since(Clock::time_point then);

    const unsigned int      every_steps;
    const double            every_seconds;
    const double            wall_time_limit;
    const Clock::time_point started    = Clock::now();
    Clock::time_point       last_saved = started;
  };
} // namespace tideline

#endif
