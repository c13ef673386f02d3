#include "meshes/refinement.h"

#include "meshes/deal_ii_element.h"
#include "meshes/division.h"

#include <deal.II/distributed/tria.h>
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
      std::vector<dealii::CellData<dim>> cells;
      cells.reserve(coarse.cells.size());
      for (const Corners &corners : coarse.cells)
        std::copy(
          corners.begin(), corners.end(), cells.emplace_back(corners.size()).vertices.begin());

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

    template <typename Iterator>
    std::uint64_t position_of(const Iterator &cell)
    {
      if (cell->level() == 0)
        return cell->index();
      const Iterator parent = cell->parent();
      unsigned int   child  = 0;
      while (parent->child_index(child) != cell->index())
        ++child;
      return position_of(parent) * parent->n_children() + child;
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
      Patches patches;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            face->set_boundary_id(patches.of(mesh.coarse, sorted_corners(face)));
      patches.list_boundaries(mesh);
    }

    template <typename Iterator>
    void describe(const Iterator &cell, FineCell &fine)
    {
      fine.nodes.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(fine.nodes);
      fine.corners.clear();
      for (const unsigned int v : cell->vertex_indices())
        fine.corners.push_back(to_place(cell->vertex(v)));
      fine.patches.clear();
      for (const unsigned int f : cell->face_indices())
        fine.patches.push_back(cell->at_boundary(f) ? int(cell->face(f)->boundary_id()) : -1);
    }

    template <int dim, int spacedim>
    std::vector<Place> refine_whole(NodalMesh &mesh, const unsigned int n_refinements)
    {
      using Cell = typename dealii::Triangulation<dim, spacedim>::cell_iterator;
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

      dealii::DoFHandler<dim, spacedim> dof_handler(triangulation);
      dof_handler.distribute_dofs(*make_finite_element<dim, spacedim>(mesh.element));
      MeshTables tables(mesh, dof_handler.n_dofs());
      FineCell   fine;
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          describe(cell, fine);
          fine.ancestor = ancestors[coarse_index<Cell>(cell)];
          tables.add(fine);
        }
      return std::move(tables.places);
    }

    template <int dim, int spacedim>
    std::vector<Place> refine(NodalMesh         &mesh,
                              const unsigned int n_refinements,
                              MPI_Comm           communicator)
    {
#ifdef DEAL_II_WITH_P4EST
      if constexpr (dim > 1)
        if (communicator != MPI_COMM_SELF)
          {
            using Cell = typename dealii::Triangulation<dim, spacedim>::cell_iterator;
            dealii::parallel::distributed::Triangulation<dim, spacedim> triangulation(communicator);
            triangulate(mesh.coarse, triangulation);
            mark_patches(mesh, triangulation);
            triangulation.refine_global(n_refinements);
            dealii::DoFHandler<dim, spacedim> dof_handler(triangulation);
            dof_handler.distribute_dofs(*make_finite_element<dim, spacedim>(mesh.element));

            std::vector<FineCell> cells;
            for (const auto &cell : dof_handler.active_cell_iterators())
              if (!cell->is_artificial())
                {
                  FineCell &fine = cells.emplace_back();
                  describe(cell, fine);
                  fine.ancestor = coarse_index<Cell>(cell);
                  fine.position = position_of<Cell>(cell);
                  fine.is_own   = cell->is_locally_owned();
                }
            join_parts(mesh, cells, dof_handler.locally_owned_dofs(), communicator);

            MeshTables tables(mesh);
            for (FineCell &cell : cells)
              tables.add(cell);
            return std::move(tables.places);
          }
#endif
      return refine_whole<dim, spacedim>(mesh, n_refinements);
    }
  } // namespace

  std::vector<Place> refine(NodalMesh         &mesh,
                            const unsigned int space_dimension,
                            const unsigned int n_refinements,
                            MPI_Comm           communicator)
  {
    if (mesh.element.dimension == 1)
      return space_dimension == 1 ? refine<1, 1>(mesh, n_refinements, communicator) :
                                    refine<1, 2>(mesh, n_refinements, communicator);
    if (mesh.element.dimension == 2)
      return space_dimension == 2 ? refine<2, 2>(mesh, n_refinements, communicator) :
                                    refine<2, 3>(mesh, n_refinements, communicator);
    return refine<3, 3>(mesh, n_refinements, communicator);
  }
} // namespace tideline
