#ifndef tideline_meshes_label_ids_h
#define tideline_meshes_label_ids_h

#include "meshes/labels.h"

/** deal.II gives a cell or a face one id. These take the highest, or -1 if there is none. */
namespace tideline
{
  inline int region_id_of(const MeshLabels &labels, const unsigned int zone)
  {
    int id = -1;
    for (const Region &region : labels.regions)
      if (region.zones.count(zone) > 0)
        id = std::max(id, region.id);
    return id;
  }

  inline int boundary_id_of(const MeshLabels &labels, const unsigned int patch)
  {
    int id = -1;
    for (const Boundary &boundary : labels.boundaries)
      if (boundary.patches.count(patch) > 0)
        id = std::max(id, boundary.id);
    return id;
  }
} // namespace tideline

#endif
