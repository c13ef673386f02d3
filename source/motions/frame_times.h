#ifndef tideline_motions_frame_times_h
#define tideline_motions_frame_times_h

#include <tideline/motions/motion.h>
#include <tideline/parameters/section.h>

namespace tideline
{
  /** The keys Files and Times, of a motion through the shapes in some files. */
  struct FrameTimes
  {
    FrameTimes(const Section         &section,
               const Motion::Context &context,
               const std::string     &description_of_files);

    /** Throws an InputError unless each file has a time, and the times rise and cover the run. */
    void check() const;

    std::vector<std::filesystem::path> files;
    std::vector<double>                times;
    Origin                             files_origin, times_origin;

  private:
    Motion::Context run;
  };

  /** Formulas that switch at these times, so that steps end there. */
  std::vector<Formula> switches_at(const std::vector<double> &times);
} // namespace tideline

#endif
