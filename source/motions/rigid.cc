#include <tideline/parameters/registry.h>

#include "formula/compose.h"
#include "motions/formula_motion.h"
#include <tideline/meshes/mesh.h>

namespace tideline
{
  namespace
  {
    class Rigid : public FormulaMotion
    {
    public:
      Rigid(const Section &section, const Context &context)
        : FormulaMotion(context, read(section, context.space_dimension))
      {}

    private:
      static std::vector<Formula> read(const Section &section, const unsigned int n_axes)
      {
        std::vector<Formula> position = section.formulas(
          "Translation",
          for_each_axis("0", n_axes),
          n_axes,
          {"t"},
          "After the rotation, the mesh is shifted by these formulas of t, separated by ';'.");
        const Formula angle =
          n_axes > 1 ?
            section.formula("Angle",
                            "0",
                            {"t"},
                            "The mesh turns counter-clockwise by this formula of t, in radians.") :
            Formula(0);
        const Place center =
          n_axes > 1 ?
            to_place(section.point(
              "Center", "0", n_axes, "The axis of rotation passes through this point.")) :
            Place();
        Place axis = to_place(
          n_axes > 2 ?
            section.point("Axis", "0, 0, 1", 3, "The axis of rotation has this direction.") :
            std::vector{0., 0., 1.});
        if (axis.norm() == 0)
          section.reject("Axis", "has no direction; give a vector that is not zero");
        axis /= axis.norm();

        // Rodrigues's formula, column by column.
        for (unsigned int j = 0; j < n_axes; ++j)
          {
            Place unit;
            unit[j] = 1;
            for (unsigned int i = 0; i < n_axes; ++i)
              position[i] = compose("sum + c*e + (X - c)*(along + (e - along)*cos(angle) + "
                                    "across*sin(angle))",
                                    {{"sum", position[i]},
                                     {"X", variable(reference_name(j))},
                                     {"c", Formula(center[j])},
                                     {"e", Formula(unit[i])},
                                     {"angle", angle},
                                     {"along", Formula(axis[i] * axis[j])},
                                     {"across", Formula(cross_product_3d(axis, unit)[i])}});
          }
        return position;
      }
    };

    const Registration<Motion, Rigid> rigid("rigid", "A rotation and a translation.");
  } // namespace
} // namespace tideline
