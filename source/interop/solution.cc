#include <tideline/interop/solution.h>

#include "base/text.h"
#include "discretizations/discretization.h"
#include "meshes/deal_ii_element.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/grid/grid_tools.h>

#include <fmt/format.h>

namespace tideline
{
  template <int dim, int spacedim>
  struct Solution<dim, spacedim>::Implementation
  {
    Implementation(const Evaluator &evaluator, const State &state, const std::string &species)
    {
      const WholeField field =
        dynamic_cast<const Discretization &>(evaluator).gather(state, species);
      if (field.element.dimension != dim || field.space_dimension != spacedim)
        throw RunError(fmt::format("{} has other dimensions; ask for a Solution<{}, {}>",
                                   quote(species),
                                   field.element.dimension,
                                   field.space_dimension));
      triangulate(field);

      const auto fe = make_finite_element<dim, spacedim>(field.element);
      scalars.reinit(triangulation);
      scalars.distribute_dofs(*fe);
      coordinates.reinit(triangulation);
      coordinates.distribute_dofs(dealii::FESystem<dim, spacedim>(*fe, spacedim));
      copy_nodes(field);

      // VectorTools are quicker and surer with the usual mapping, where that suffices.
      if (field.element.degree == 1)
        mapping = fe->reference_cell().template get_default_mapping<dim, spacedim>(1);
      else
        mapping = std::make_unique<dealii::MappingFEField<dim, spacedim>>(coordinates, positions);
    }

    void triangulate(const WholeField &field)
    {
      std::map<unsigned int, unsigned int> vertex_of_node;
      std::vector<dealii::Point<spacedim>> vertices;
      std::vector<dealii::CellData<dim>>   cells;
      for (const WholeField::Cell &given : field.cells)
        {
          dealii::CellData<dim> &cell = cells.emplace_back(field.element.n_corners());
          cell.material_id            = std::max(given.region_id, 0);
          for (unsigned int v = 0; v < field.element.n_corners(); ++v)
            {
              const auto [entry, is_new] = vertex_of_node.emplace(given.nodes[v], vertices.size());
              if (is_new)
                {
                  vertices.push_back(to_point<spacedim>(given.positions[v]));
                  node_of_vertex.push_back(given.nodes[v]);
                }
              cell.vertices[v] = entry->second;
            }
        }
      if (dim > 1 && field.element.shape == CellShape::hypercube)
        dealii::GridTools::consistently_order_cells(cells);
      triangulation.create_triangulation(vertices, cells, {});

      for (const auto &cell : triangulation.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              Corners corners;
              for (const unsigned int v : face->vertex_indices())
                corners.push_back(node_of_vertex[face->vertex_index(v)]);
              std::sort(corners.begin(), corners.end());
              const auto id = field.boundary_ids.find(corners);
              face->set_boundary_id(id == field.boundary_ids.end() ? 0 : id->second);
            }
    }

    /** For each node of a cell that deal.II has turned, its number before that. */
    static Corners match_nodes(const Element &element, const Corners &old_corners)
    {
      const Element      linear(dim, element.shape, 1);
      std::vector<Place> corners;
      for (const unsigned int corner : old_corners)
        corners.push_back(element.unit_points[corner]);
      Corners old_nodes;
      for (const Place &unit : element.unit_points)
        old_nodes.push_back(element.node_at(interpolate(corners, linear.shapes(unit).values)));
      return old_nodes;
    }

    void copy_nodes(const WholeField &field)
    {
      values.reinit(scalars.n_dofs());
      positions.reinit(coordinates.n_dofs());
      std::map<Corners, Corners>                   turns;
      std::vector<dealii::types::global_dof_index> of_values(field.element.n_nodes()),
        of_positions(spacedim * of_values.size());
      for (auto cell = scalars.begin_active(), twin = coordinates.begin_active();
           cell != scalars.end();
           ++cell, ++twin)
        {
          const WholeField::Cell &given = field.cells[cell->active_cell_index()];
          Corners                 old_corners;
          for (const unsigned int v : cell->vertex_indices())
            old_corners.push_back(std::find(given.nodes.begin(),
                                            given.nodes.end(),
                                            node_of_vertex[cell->vertex_index(v)]) -
                                  given.nodes.begin());
          Corners &old_nodes = turns[old_corners];
          if (old_nodes.empty())
            old_nodes = match_nodes(field.element, old_corners);

          cell->get_dof_indices(of_values);
          twin->get_dof_indices(of_positions);
          for (unsigned int k = 0; k < of_positions.size(); ++k)
            {
              const auto [axis, node]    = twin->get_fe().system_to_component_index(k);
              positions[of_positions[k]] = given.positions[old_nodes[node]][axis];
              values[of_values[node]]    = given.values[old_nodes[node]];
            }
        }
    }

    dealii::Triangulation<dim, spacedim> triangulation;
    std::vector<unsigned int>            node_of_vertex;
    dealii::DoFHandler<dim, spacedim>    scalars, coordinates;
    dealii::Vector<double>               values, positions;

    std::unique_ptr<dealii::Mapping<dim, spacedim>> mapping;
  };

  template <int dim, int spacedim>
  Solution<dim, spacedim>::Solution(const Simulation &simulation, const std::string &species)
    : implementation(
        std::make_unique<Implementation>(simulation.evaluator(), simulation.state(), species))
  {}

  template <int dim, int spacedim>
  Solution<dim, spacedim>::Solution(const Run &run, const State &state, const std::string &species)
    : implementation(std::make_unique<Implementation>(run.evaluator, state, species))
  {}

  template <int dim, int spacedim>
  Solution<dim, spacedim>::Solution(Solution &&other) noexcept = default;

  template <int dim, int spacedim>
  Solution<dim, spacedim>::~Solution() = default;

  template <int dim, int spacedim>
  const dealii::DoFHandler<dim, spacedim> &Solution<dim, spacedim>::dof_handler() const
  {
    return implementation->scalars;
  }

  template <int dim, int spacedim>
  const dealii::Vector<double> &Solution<dim, spacedim>::vector() const
  {
    return implementation->values;
  }

  template <int dim, int spacedim>
  const dealii::Mapping<dim, spacedim> &Solution<dim, spacedim>::mapping() const
  {
    return *implementation->mapping;
  }

  template class Solution<1, 1>;
  template class Solution<1, 2>;
  template class Solution<2, 2>;
  template class Solution<2, 3>;
  template class Solution<3, 3>;
} // namespace tideline
