#ifndef tideline_model_definitions_h
#define tideline_model_definitions_h

#include "parameters/parameters.h"

namespace tideline
{
  /**
   * Reads the keys Definitions, Tables and Fields into the scope of the parameters. They may take
   * the names of `rare` variables.
   */
  void read_definitions(Parameters                     &parameters,
                        unsigned int                    space_dimension,
                        const std::vector<std::string> &variables,
                        const std::vector<std::string> &rare);
} // namespace tideline

#endif
