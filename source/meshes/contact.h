#ifndef tideline_meshes_contact_h
#define tideline_meshes_contact_h

#include "meshes/validation.h"

#include <optional>

namespace tideline
{
  /**
   * A place at which two outer faces lie on each other: pieces that were meshed apart, a crack, or
   * a hanging node. Nothing passes there.
   */
  std::optional<Place> find_unjoined_faces(const CoarseMesh &mesh,
                                           unsigned int      dimension,
                                           const OuterFaces &is_outer);
} // namespace tideline

#endif
