#ifndef tideline_driver_run_settings_h
#define tideline_driver_run_settings_h

#include <tideline/driver/simulation.h>

#include "parameters/parameter_file.h"

namespace tideline
{
  /** The file's settings, and then all that the options put in their place. */
  std::vector<Setting> read_settings(const Simulation::Options &options);
} // namespace tideline

#endif
