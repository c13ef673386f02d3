#include "model/drive.h"

#include "base/text.h"
#include "formula/compose.h"
#include "model/model.h"
#include "motions/typed_drive.h"

namespace tideline
{
  Drive::Drive(const DrivenMotion &motion, const Section &root, Model &model)
    : motion(motion)
  {
    const auto *const typed   = dynamic_cast<const TypedDrive *>(&motion);
    const Section     section = typed != nullptr ? typed->section : root.subsection("Motion");
    const std::string key     = typed != nullptr ? typed->key : "Type";
    const std::vector<std::string> known =
      joined(model.point_variables(), {any_region_variable, any_integral_variable});
    origin = section.origin(key);

    for (const DrivenMotion::Law &given : motion.laws)
      {
        Law &law = laws.emplace_back(Law{{split(given.boundaries, ','), origin}, {}});
        for (const std::string &text : given.inputs)
          law.inputs.push_back(section.parse(key, text, known));
        if (law.inputs.empty())
          law.inputs.emplace_back(0);
        if (is_velocity() &&
            std::any_of(law.inputs.begin(), law.inputs.end(), [&](const Formula &input) {
              return input.depends_on("curvature") && model.needs_points(variable("curvature"));
            }))
          section.reject(
            key,
            "a velocity cannot use the curvature; give the Speed of Motion/Type = normal-speed");
      }
    if (laws.empty() || (is_velocity() && laws.size() > 1))
      section.reject(key,
                     is_velocity() ?
                       "a velocity has one law" :
                       "moves no boundary; write 'boundaries: formula', such as 'all: 1'");
    if (typed == nullptr || !typed->rate)
      return;

    if (model.space_dimension > model.dimension)
      root.subsection("Motion").reject(
        "Type", "a curve or a surface cannot expand by a pressure; use normal-speed, or velocity");

    pressure             = model.species.size();
    Species &own         = model.species.emplace_back();
    own.name             = model.names.back();
    own.storage          = {Formula(0), origin};
    own.reaction         = {section.parse("Rate", *typed->rate, known), section.origin("Rate")};
    own.diffusion        = {Formula(1)};
    own.diffusion_origin = own.dirichlet_origin = own.initial_value.origin = origin;
    material_speed        = Formula(-1) * variable(normal_derivative_name(own.name));
    const Formula erosion = section.parse("Erosion", typed->erosion, known);
    for (Law &law : laws)
      {
        if (model.uses(law.inputs[0], *pressure))
          section.reject(key, "the pressure depends on itself; remove it from the formula");
        own.dirichlet.push_back({law.boundaries, {law.inputs[0], origin}});
        law.inputs = {material_speed - erosion};
      }
  }
} // namespace tideline
