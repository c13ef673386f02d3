#include "remeshing/settings.h"

#include "base/text.h"

namespace tideline::remeshing
{
  Settings::Settings(const Section &root, const unsigned int space_dimension, const bool is_driven)
    : section(root.subsection("Remeshing"))
  {
    const std::string enabled = section.choice(
      "Enabled",
      "auto",
      {"auto", "true", "false"},
      "This decides whether worn meshes are replaced. With auto they are if the "
      "solution or outlines drive the motion, or if a Cell size or a Tolerance is given.");
    if (const std::string text =
          section.text("Cell size",
                       "",
                       "The edges of new meshes have the length that this formula gives. If it is "
                       "empty, the sizes of the given mesh are carried along.");
        !text.empty())
      cell_size = section.parse("Cell size", text, field_variables(space_dimension));
    tolerance = section.real("Tolerance",
                             "0",
                             "The cells are sized so that each species has about this relative L2 "
                             "error in space. With 0 their sizes do not follow the error.",
                             Section::not_negative);
    max_nodes = section.integer("Maximum nodes",
                                300000,
                                "The mesh has at most about this many nodes. If it needs more, its "
                                "cells are enlarged with a warning.",
                                10);

    is_demanded = enabled == "true" || (enabled == "auto" && has_own_sizes());
    is_enabled =
      is_demanded ||
      (enabled == "auto" &&
       (is_driven || lower_case(root.subsection("Motion").text("Type", "none", "")) == "outlines"));
    for (const char *key : {"Cell size", "Tolerance", "Maximum nodes"})
      if (!is_enabled)
        section.subsection(key).mark_unused("the run does not remesh");
  }
} // namespace tideline::remeshing
