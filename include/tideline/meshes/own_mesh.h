#ifndef tideline_meshes_own_mesh_h
#define tideline_meshes_own_mesh_h

#include <tideline/meshes/mesh.h>

namespace tideline
{
  /** A mesh that a program gives to a Simulation. It sets the two keys for the dimensions. */
  struct OwnMesh : CoarseMesh
  {
    unsigned int dimension       = 2;
    unsigned int space_dimension = 2;
  };
} // namespace tideline

#endif
