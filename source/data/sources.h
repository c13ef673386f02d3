#ifndef tideline_data_sources_h
#define tideline_data_sources_h

#include <tideline/parameters/section.h>

#include "formula/data_function.h"

#include <filesystem>

namespace tideline::data
{
  /** One entry of the key Tables or Fields. */
  struct Source
  {
    std::string           name;
    std::filesystem::path path;

    /** Its own section, and the key that names it. */
    Section section;
    Origin  origin;
  };

  /** These two read their keys, and then the file. They throw an InputError. */
  std::shared_ptr<const DataFunction> read_table(const Source &source);
  std::shared_ptr<const DataFunction> read_field(const Source &source,
                                                 unsigned int  space_dimension);
} // namespace tideline::data

#endif
