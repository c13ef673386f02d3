#include "meshes/nodal_mesh.h"

#include "base/scramble.h"
#include "meshes/curve_refinement.h"
#include "meshes/mesh_tables.h"
#include "meshes/periodic_links.h"
#include "meshes/refinement.h"
#include "meshes/validation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tideline
{
  namespace
  {
    /** How far the curved edges of `shape` push a point of a cell. */
    Place bulge_at(const CoarseMesh &shape, const Corners &cell, const std::vector<double> &weights)
    {
      Place sum;
      for (std::size_t i = 0; i < cell.size(); ++i)
        for (std::size_t j = 0; j < cell.size(); ++j)
          if (const auto edge = shape.bulges.find({cell[i], cell[j]});
              edge != shape.bulges.end() && weights[i] * weights[j] > 1e-14)
            sum += 4 * weights[i] * weights[j] /
                   (shape.shape == CellShape::simplex ? 1 : weights[i] + weights[j]) * edge->second;
      return sum;
    }

    void set_place(Points &points, const std::size_t i, const Place &place)
    {
      for (unsigned int axis = 0; axis < points.dimension(); ++axis)
        points[axis][i] = place[axis];
    }

    /** Takes a side out of the boundary, and returns its nodes in an order that its twin shares. */
    std::vector<unsigned int> take_side(NodalMesh &mesh, const int id)
    {
      std::set<unsigned int> on_side;
      for (Boundary &boundary : mesh.labels.boundaries)
        if (boundary.id == id)
          for (const unsigned int patch : std::exchange(boundary.patches, {}))
            for (const unsigned int node : std::exchange(mesh.patches[patch].nodes, {}))
              on_side.insert(node);

      Place rounding;
      for (unsigned int d = 0; d < mesh.element.dimension; ++d)
        {
          const auto [low, high] =
            std::minmax_element(mesh.nodes[d], mesh.nodes[d] + mesh.nodes.size());
          rounding[d] = 1e-9 * (*high - *low);
        }
      std::vector<unsigned int> nodes(on_side.begin(), on_side.end());
      std::sort(nodes.begin(), nodes.end(), [&](const unsigned int a, const unsigned int b) {
        for (unsigned int d = 0; d < mesh.element.dimension; ++d)
          if (std::abs(mesh.nodes[d][a] - mesh.nodes[d][b]) > rounding[d])
            return mesh.nodes[d][a] < mesh.nodes[d][b];
        return false;
      });
      return nodes;
    }

    /** Gives each node on the upper side the master of its twin on the lower. */
    void join_sides(NodalMesh &mesh, const unsigned int axis)
    {
      const std::vector<unsigned int> lower = take_side(mesh, 2 * static_cast<int>(axis));
      const std::vector<unsigned int> upper = take_side(mesh, 2 * static_cast<int>(axis) + 1);
      if (lower.size() != upper.size())
        throw InputError(mesh.coarse.origin,
                         "the two periodic sides have different numbers of nodes; mesh them alike");
      for (std::size_t i = 0; i < upper.size(); ++i)
        mesh.masters[upper[i]] = lower[i];
    }
  } // namespace

  Place place_of(const Points &points, const std::size_t i)
  {
    Place place;
    for (unsigned int axis = 0; axis < points.dimension(); ++axis)
      place[axis] = points[axis][i];
    return place;
  }

  NodalMesh make_nodal_mesh(CoarseMesh         coarse,
                            const Element     &element,
                            const unsigned int space_dimension,
                            const unsigned int n_refinements,
                            MPI_Comm           communicator)
  {
    NodalMesh mesh{element};
    mesh.coarse = std::move(coarse);
    const OuterFaces is_outer =
      validate_and_orient(mesh.coarse, element.dimension, space_dimension);
    const bool stays = n_refinements == 0 && element.is_linear_simplex() &&
                       element.dimension == space_dimension && space_dimension > 1;
    const std::vector<Place> straight =
      stays ? take_as_given(mesh, is_outer) :
      element.dimension == 1 && (space_dimension == 3 || is_branched(mesh.coarse)) ?
              refine_curve(mesh, is_outer, n_refinements) :
              refine(mesh, space_dimension, n_refinements, communicator);

    const Element linear(element.dimension, element.shape, 1);
    mesh.nodes = Points(space_dimension, straight.size());
    for (std::size_t node = 0; node < straight.size(); ++node)
      {
        auto &[index, unit]     = mesh.origins[node];
        const Corners     &cell = mesh.coarse.cells[index];
        std::vector<Place> corners;
        for (const unsigned int vertex : cell)
          corners.push_back(mesh.coarse.vertices[vertex]);
        unit = linear.pull_back(corners, straight[node]);

        Place place = mesh.coarse.curve ? mesh.coarse.curve(straight[node]) : straight[node];
        if (!mesh.coarse.bulges.empty())
          place += bulge_at(mesh.coarse, cell, linear.shapes(unit).values);
        set_place(mesh.nodes, node, place);
      }

    mesh.masters.resize(straight.size());
    std::iota(mesh.masters.begin(), mesh.masters.end(), 0);
    for (const unsigned int axis : mesh.coarse.periodic_axes)
      join_sides(mesh, axis);
    join_periodic_vertices(mesh);
    for (unsigned int &master : mesh.masters)
      while (master != mesh.masters[master])
        master = mesh.masters[master];
    return mesh;
  }

  std::size_t NodalMesh::n_whole_cells() const
  {
    std::size_t n = 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      n += owns(cells[cell][0]) ? 1 : 0;
    return dealii::Utilities::MPI::sum(n, partitioner->get_mpi_communicator());
  }

  std::uint64_t NodalMesh::connectivity_digest() const
  {
    // Sums, so that the order of cells and of their nodes does not count.
    const auto digest = [&](const Connectivity &elements) {
      std::uint64_t all = 0;
      for (std::size_t i = 0; i < elements.size(); ++i)
        if (owns(elements[i][0]))
          all += scramble(std::accumulate(elements[i],
                                          elements[i] + elements.nodes_each,
                                          std::uint64_t(0),
                                          [&](const std::uint64_t sum, const unsigned int node) {
                                            return sum + scramble(numbers[node]);
                                          }));
      return all;
    };
    std::uint64_t all = digest(cells);
    for (const Boundary &boundary : labels.boundaries)
      {
        std::uint64_t label = scramble(boundary.id);
        for (const unsigned char letter : boundary.name)
          label = scramble(label + letter);
        for (const unsigned int patch : boundary.patches)
          all += digest(patches[patch]) * (label | 1);
      }
    return dealii::Utilities::MPI::sum(all, partitioner->get_mpi_communicator());
  }

  Points NodalMesh::displacements_to(const CoarseMesh &other) const
  {
    const Element linear(element.dimension, element.shape, 1);
    Points        result(nodes.dimension(), nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        const Corners            &cell    = coarse.cells[origins[node].first];
        const std::vector<double> weights = linear.shapes(origins[node].second).values;
        Place shift = bulge_at(other, cell, weights) - bulge_at(coarse, cell, weights);
        for (std::size_t i = 0; i < cell.size(); ++i)
          shift += weights[i] * (other.vertices[cell[i]] - coarse.vertices[cell[i]]);
        set_place(result, node, shift);
      }
    return result;
  }
} // namespace tideline
