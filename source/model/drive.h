#ifndef tideline_model_drive_h
#define tideline_model_drive_h

#include <tideline/motions/driven_motion.h>

#include "model/species.h"

namespace tideline
{
  /** How the solution moves the mesh. */
  struct Drive
  {
    struct Law
    {
      BoundaryList         boundaries;
      std::vector<Formula> inputs;
    };

    /** Parses the motion's formulas. For an expansion, it adds the pressure to the model's species.
     */
    Drive(const DrivenMotion &motion, const Section &root, Model &model);

    bool is_velocity() const { return motion.kind == DrivenMotion::Kind::velocity; }

    const DrivenMotion &motion;
    std::vector<Law>    laws;
    Origin              origin;

    /** Of an expansion: the elliptic species whose gradient, with a minus, is the material's
     * velocity. */
    std::optional<unsigned int> pressure;

    /** Of an expansion: the speed of the material along the normal, which interfaces share. */
    Formula material_speed;
  };
} // namespace tideline

#endif
