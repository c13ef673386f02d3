#ifndef tideline_output_summary_formats_h
#define tideline_output_summary_formats_h

#include <tideline/output/summary.h>

namespace tideline
{
  /** The content of summary.json. */
  std::string to_json(const Summary &summary);

  /** The status in such a file; empty if it is not one. */
  std::string status_in(const std::string &json);

  /** A few lines for the terminal, the same in every run of one input. */
  std::string to_text(const Summary &summary);
} // namespace tideline

#endif
