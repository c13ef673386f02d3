#include "meshes/mesh_tables.h"

#include <algorithm>
#include <numeric>

namespace tideline
{
  namespace
  {
    NodalMesh &owning_all(NodalMesh &mesh, const unsigned int n_nodes)
    {
      mesh.partitioner = std::make_shared<NodalMesh::Partitioner>(n_nodes);
      mesh.numbers.resize(n_nodes);
      std::iota(mesh.numbers.begin(), mesh.numbers.end(), 0);
      return mesh;
    }
  } // namespace

  unsigned int Patches::of(const CoarseMesh &coarse, const Corners &face)
  {
    const std::vector<int> ids = coarse.boundary_ids ? coarse.boundary_ids(face) : std::vector{0};
    return patches.emplace(ids, patches.size()).first->second;
  }

  void Patches::list_boundaries(NodalMesh &mesh) const
  {
    std::map<int, std::set<unsigned int>> members;
    for (const auto &[ids, patch] : patches)
      for (const int id : ids)
        members[id].insert(patch);
    for (const auto &named : mesh.coarse.boundary_names)
      members[named.first];
    for (const auto &[id, its_patches] : members)
      mesh.boundaries.push_back({id, mesh.coarse.boundary_names[id], its_patches});
    mesh.patches.assign(patches.size(), {mesh.element.face().n_nodes(), {}});
  }

  MeshTables::MeshTables(NodalMesh &mesh)
    : places(mesh.n_held())
    , mesh(mesh)
    , face_nodes(mesh.element.face_nodes())
  {
    const Element linear(mesh.element.dimension, mesh.element.shape, 1);
    for (const Place &unit : mesh.element.unit_points)
      weights.push_back(linear.shapes(unit).values);
    mesh.cells.nodes_each = mesh.element.n_nodes();
    mesh.origins.resize(mesh.n_held());
  }

  MeshTables::MeshTables(NodalMesh &mesh, const unsigned int n_nodes)
    : MeshTables(owning_all(mesh, n_nodes))
  {
    numbers.resize(n_nodes, -1);
  }

  void MeshTables::add(FineCell &cell)
  {
    for (unsigned int i = 0; i < cell.nodes.size(); ++i)
      {
        auto &node = cell.nodes[i];
        if (!numbers.empty() && numbers[node] < 0)
          numbers[node] = n_numbered++;
        node = numbers.empty() ? node : numbers[node];
        mesh.cells.nodes.push_back(node);
        places[node]             = interpolate(cell.corners, weights[i]);
        mesh.origins[node].first = cell.ancestor;
      }
    for (unsigned int f = 0; f < cell.patches.size(); ++f)
      if (cell.patches[f] >= 0)
        for (const unsigned int i : face_nodes[f])
          mesh.patches[cell.patches[f]].nodes.push_back(cell.nodes[i]);
  }

  std::vector<Place> take_as_given(NodalMesh &mesh)
  {
    const std::vector<Corners> &cells      = mesh.coarse.cells;
    const std::vector<Corners>  face_nodes = mesh.element.face_nodes();
    const auto                  corners_of = [&](const std::size_t face, const auto corners) {
      const Corners &nodes = face_nodes[face % face_nodes.size()];
      std::sort(corners,
                std::transform(nodes.begin(), nodes.end(), corners, [&](const unsigned int i) {
                  return cells[face / face_nodes.size()][i];
                }));
    };
    std::vector<std::pair<std::array<unsigned int, 3>, unsigned int>> faces(cells.size() *
                                                                            face_nodes.size());
    for (unsigned int face = 0; face < faces.size(); ++face)
      corners_of(faces[face].second = face, faces[face].first.begin());
    std::sort(faces.begin(), faces.end());
    std::vector<int> patch_of_face(faces.size(), 0);
    for (std::size_t i = 1; i < faces.size(); ++i)
      if (faces[i].first == faces[i - 1].first)
        patch_of_face[faces[i].second] = patch_of_face[faces[i - 1].second] = -1;

    Patches patches;
    Corners corners(mesh.element.dimension);
    for (std::size_t face = 0; face < faces.size(); ++face)
      if (patch_of_face[face] == 0)
        {
          corners_of(face, corners.begin());
          patch_of_face[face] = int(patches.of(mesh.coarse, corners));
        }
    patches.list_boundaries(mesh);

    MeshTables tables(mesh, mesh.coarse.vertices.size());
    for (FineCell fine; fine.ancestor < cells.size(); ++fine.ancestor)
      {
        fine.nodes.assign(cells[fine.ancestor].begin(), cells[fine.ancestor].end());
        fine.corners.clear();
        for (const unsigned int vertex : cells[fine.ancestor])
          fine.corners.push_back(mesh.coarse.vertices[vertex]);
        const int *const first = &patch_of_face[fine.ancestor * face_nodes.size()];
        fine.patches.assign(first, first + face_nodes.size());
        tables.add(fine);
      }
    return std::move(tables.places);
  }
} // namespace tideline
