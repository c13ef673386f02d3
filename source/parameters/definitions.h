#ifndef tideline_parameters_definitions_h
#define tideline_parameters_definitions_h

#include "parameters/parameter_file.h"

namespace tideline
{
  /** The names in the key Definitions. */
  std::vector<std::string> defined_names(const std::vector<Setting> &settings);

  /**
   * Overrides one definition by `name=formula`, as given to `--define`. Throws an InputError if
   * there is none of that name, since no formula could use it.
   */
  void redefine(std::vector<Setting> &settings, const std::string &assignment);
} // namespace tideline

#endif
