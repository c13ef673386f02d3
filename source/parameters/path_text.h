#ifndef tideline_parameters_path_text_h
#define tideline_parameters_path_text_h

#include <string>

/** Paths are bytes, but a parameter file is text, whose typography its reader makes plain. */
namespace tideline
{
  /** The path itself if a parameter file keeps it. Otherwise `file:`, and %XX for each odd byte. */
  std::string path_to_text(const std::string &path);

  /** The inverse, for a value that may also stand in double quotes. */
  std::string path_from_text(const std::string &text);
} // namespace tideline

#endif
