#include <tideline/interop/triangulation.h>

#include "interop/curved_cells.h"
#include "meshes/deal_ii_element.h"

#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/manifold_lib.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace tideline
{
  namespace
  {
    /** An active cell in a form that can be sent. Its parts name its corners from zero. */
    struct SentCell
    {
      dealii::CellId                               id;
      std::vector<dealii::types::global_dof_index> vertices;
      std::vector<Place>                           places;
      unsigned int                                 material_id = 0;

      /** Each with its boundary id, or its manifold id. */
      std::vector<std::pair<Corners, unsigned int>> outer_faces, curved_parts;

      template <typename Archive>
      void serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &id &vertices &places &material_id &outer_faces &curved_parts;
      }
    };

    template <int dim, int spacedim>
    MPI_Comm communicator_of(const dealii::Triangulation<dim, spacedim> &triangulation)
    {
#if DEAL_II_VERSION_GTE(9, 7, 0)
      return triangulation.get_mpi_communicator();
#else
      return triangulation.get_communicator();
#endif
    }

    template <int dim, int spacedim>
    void check_triangulation(const dealii::Triangulation<dim, spacedim> &triangulation)
    {
      const auto refuse_if = [&](const bool is_here, const std::string &message) {
        if (dealii::Utilities::MPI::max(int(is_here), communicator_of(triangulation)) > 0)
          throw InputError("the triangulation " + message);
      };
      refuse_if(triangulation.n_levels() == 0, "is empty; fill it first");
      refuse_if(!triangulation.all_reference_cells_are_hyper_cube() &&
                  !triangulation.all_reference_cells_are_simplex(),
                "has other cells than hypercubes alone or simplices alone; convert them");
      refuse_if(!triangulation.get_periodic_face_map().empty(),
                "has periodic faces; use Mesh/Type = box with its key Periodic");

      bool has_hanging_nodes = false;
      if constexpr (dim > 1)
        for (const auto &cell : triangulation.active_cell_iterators())
          for (const unsigned int f : cell->face_indices())
            has_hanging_nodes =
              has_hanging_nodes ||
              (cell->is_locally_owned() && !cell->at_boundary(f) &&
               cell->neighbor(f)->has_children() && cell->face(f)->has_children());
      refuse_if(
        has_hanging_nodes,
        "has hanging nodes; refine it globally, or let Remeshing/Cell size grade simplices");
    }

    template <typename Iterator>
    SentCell pack_cell(const Iterator &cell)
    {
      constexpr unsigned int dim = Iterator::AccessorType::dimension;

      SentCell sent{cell->id(), {}, {}, cell->material_id(), {}, {}};
      for (const unsigned int v : cell->vertex_indices())
        {
          sent.vertices.push_back(cell->vertex_dof_index(v, 0));
          sent.places.push_back(to_place(cell->vertex(v)));
        }
      const auto corners_of = [&](const auto &part) {
        Corners corners;
        for (const unsigned int v : cell->vertex_indices())
          for (const unsigned int k : part->vertex_indices())
            if (part->vertex_index(k) == cell->vertex_index(v))
              corners.push_back(v);
        return corners;
      };
      const auto add_if_curved = [&](const auto &part) {
        // A FlatManifold with an id of its own follows the curved borders too.
        const auto &manifold = part->get_manifold();
        if (typeid(manifold) !=
            typeid(dealii::FlatManifold<dim, Iterator::AccessorType::space_dimension>))
          sent.curved_parts.emplace_back(corners_of(part), part->manifold_id());
      };

      add_if_curved(cell);
      for (const auto &face : cell->face_iterators())
        {
          if (face->at_boundary())
            sent.outer_faces.emplace_back(corners_of(face), face->boundary_id());
          if constexpr (dim > 1)
            add_if_curved(face);
        }
      if constexpr (dim == 3)
        for (const unsigned int line : cell->line_indices())
          add_if_curved(cell->line(line));
      return sent;
    }

    /** In an order that does not depend on the number of processes. */
    template <int dim, int spacedim>
    std::vector<SentCell> gather_cells(const dealii::Triangulation<dim, spacedim> &triangulation,
                                       const CellShape                             shape)
    {
      // A linear element numbers the vertices across processes.
      dealii::DoFHandler<dim, spacedim> numbers(triangulation);
      numbers.distribute_dofs(*make_finite_element<dim, spacedim>(Element(dim, shape, 1)));

      std::vector<SentCell> cells;
      for (const auto &cell : numbers.active_cell_iterators())
        if (cell->is_locally_owned())
          cells.push_back(pack_cell(cell));
      if (dealii::Utilities::MPI::n_mpi_processes(communicator_of(triangulation)) > 1)
        for (const std::vector<SentCell> &some : dealii::Utilities::MPI::all_gather(
               communicator_of(triangulation), std::exchange(cells, {})))
          cells.insert(cells.end(), some.begin(), some.end());
      std::sort(cells.begin(), cells.end(), [](const SentCell &a, const SentCell &b) {
        return a.id < b.id;
      });
      return cells;
    }

    /** The copy refers to nothing of the user's. */
    template <int dim, int spacedim>
    CurvedCells::Manifold copy_manifold(const dealii::Triangulation<dim, spacedim> &triangulation,
                                        const dealii::types::manifold_id            id)
    {
      const auto copy = std::make_shared<dealii::Triangulation<dim, spacedim>>();
      copy->set_manifold(id, triangulation.get_manifold(id));

      // Transfinite interpolation looks at the coarse cells to which it is attached.
      using Transfinite = dealii::TransfiniteInterpolationManifold<dim, spacedim>;
      if (dynamic_cast<const Transfinite *>(&triangulation.get_manifold(id)) != nullptr)
        {
          copy->copy_triangulation(triangulation);
          copy->reset_manifold(id);
          Transfinite transfinite;
          transfinite.initialize(*copy);
          copy->set_manifold(id, transfinite);
        }
      return [copy, id](const std::vector<Place> &corners, const std::vector<double> &weights) {
        std::vector<dealii::Point<spacedim>> points;
        for (const Place &corner : corners)
          points.push_back(to_point<spacedim>(corner));
        return to_place(copy->get_manifold(id).get_new_point(dealii::make_array_view(points),
                                                             dealii::make_array_view(weights)));
      };
    }
  } // namespace

  template <int dim, int spacedim>
  OwnMesh from_triangulation(const dealii::Triangulation<dim, spacedim> &triangulation)
  {
    check_triangulation(triangulation);
    OwnMesh mesh;
    mesh.dimension       = dim;
    mesh.space_dimension = spacedim;
    mesh.shape = triangulation.all_reference_cells_are_hyper_cube() ? CellShape::hypercube :
                                                                      CellShape::simplex;

    std::vector<CurvedCells::Manifold>          manifolds;
    std::vector<std::vector<CurvedCells::Part>> curved_parts;
    const auto boundary_ids = std::make_shared<std::map<Corners, int>>();
    std::map<dealii::types::global_dof_index, unsigned int> vertex_numbers;
    std::map<dealii::types::manifold_id, unsigned int>      manifold_numbers;
    for (const SentCell &sent : gather_cells(triangulation, mesh.shape))
      {
        mesh.regions[int(sent.material_id)].push_back(mesh.cells.size());
        Corners &cell = mesh.cells.emplace_back();
        for (std::size_t v = 0; v < sent.vertices.size(); ++v)
          {
            const auto [entry, is_new] =
              vertex_numbers.emplace(sent.vertices[v], mesh.vertices.size());
            if (is_new)
              mesh.vertices.push_back(sent.places[v]);
            cell.push_back(entry->second);
          }

        const auto in_mesh = [&](Corners corners) {
          for (unsigned int &corner : corners)
            corner = cell[corner];
          std::sort(corners.begin(), corners.end());
          return corners;
        };
        for (const auto &[corners, id] : sent.outer_faces)
          (*boundary_ids)[in_mesh(corners)] = int(id);
        std::vector<CurvedCells::Part> &parts = curved_parts.emplace_back();
        for (const auto &[corners, id] : sent.curved_parts)
          {
            const auto [entry, is_new] = manifold_numbers.emplace(id, manifolds.size());
            if (is_new)
              manifolds.push_back(copy_manifold(triangulation, id));
            parts.push_back({in_mesh(corners), entry->second});
          }
      }

    mesh.boundary_ids = [boundary_ids](const Corners &face) {
      return std::vector{boundary_ids->at(face)};
    };
    if (!manifolds.empty())
      mesh.curve = [curved = std::make_shared<CurvedCells>(
                      mesh, std::move(manifolds), std::move(curved_parts))](const Place &straight) {
        return curved->place(straight);
      };
    return mesh;
  }

  template OwnMesh from_triangulation(const dealii::Triangulation<1, 1> &);
  template OwnMesh from_triangulation(const dealii::Triangulation<1, 2> &);
  template OwnMesh from_triangulation(const dealii::Triangulation<2, 2> &);
  template OwnMesh from_triangulation(const dealii::Triangulation<2, 3> &);
  template OwnMesh from_triangulation(const dealii::Triangulation<3, 3> &);
} // namespace tideline
