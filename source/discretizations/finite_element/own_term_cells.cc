#include "discretizations/finite_element/own_term_cells.h"

#include "meshes/label_ids.h"
#include "model/own_terms.h"

namespace tideline::finite_element
{
  std::vector<OwnTermCell> find_own_term_cells(const OwnPlace  &place,
                                               const LocalMesh &mesh,
                                               const NodalMesh &given)
  {
    // An interface may be where two periodic sides meet.
    using Face                             = std::multiset<unsigned int>;
    const unsigned int           n_corners = mesh.element.face().n_corners();
    std::map<Face, unsigned int> patch_of_face;
    for (const auto &[patch, zone] : place.sides)
      for (std::size_t face = 0; face < given.patches[patch].size(); ++face)
        {
          Face corners;
          for (unsigned int k = 0; k < n_corners; ++k)
            corners.insert(given.masters[given.patches[patch][face][k]]);
          patch_of_face[corners] = patch;
        }

    const std::vector<Corners> face_nodes = mesh.element.face_nodes();
    std::vector<OwnTermCell>   cells;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        const unsigned int zone = mesh.zones[cell];
        if (place.cells.location.labels.count(zone) == 0)
          continue;
        if (place.sides.empty())
          cells.push_back({cell, region_id_of(mesh.labels, zone)});
        for (unsigned int f = 0; !place.sides.empty() && f < face_nodes.size(); ++f)
          {
            Face corners;
            for (unsigned int k = 0; k < n_corners; ++k)
              corners.insert(given.masters[mesh.given_nodes[mesh.cells[cell][face_nodes[f][k]]]]);
            if (const auto patch = patch_of_face.find(corners);
                patch != patch_of_face.end() && place.sides.at(patch->second) == zone)
              cells.push_back({cell,
                               region_id_of(mesh.labels, zone),
                               f,
                               boundary_id_of(mesh.labels, patch->second)});
          }
      }
    return cells;
  }
} // namespace tideline::finite_element
