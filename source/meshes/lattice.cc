#include "meshes/lattice.h"

#include "base/memory.h"

#include <algorithm>
#include <cmath>

namespace tideline
{
  namespace
  {
    /** Adds the cube whose lowest vertex is `first`. */
    void add_cube(CoarseMesh &mesh, const unsigned int first, std::vector<unsigned int> strides)
    {
      if (mesh.shape == CellShape::hypercube)
        {
          Corners &cell = mesh.cells.emplace_back(1, first);
          for (const unsigned int stride : strides)
            for (std::size_t i = 0, n = cell.size(); i < n; ++i)
              cell.push_back(cell[i] + stride);
          return;
        }

      // Each order of the axes gives a path across the cube, and so a simplex.
      do
        {
          Corners &cell = mesh.cells.emplace_back(1, first);
          for (const unsigned int stride : strides)
            cell.push_back(cell.back() + stride);
      } while (std::next_permutation(strides.begin(), strides.end()));
    }
  } // namespace

  CoarseMesh make_lattice(const std::vector<double> &counts,
                          const CellShape            shape,
                          const Origin              &origin)
  {
    double n_cells = 1;
    for (unsigned int axis = 0; axis < counts.size(); ++axis)
      n_cells *= counts[axis] * (shape == CellShape::simplex ? axis + 1 : 1);
    check_memory(n_cells, min_bytes_per_cell, origin);

    std::vector<unsigned int> strides;
    unsigned int              n_vertices = 1;
    for (const double count : counts)
      {
        strides.push_back(n_vertices);
        n_vertices *= static_cast<unsigned int>(count) + 1;
      }

    CoarseMesh mesh;
    mesh.shape  = shape;
    mesh.origin = origin;
    for (unsigned int vertex = 0; vertex < n_vertices; ++vertex)
      {
        Place &place       = mesh.vertices.emplace_back();
        bool   starts_cube = true;
        for (unsigned int axis = 0; axis < counts.size(); ++axis)
          {
            place[axis] = vertex / strides[axis] % (static_cast<unsigned int>(counts[axis]) + 1);
            starts_cube = starts_cube && place[axis] < counts[axis];
          }
        if (starts_cube)
          add_cube(mesh, vertex, strides);
      }
    return mesh;
  }

  bool is_count(const double value)
  {
    return value >= 1 && value == std::floor(value);
  }

  std::vector<unsigned int> drop_unused_vertices(CoarseMesh &mesh)
  {
    const unsigned int        unused = -1;
    std::vector<unsigned int> new_index(mesh.vertices.size(), unused);
    for (const Corners &cell : mesh.cells)
      for (const unsigned int vertex : cell)
        new_index[vertex] = 0;

    unsigned int n_used = 0;
    for (unsigned int vertex = 0; vertex < new_index.size(); ++vertex)
      if (new_index[vertex] != unused)
        {
          mesh.vertices[n_used] = mesh.vertices[vertex];
          new_index[vertex]     = n_used++;
        }
    mesh.vertices.resize(n_used);

    for (Corners &cell : mesh.cells)
      for (unsigned int &vertex : cell)
        vertex = new_index[vertex];
    return new_index;
  }
} // namespace tideline
