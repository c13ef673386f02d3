#ifndef tideline_parameters_json_file_h
#define tideline_parameters_json_file_h

#include "parameters/parameter_file.h"

namespace tideline
{
  /**
   * Reads deal.II's JSON form of a parameter file, long or short. Values may also be numbers, truth
   * values, and lists of numbers or of points.
   */
  std::vector<Setting> read_json(const std::string &text, const std::filesystem::path &file);
} // namespace tideline

#endif
