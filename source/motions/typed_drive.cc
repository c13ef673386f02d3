#include "motions/typed_drive.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "meshes/boundary_list.h"
#include "motions/formula_motion.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    using Key = TypedDrive::Key;

    std::vector<DrivenMotion::Law> read_laws(const Section     &section,
                                             const unsigned int n_axes,
                                             const Key          key)
    {
      if (key == Key::velocity)
        return {{split(section.list("Velocity",
                                    for_each_axis("0", n_axes),
                                    "The mesh and the material move with this velocity. Give a "
                                    "formula for each axis, which may use the solution."),
                       ';')}};

      std::vector<DrivenMotion::Law> laws;
      for (const auto &[list, text] :
           key == Key::speed ?
             read_boundary_entries(
               section,
               "Speed",
               "The named boundaries move outwards at these speeds, as in 'outer: -dn_u - "
               "0.1*curvature; ...', and the others are walls. If the domain is a curve or a "
               "surface, all names the domain itself.") :
             read_boundary_entries(section,
                                   "Pressure",
                                   "The named boundaries are free and have these pressures, as in "
                                   "'outer: 0.1*curvature; ...'. The others are walls.",
                                   "boundaries: value', such as 'all: 0",
                                   "all: 0"))
        laws.push_back({{text}, fmt::format("{}", fmt::join(list.names, ","))});
      return laws;
    }

    const Registration<Motion, TypedDrive> by_velocity(
      "velocity",
      "The solution gives the velocity of every point.",
      Key::velocity);
    const Registration<Motion, TypedDrive> by_speed(
      "normal-speed",
      "The solution gives the speed of boundaries, interfaces or a surface.",
      Key::speed);
    const Registration<Motion, TypedDrive> by_expansion(
      "expansion",
      "The solution gives the local rate of growth.",
      Key::pressure);
  } // namespace

  TypedDrive::TypedDrive(const Section &section, const Context &context, const Key key)
    : DrivenMotion(context,
                   key == Key::velocity ? Kind::velocity : Kind::normal_speed,
                   read_laws(section, context.space_dimension, key))
    , section(section)
    , key(key == Key::velocity ? "Velocity" :
          key == Key::speed    ? "Speed" :
                                 "Pressure")
  {
    if (key == Key::pressure)
      rate =
        section.text("Rate",
                     "0",
                     "The material expands at this rate, which is the divergence of its velocity. "
                     "That velocity is minus the gradient of the species named pressure.");
    if (key == Key::pressure)
      erosion = section.text("Erosion",
                             "0",
                             "The free boundaries recede through the material at this speed. A "
                             "species leaves with that material only if its Flux says so.");
    if (key == Key::velocity && laws[0].inputs.size() != context.space_dimension)
      section.reject("Velocity",
                     fmt::format("has {} formulas; give {}, separated by ';'",
                                 laws[0].inputs.size(),
                                 context.space_dimension));
  }
} // namespace tideline
