#include "meshes/periodic_links.h"

#include <algorithm>
#include <optional>

namespace tideline
{
  namespace
  {
    using Twins = std::map<unsigned int, unsigned int>;

    /** A node as a blend of coarse vertices, with rounded weights. */
    using Blend = std::map<unsigned int, long>;

    /** With each vertex replaced by its twin. Nothing if one has none. */
    std::optional<Blend> blend_of(const NodalMesh   &mesh,
                                  const Element     &linear,
                                  const unsigned int node,
                                  const Twins       &twins)
    {
      const auto &[cell, unit]          = mesh.origins[node];
      const std::vector<double> weights = linear.shapes(unit).values;
      Blend                     blend;
      for (std::size_t k = 0; k < weights.size(); ++k)
        if (weights[k] > 1e-7)
          {
            const auto twin = twins.find(mesh.coarse.cells[cell][k]);
            if (twin == twins.end())
              return std::nullopt;
            blend[twin->second] += std::lround(999983 * weights[k] + 0.123);
          }
      return blend;
    }

    /** Takes the faces whose vertices all have twins out of the boundary, and returns their nodes.
     */
    std::map<Blend, unsigned int> take_faces(NodalMesh &mesh, const Twins &twins)
    {
      const Element                 linear(mesh.element.dimension, mesh.element.shape, 1);
      std::map<Blend, unsigned int> nodes;
      for (Connectivity &patch : mesh.patches)
        {
          const Connectivity all = std::exchange(patch, {patch.nodes_each, {}});
          for (std::size_t face = 0; face < all.size(); ++face)
            {
              std::map<Blend, unsigned int> own;
              for (unsigned int k = 0; k < all.nodes_each && own.size() == k; ++k)
                if (const std::optional<Blend> blend = blend_of(mesh, linear, all[face][k], twins))
                  own[*blend] = all[face][k];
              own.size() == all.nodes_each ? nodes.merge(own) : patch.append(all[face]);
            }
        }
      return nodes;
    }
  } // namespace

  void join_periodic_vertices(NodalMesh &mesh)
  {
    const auto root = [&](unsigned int node) {
      while (node != mesh.masters[node])
        node = mesh.masters[node];
      return node;
    };
    for (const Twins &twins : mesh.coarse.periodic_vertices)
      {
        Twins themselves;
        for (const auto &[vertex, twin] : twins)
          themselves[twin] = twin;
        const std::map<Blend, unsigned int> copies    = take_faces(mesh, twins),
                                            originals = take_faces(mesh, themselves);
        if (!std::equal(copies.begin(),
                        copies.end(),
                        originals.begin(),
                        originals.end(),
                        [](const auto &a, const auto &b) { return a.first == b.first; }))
          throw InputError(mesh.coarse.origin,
                           "two periodic sides do not have the same faces; mesh them alike, or set "
                           "Mesh/file/Periodic = false");
        for (const auto &[blend, node] : copies)
          mesh.masters[root(node)] = root(originals.at(blend));
      }
    for (unsigned int patch = 0;
         !mesh.coarse.periodic_vertices.empty() && patch < mesh.patches.size();
         ++patch)
      for (Boundary &boundary : mesh.labels.boundaries)
        if (mesh.patches[patch].nodes.empty())
          boundary.patches.erase(patch);
  }
} // namespace tideline
