#include "meshes/files/welding.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    double welding_distance(const RawMesh &mesh)
    {
      double shortest = HUGE_VAL;
      for (const RawMesh::Cell &cell : mesh.cells)
        for (unsigned int k = 0; k < cell.n_corners; ++k)
          if (const double square = (mesh.nodes[mesh.nodes_of(cell)[k]] -
                                     mesh.nodes[mesh.nodes_of(cell)[(k + 1) % cell.n_corners]])
                                      .norm_square();
              square > 0)
            shortest = std::min(shortest, square);
      return std::isfinite(shortest) ? 1e-3 * std::sqrt(shortest) : 0;
    }

    /** For each node the lowest one near it, which moves to the same place in every order of the
     * nodes. */
    std::vector<unsigned int> find_twins(std::vector<Place> &nodes, const double near)
    {
      // Nodes that are near each other are so along any line. No lattice runs along this one.
      const Place                                  line({0.5412, 0.7193, 0.4355});
      std::vector<std::pair<double, unsigned int>> order;
      for (const Place &node : nodes)
        order.emplace_back(line * node, order.size());
      std::sort(order.begin(), order.end());

      std::vector<unsigned int> leaders(nodes.size()), lowest(nodes.size(), -1);
      for (std::size_t i = 0; i < order.size(); ++i)
        {
          const unsigned int node = order[i].second;
          leaders[node]           = node;
          for (std::size_t j = i;
               leaders[node] == node && j-- > 0 && order[i].first - order[j].first <= near;)
            if ((nodes[node] - nodes[order[j].second]).norm() <= near)
              leaders[node] = leaders[order[j].second];
          lowest[leaders[node]] = std::min(lowest[leaders[node]], node);
        }
      for (unsigned int &leader : leaders)
        {
          nodes[lowest[leader]] = nodes[leader];
          leader                = lowest[leader];
        }
      return leaders;
    }
  } // namespace

  void weld(RawMesh &mesh)
  {
    const std::vector<unsigned int> twins = find_twins(mesh.nodes, welding_distance(mesh));
    for (unsigned int &node : mesh.connectivity)
      node = twins[node];
  }

  void add_groups(RawMesh &mesh, const RawMesh &other)
  {
    std::vector<Place> both = mesh.nodes;
    both.insert(both.end(), other.nodes.begin(), other.nodes.end());
    const std::vector<unsigned int> twins = find_twins(both, welding_distance(mesh));
    const auto                      own   = [&](const unsigned int node) {
      if (const Place &at = other.nodes[node]; twins[mesh.nodes.size() + node] >= mesh.nodes.size())
        throw MeshFault(fmt::format(
          "has a node at ({:.4g}, {:.4g}, {:.4g}) that the mesh lacks; save both from one mesh",
          at[0],
          at[1],
          at[2]));
      return twins[mesh.nodes.size() + node];
    };

    const std::size_t n_before = mesh.cells.size();
    for (const RawMesh::Cell &cell : other.cells)
      if (Corners corners(other.nodes_of(cell), other.nodes_of(cell) + cell.n_corners);
          cell.group != RawMesh::no_group)
        {
          std::transform(corners.begin(), corners.end(), corners.begin(), own);
          mesh.add({cell.shape, cell.n_corners}, corners.data(), cell.group);
        }
    if (mesh.cells.size() == n_before && other.node_groups.empty())
      throw MeshFault("has no groups; if an array holds them, name it in Group array");
    for (const auto &[id, nodes] : other.node_groups)
      for (const unsigned int node : nodes)
        mesh.node_groups[id].insert(own(node));
    mesh.group_names.insert(other.group_names.begin(), other.group_names.end());
  }
} // namespace tideline::files
