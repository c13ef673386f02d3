#ifndef tideline_base_stopwatch_h
#define tideline_base_stopwatch_h

#include <chrono>

namespace tideline
{
  /** Adds the seconds of its life to a sum. */
  class Stopwatch
  {
  public:
    explicit Stopwatch(double &seconds)
      : seconds(seconds)
    {}

    ~Stopwatch()
    {
      seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

  private:
    double                                     &seconds;
    const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };
} // namespace tideline

#endif
