#include "meshes/refinement.h"

#include "meshes/deal_ii_element.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

namespace tideline
{
  namespace
  {
    template <int dim, int spacedim>
    void triangulate(const CoarseMesh &coarse, dealii::Triangulation<dim, spacedim> &triangulation)
    {
      std::vector<dealii::Point<spacedim>> vertices;
      for (const Place &vertex : coarse.vertices)
        vertices.push_back(to_point<spacedim>(vertex));
      std::vector<dealii::CellData<dim>> cells(coarse.cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        cells[c].vertices = coarse.cells[c];

      try
        {
          if (dim > 1 && coarse.shape == CellShape::hypercube)
            dealii::GridTools::consistently_order_cells(cells);
          triangulation.create_triangulation(vertices, cells, {});
        }
      catch (const dealii::ExceptionBase &)
        {
          throw InputError(coarse.origin,
                           "the cells cannot be oriented alike; mesh with simplices");
        }
    }

    /** Marks each boundary face with its patch. Its children inherit the mark. */
    template <int dim, int spacedim>
    void mark_patches(NodalMesh &mesh, dealii::Triangulation<dim, spacedim> &triangulation)
    {
      std::map<std::vector<int>, unsigned int> patches;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              Corners corners;
              for (const unsigned int v : face->vertex_indices())
                corners.push_back(face->vertex_index(v));
              std::sort(corners.begin(), corners.end());
              const std::vector<int> ids =
                mesh.coarse.boundary_ids ? mesh.coarse.boundary_ids(corners) : std::vector{0};
              face->set_boundary_id(patches.emplace(ids, patches.size()).first->second);
            }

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

    template <int dim, int spacedim>
    std::vector<Place> refine(NodalMesh &mesh, const unsigned int n_refinements)
    {
      dealii::Triangulation<dim, spacedim> triangulation;
      triangulate(mesh.coarse, triangulation);
      mark_patches(mesh, triangulation);
      triangulation.refine_global(n_refinements);

      const Element                    &element = mesh.element;
      dealii::DoFHandler<dim, spacedim> dof_handler(triangulation);
      dof_handler.distribute_dofs(*make_finite_element<dim, spacedim>(element));

      const Element                    linear(dim, element.shape, 1);
      const auto                       face_nodes = element.face_nodes();
      std::vector<std::vector<double>> weights;
      for (const Place &unit : element.unit_points)
        weights.push_back(linear.shapes(unit).values);

      std::vector<Place>                           places(dof_handler.n_dofs());
      std::vector<Place>                           corners(element.n_corners());
      std::vector<dealii::types::global_dof_index> nodes(element.n_nodes());
      mesh.cells.nodes_each = element.n_nodes();
      mesh.origins.resize(places.size());
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          cell->get_dof_indices(nodes);
          mesh.cells.nodes.insert(mesh.cells.nodes.end(), nodes.begin(), nodes.end());

          typename dealii::Triangulation<dim, spacedim>::cell_iterator ancestor = cell;
          while (ancestor->level() > 0)
            ancestor = ancestor->parent();
          for (const unsigned int v : cell->vertex_indices())
            corners[v] = to_place(cell->vertex(v));
          for (unsigned int i = 0; i < nodes.size(); ++i)
            {
              places[nodes[i]]             = interpolate(corners, weights[i]);
              mesh.origins[nodes[i]].first = ancestor->index();
            }

          for (const unsigned int f : cell->face_indices())
            if (cell->at_boundary(f))
              for (const unsigned int i : face_nodes[f])
                mesh.patches[cell->face(f)->boundary_id()].nodes.push_back(nodes[i]);
        }
      return places;
    }
  } // namespace

  std::vector<Place> refine(NodalMesh         &mesh,
                            const unsigned int space_dimension,
                            const unsigned int n_refinements)
  {
    if (mesh.element.dimension == 1)
      return space_dimension == 1 ? refine<1, 1>(mesh, n_refinements) :
                                    refine<1, 2>(mesh, n_refinements);
    if (mesh.element.dimension == 2)
      return space_dimension == 2 ? refine<2, 2>(mesh, n_refinements) :
                                    refine<2, 3>(mesh, n_refinements);
    return refine<3, 3>(mesh, n_refinements);
  }
} // namespace tideline
