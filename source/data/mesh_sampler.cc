#include "data/field.h"
#include "meshes/files/cutting.h"
#include "meshes/point_locator.h"

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    /** The cells of the highest dimension that have values. A species may live on only some. */
    std::vector<files::RawMesh::Cell> cells_with_values(files::RawMesh &mesh)
    {
      const bool on_cells = mesh.node_values.empty();
      mesh.node_values.resize(on_cells ? 0 : mesh.nodes.size(), NAN);
      std::array<std::vector<files::RawMesh::Cell>, 4> by_dimension;
      for (const files::RawMesh::Cell &cell : mesh.cells)
        if (const std::size_t n =
              cell.n_corners + (cell.is_quadratic ? topology(cell.shape).edges.size() / 2 : 0);
            on_cells ? cell.number < mesh.cell_values.size() &&
                         std::isfinite(mesh.cell_values[cell.number]) :
                       std::all_of(mesh.nodes_of(cell),
                                   mesh.nodes_of(cell) + n,
                                   [&](const unsigned int node) {
                                     return std::isfinite(mesh.node_values[node]);
                                   }))
          by_dimension[cell.dimension()].push_back(cell);
      for (unsigned int dimension = 3; dimension > 0; --dimension)
        if (!by_dimension[dimension].empty())
          return by_dimension[dimension];
      throw files::MeshFault("has no cell on which that array has values; save it with its cells");
    }

    class MeshSampler : public Sampler
    {
    public:
      MeshSampler(files::RawMesh mesh, const unsigned int space_dimension)
        : on_cells(mesh.node_values.empty())
      {
        mesh.cells = cells_with_values(mesh);
        if (mesh.dimension() > space_dimension)
          throw files::MeshFault("has cells of more dimensions than the space; save a slice of it");
        cut_into_simplices(mesh);
        dimension = space_dimension;
        positions = Points(dimension, mesh.nodes.size());
        for (unsigned int axis = 0; axis < dimension; ++axis)
          {
            std::transform(mesh.nodes.begin(),
                           mesh.nodes.end(),
                           positions[axis],
                           [&](const Place &node) { return node[axis]; });
            digest = digest_of(positions[axis], positions.size(), digest);
          }

        // deal.II and VTK order the edges of simplices alike.
        const bool is_quadratic =
          std::all_of(mesh.cells.begin(), mesh.cells.end(), [](const files::RawMesh::Cell &cell) {
            return cell.is_quadratic;
          });
        const Element element(mesh.dimension(), CellShape::simplex, is_quadratic ? 2 : 1);
        cells  = {element.n_nodes(), {}};
        values = std::move(mesh.node_values);
        for (const files::RawMesh::Cell &cell : mesh.cells)
          {
            cells.append(mesh.nodes_of(cell));
            if (on_cells)
              values.push_back(mesh.cell_values[cell.number]);
            sizes.push_back((place_of(positions, mesh.nodes_of(cell)[0]) -
                             place_of(positions, mesh.nodes_of(cell)[1]))
                              .norm());
            spacing += sizes.back() / double(mesh.cells.size());
            whole = widened(whole, sizes.size() - 1);
          }
        digest = digest_of(values.data(), values.size(), digest);
        locator.emplace(element, cells, positions);
      }

      Sample at(const Place &place) const override
      {
        const PointLocator::Seat &seat     = locator->find(place);
        const double              distance = seat.distance / sizes[seat.cell];
        if (on_cells)
          return {values[seat.cell], distance};

        // A curved boundary lies a little outside straight cells, so values go on a little, too.
        const Interval own   = widened({HUGE_VAL, -HUGE_VAL}, seat.cell);
        const double   value = seat.value(values.data());
        if (distance < 0.1)
          return {std::clamp(value,
                             cells.nodes_each > dimension + 1 ? -HUGE_VAL : whole.low,
                             cells.nodes_each > dimension + 1 ? HUGE_VAL : whole.high),
                  distance};
        return {
          std::clamp(locator->find(locator->nearest_in(seat.cell, place)).value(values.data()),
                     own.low,
                     own.high),
          distance};
      }

      Interval range(const Place &low, const Place &high) const override
      {
        // The nearest cells stand in for places outside.
        if (!((high - low).norm() < 30 * spacing))
          return whole;
        Interval result = widened({HUGE_VAL, -HUGE_VAL}, locator->find((low + high) / 2).cell);
        for (const std::size_t cell : locator->cells_near(low, high))
          result = widened(result, cell);
        return result;
      }

    private:
      Interval widened(Interval range, const std::size_t cell) const
      {
        for (unsigned int k = 0; k < cells.nodes_each; ++k)
          {
            const double value = values[on_cells ? cell : cells[cell][k]];
            range              = {std::min(range.low, value), std::max(range.high, value)};
          }
        return range;
      }

      const bool                  on_cells;
      Points                      positions;
      Connectivity                cells;
      std::vector<double>         values, sizes;
      Interval                    whole{HUGE_VAL, -HUGE_VAL};
      std::optional<PointLocator> locator;
    };
  } // namespace

  std::unique_ptr<Sampler> sample_mesh(files::RawMesh mesh, const unsigned int space_dimension)
  {
    return std::make_unique<MeshSampler>(std::move(mesh), space_dimension);
  }
} // namespace tideline::data
