#include <tideline/meshes/mesh.h>
#include <tideline/parameters/registry.h>

using namespace tideline;

/** A piece of the annulus between the radii 1 and 2: one cell in (r, angle), which is then bent. */
class Sector : public Mesh
{
public:
  Sector(const Section &section, const Context &context)
    : context(context)
    , angle(section.real("Angle",
                         "pi/2",
                         "The two straight sides meet at this angle, in radians.",
                         Section::positive))
  {}

  CoarseMesh create() const override
  {
    if (context.dimension != 2)
      throw InputError(context.origin, "a sector has two dimensions; set Dimension = 2");

    CoarseMesh mesh;
    mesh.shape    = CellShape::hypercube;
    mesh.vertices = {
      to_place({1, 0}), to_place({2, 0}), to_place({1, angle}), to_place({2, angle})};
    mesh.cells = {{0, 1, 2, 3}};
    mesh.curve = [](const Place &p) { return p[0] * to_place({std::cos(p[1]), std::sin(p[1])}); };

    mesh.boundary_names = {{0, "inner"}, {1, "outer"}, {2, "sides"}};
    mesh.boundary_ids   = [](const Corners &face) {
      return std::vector{face == Corners{0, 2} ? 0 : face == Corners{1, 3} ? 1 : 2};
    };
    return mesh;
  }

private:
  const Context context;
  const double  angle;
};

const Registration<Mesh, Sector> sector("sector", "A piece of an annulus.");
