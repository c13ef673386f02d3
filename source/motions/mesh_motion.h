#ifndef tideline_motions_mesh_motion_h
#define tideline_motions_mesh_motion_h

#include <tideline/motions/motion.h>

#include "meshes/nodal_mesh.h"

namespace tideline
{
  /** A motion that is defined by the mesh, and so moves only its nodes. */
  class MeshMotion : public Motion
  {
  public:
    using Motion::Motion;

    /**
     * Called once, before move(). From then on the reference points are the nodes with these
     * numbers. Throws an InputError if the mesh does not fit.
     */
    virtual void attach(const NodalMesh &mesh, const std::vector<unsigned int> &nodes) = 0;
  };
} // namespace tideline

#endif
