#ifndef tideline_meshes_box_h
#define tideline_meshes_box_h

#include <tideline/meshes/mesh.h>
#include <tideline/parameters/section.h>

namespace tideline
{
  /** Grids take their shape from it, without making its cells. */
  class Box : public Mesh
  {
  public:
    Box(const Section &section, const Context &context);

    CoarseMesh create() const override;

    /** Axis a has the sides 2a and 2a + 1, which are also their ids. */
    static std::string side_name(unsigned int side);

    const std::vector<double> lower;
    const std::vector<double> upper;
    const std::vector<double> counts;
    std::vector<unsigned int> periodic_axes;

    /** The key of the counts. */
    const Origin origin;

  private:
    const Context context;
  };
} // namespace tideline

#endif
