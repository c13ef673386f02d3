#ifndef tideline_base_errors_h
#define tideline_base_errors_h

#include <stdexcept>
#include <string>

namespace tideline
{
  /** Where a value came from. Parts that are empty or zero are unknown. */
  struct Origin
  {
    std::string  file;
    unsigned int line = 0;
    std::string  key;

    /** Returns `file:line: Section/Key: message`. */
    std::string annotate(const std::string &message) const;
  };

  /** The input is wrong, so the run cannot start. Exit status 2. */
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;

    InputError(const Origin &origin, const std::string &message);
  };

  /** The run cannot go on. Exit status 1. */
  class RunError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** This step failed, but a shorter one may succeed. */
  class StepFailure : public RunError
  {
  public:
    using RunError::RunError;
  };

  /**
   * The problem makes no sense at some time: a cell is inverted, or a coefficient is not finite. No
   * step can reach that time.
   */
  class InvalidTime : public RunError
  {
  public:
    InvalidTime(double time, const std::string &message);

    double time;
  };
} // namespace tideline

#endif
