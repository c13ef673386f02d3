#ifndef tideline_motions_typed_drive_h
#define tideline_motions_typed_drive_h

#include <tideline/motions/driven_motion.h>
#include <tideline/parameters/section.h>

namespace tideline
{
  /** A driven motion whose inputs are the velocity or the speed, as a key gives them. */
  class TypedDrive : public DrivenMotion
  {
  public:
    /** Which of the three it is. */
    enum class Key
    {
      velocity,
      speed,
      pressure
    };

    TypedDrive(const Section &section, const Context &context, Key key);

    void evaluate(const Points &inputs, Points &results) const override { results = inputs; }

    const Section     section;
    const std::string key;

    /** Of an expansion, whose laws give the pressure in place of the speed. */
    std::optional<std::string> rate;
    std::string                erosion;
  };
} // namespace tideline

#endif
