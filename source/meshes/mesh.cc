#include <tideline/meshes/mesh.h>

namespace tideline
{
  Place to_place(const std::vector<double> &coordinates)
  {
    Place place;
    for (unsigned int axis = 0; axis < coordinates.size(); ++axis)
      place[axis] = coordinates[axis];
    return place;
  }

  void Mesh::Context::require_codimension(const unsigned int codimension) const
  {
    if (space_dimension == dimension + codimension)
      return;
    if (codimension == 0)
      throw InputError(origin,
                       "this mesh is flat; remove Space dimension, and bend it "
                       "with a motion or a mesh file");
    throw InputError(origin,
                     "this mesh is a curve or a surface; set Space dimension "
                     "to one more than Dimension");
  }
} // namespace tideline
