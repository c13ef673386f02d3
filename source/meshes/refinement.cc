#include "meshes/refinement.h"

#include "meshes/deal_ii_element.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

#include <numeric>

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

    template <typename Iterator>
    Corners sorted_corners(const Iterator &face)
    {
      Corners corners;
      for (const unsigned int v : face->vertex_indices())
        corners.push_back(face->vertex_index(v));
      std::sort(corners.begin(), corners.end());
      return corners;
    }

    template <typename Iterator>
    int coarse_index(Iterator cell)
    {
      while (cell->level() > 0)
        cell = cell->parent();
      return cell->index();
    }

    /**
     * deal.II 9.4 cuts the octahedron inside a tetrahedron from edge (0, 2) to edge (1, 3), however
     * long that is. Cells then flatten with each refinement, which costs half an order. So this
     * makes the active cells the coarse ones, turned so that the cut is the shortest of the three.
     * `ancestors` follows the coarse cells.
     */
    void turn_tetrahedra(dealii::Triangulation<3>  &triangulation,
                         std::vector<unsigned int> &ancestors)
    {
      CoarseMesh                                    turned;
      std::map<Corners, dealii::types::boundary_id> patches;
      std::vector<unsigned int>                     new_ancestors;
      turned.vertices.assign(triangulation.get_vertices().begin(),
                             triangulation.get_vertices().end());
      for (const auto &cell : triangulation.active_cell_iterators())
        {
          // Rotating three corners keeps the orientation.
          const auto cut = [&](const Corners &c) {
            return (turned.vertices[c[0]] + turned.vertices[c[2]] - turned.vertices[c[1]] -
                    turned.vertices[c[3]])
              .norm();
          };
          Corners  corners = {cell->vertex_index(0),
                              cell->vertex_index(1),
                              cell->vertex_index(2),
                              cell->vertex_index(3)};
          Corners &best    = turned.cells.emplace_back(corners);
          for (unsigned int turn = 0; turn < 2; ++turn)
            if (std::rotate(corners.begin(), corners.begin() + 1, corners.begin() + 3);
                cut(corners) < (1 - 1e-9) * cut(best))
              best = corners;

          new_ancestors.push_back(
            ancestors[coarse_index<dealii::Triangulation<3>::cell_iterator>(cell)]);
          for (const auto &face : cell->face_iterators())
            if (face->at_boundary())
              patches[sorted_corners(face)] = face->boundary_id();
        }

      ancestors = new_ancestors;
      triangulation.clear();
      triangulate(turned, triangulation);
      for (const auto &face : triangulation.active_face_iterators())
        if (face->at_boundary())
          face->set_boundary_id(patches.at(sorted_corners(face)));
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
              const std::vector<int> ids = mesh.coarse.boundary_ids ?
                                             mesh.coarse.boundary_ids(sorted_corners(face)) :
                                             std::vector{0};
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
      std::vector<unsigned int> ancestors(mesh.coarse.cells.size());
      std::iota(ancestors.begin(), ancestors.end(), 0);
      for (unsigned int level = 0; level < n_refinements; ++level)
        {
          if constexpr (dim == 3)
            if (mesh.element.shape == CellShape::simplex)
              turn_tetrahedra(triangulation, ancestors);
          triangulation.refine_global();
        }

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

          const unsigned int ancestor =
            ancestors[coarse_index<typename dealii::Triangulation<dim, spacedim>::cell_iterator>(
              cell)];
          for (const unsigned int v : cell->vertex_indices())
            corners[v] = to_place(cell->vertex(v));
          for (unsigned int i = 0; i < nodes.size(); ++i)
            {
              places[nodes[i]]             = interpolate(corners, weights[i]);
              mesh.origins[nodes[i]].first = ancestor;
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
