#include <tideline/motions/motion.h>
#include <tideline/parameters/registry.h>

#include <cmath>

class Twist : public tideline::Motion
{
public:
  Twist(const tideline::Section &section, const Context &context)
    : Motion(context)
    , rate(section.real("Rate", "1", "This is the angular speed at the origin."))
    , radius(section.real("Radius",
                          "1",
                          "The circle of this radius stays where it is.",
                          tideline::Section::positive))
  {}

  void move(double t, const tideline::Points &X, tideline::Points &x) const override
  {
    if (X.dimension() < 2)
      throw tideline::RunError("twist needs two axes; set Dimension to 2 or 3");
    x = X;
    for (std::size_t i = 0; i < X.size(); ++i)
      {
        const double angle = rate * t * (1 - std::pow(std::hypot(X[0][i], X[1][i]) / radius, 2));
        x[0][i]            = std::cos(angle) * X[0][i] - std::sin(angle) * X[1][i];
        x[1][i]            = std::sin(angle) * X[0][i] + std::cos(angle) * X[1][i];
      }
  }

private:
  const double rate, radius;
};

const tideline::Registration<tideline::Motion, Twist> twist("twist", "Turns a disc's inside.");
