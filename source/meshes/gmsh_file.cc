#include "meshes/gmsh_file.h"

#include <tideline/parameters/registry.h>

#include "meshes/gmsh_session.h"
#include "meshes/lattice.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace tideline
{
  namespace
  {
    /** The elements of one type. */
    struct Block
    {
      std::string              name;
      int                      order     = 1;
      int                      n_nodes   = 0;
      int                      n_corners = 0;
      std::vector<double>      unit_coordinates;
      std::vector<std::size_t> node_tags;
    };

    /** The elements of an entity, or of all entities if it is -1. */
    std::vector<Block> get_blocks(const unsigned int dimension, const int entity = -1)
    {
      std::vector<int>                      types;
      std::vector<std::vector<std::size_t>> element_tags;
      std::vector<std::vector<std::size_t>> node_tags;
      gmsh::model::mesh::getElements(
        types, element_tags, node_tags, static_cast<int>(dimension), entity);

      std::vector<Block> blocks(types.size());
      for (std::size_t i = 0; i < types.size(); ++i)
        {
          Block &block  = blocks[i];
          int    unused = 0;
          gmsh::model::mesh::getElementProperties(types[i],
                                                  block.name,
                                                  unused,
                                                  block.order,
                                                  block.n_nodes,
                                                  block.unit_coordinates,
                                                  block.n_corners);
          block.node_tags = std::move(node_tags[i]);
        }
      return blocks;
    }

    /** The corners of the edge whose middle is the given node of an element. */
    std::pair<int, int> edge_around(const Block       &block,
                                    const int          node,
                                    const unsigned int dimension)
    {
      const auto unit = [&](const std::size_t i) {
        const double *first = &block.unit_coordinates[i * dimension];
        return to_place({first, first + dimension});
      };
      for (int b = 0; b < block.n_corners; ++b)
        for (int a = 0; a < b; ++a)
          if ((unit(a) + unit(b) - 2 * unit(node)).norm() < 1e-6)
            return {a, b};
      return {0, 0};
    }

    Corners sorted(Corners corners)
    {
      std::sort(corners.begin(), corners.end());
      return corners;
    }

    class Reader
    {
    public:
      Reader(const std::filesystem::path &path, const unsigned int dimension, const Origin &origin)
        : session(path, origin)
        , path(path)
        , dimension(dimension)
      {
        mesh.origin = origin;
      }

      CoarseMesh read(const unsigned int space_dimension)
      {
        read_nodes();
        for (unsigned int higher = dimension + 1; higher <= 3; ++higher)
          if (!get_blocks(higher).empty())
            throw fault(fmt::format("holds cells of dimension {0}; set Dimension = {0}", higher));
        for (const Block &block : get_blocks(dimension))
          read_cells(block);
        if (mesh.cells.empty())
          throw fault(fmt::format("holds no cells of dimension {}; put the {} in a physical group "
                                  "too, because Gmsh saves only those, or check Dimension",
                                  dimension,
                                  dimension == 1 ? "curve" :
                                  dimension == 2 ? "surface" :
                                                   "volume"));

        vertex_of_node = drop_unused_vertices(mesh);
        for (const auto &[edge, bulge] : std::exchange(mesh.bulges, {}))
          mesh.bulges[{vertex_of_node[edge.first], vertex_of_node[edge.second]}] = bulge;
        read_boundaries();
        flatten(space_dimension);
        return std::move(mesh);
      }

    private:
      InputError fault(const std::string &text) const
      {
        return {mesh.origin, fmt::format("'{}' {}", path.string(), text)};
      }

      /** Numbers the nodes in the order of their tags, which may have gaps. */
      void read_nodes()
      {
        std::vector<double> coordinates;
        std::vector<double> parameters;
        gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
        const std::vector<std::size_t> as_read = tags;
        std::sort(tags.begin(), tags.end());
        mesh.vertices.resize(tags.size());
        for (std::size_t i = 0; i < tags.size(); ++i)
          mesh.vertices[node(as_read[i])] =
            to_place({coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]});
      }

      unsigned int node(const std::size_t tag) const
      {
        const auto found = std::lower_bound(tags.begin(), tags.end(), tag);
        if (found == tags.end() || *found != tag)
          throw fault(fmt::format("uses node {} but does not list it; save the mesh again", tag));
        return found - tags.begin();
      }

      Corners corners_at(const Block &block, const std::size_t first) const
      {
        Corners corners;
        for (int i = 0; i < block.n_corners; ++i)
          corners.push_back(node(block.node_tags[first + i]));
        return corners;
      }

      void read_cells(const Block &block)
      {
        const bool is_simplex = block.n_corners == static_cast<int>(dimension) + 1;
        if (!is_simplex && block.n_corners != 1 << dimension)
          throw fault(fmt::format("holds cells of the type '{}'; mesh with "
                                  "simplices or with hypercubes",
                                  block.name));
        const CellShape shape = is_simplex ? CellShape::simplex : CellShape::hypercube;
        if (!mesh.cells.empty() && shape != mesh.shape)
          throw fault("mixes simplices and hypercubes; mesh with one kind");
        mesh.shape = shape;

        std::vector<std::pair<int, int>> edges;
        const unsigned int               n_edges =
          is_simplex ? dimension * (dimension + 1) / 2 : dimension << (dimension - 1);
        while (block.order == 2 && edges.size() < n_edges)
          edges.push_back(
            edge_around(block, block.n_corners + static_cast<int>(edges.size()), dimension));

        for (std::size_t first = 0; first < block.node_tags.size(); first += block.n_nodes)
          {
            // Version 2.2 repeats a cell for each group that holds it.
            Corners cell = corners_at(block, first);
            if (!seen.insert(sorted(cell)).second)
              continue;
            for (std::size_t e = 0; e < edges.size(); ++e)
              {
                const auto [a, b] = std::minmax(cell[edges[e].first], cell[edges[e].second]);
                const Place &middle =
                  mesh.vertices[node(block.node_tags[first + block.n_corners + e])];
                mesh.bulges[{a, b}] = middle - (mesh.vertices[a] + mesh.vertices[b]) / 2;
              }
            // Gmsh goes round a quadrilateral, and deal.II goes row by row.
            for (std::size_t i = 2; !is_simplex && i < cell.size(); i += 4)
              std::swap(cell[i], cell[i + 1]);
            mesh.cells.push_back(cell);
          }
      }

      void read_boundaries()
      {
        std::map<Corners, std::set<int>> ids_of_face;
        gmsh::vectorpair                 groups;
        gmsh::model::getPhysicalGroups(groups, static_cast<int>(dimension) - 1);
        for (const auto &[face_dimension, id] : groups)
          {
            gmsh::model::getPhysicalName(face_dimension, id, mesh.boundary_names[id]);
            std::vector<int> entities;
            gmsh::model::getEntitiesForPhysicalGroup(face_dimension, id, entities);
            for (const int entity : entities)
              for (const Block &block : get_blocks(face_dimension, entity))
                for (std::size_t first = 0; first < block.node_tags.size(); first += block.n_nodes)
                  {
                    Corners face = corners_at(block, first);
                    for (unsigned int &corner : face)
                      corner = vertex_of_node[corner];
                    ids_of_face[sorted(face)].insert(id);
                  }
          }
        mesh.boundary_ids = [ids_of_face](const Corners &face) {
          const auto found = ids_of_face.find(face);
          return found == ids_of_face.end() ?
                   std::vector{0} :
                   std::vector(found->second.begin(), found->second.end());
        };
      }

      /** Drops the axes that the space does not have, if the mesh is flat in them. */
      void flatten(const unsigned int space_dimension)
      {
        const Place first  = mesh.vertices[0];
        double      extent = 0;
        for (const Place &vertex : mesh.vertices)
          {
            if (!std::isfinite(vertex.norm()))
              throw fault("holds a node whose position is not finite; save the "
                          "mesh again");
            extent = std::max(extent, (vertex - first).norm());
          }
        for (Place &vertex : mesh.vertices)
          for (unsigned int axis = space_dimension; axis < 3; ++axis)
            if (std::abs(std::exchange(vertex[axis], 0) - first[axis]) > 1e-8 * extent)
              throw fault(fmt::format("extends along {}, which the space does not have; "
                                      "raise Space dimension, or turn the mesh",
                                      "xyz"[axis]));
      }

      const GmshSession           session;
      const std::filesystem::path path;
      const unsigned int          dimension;
      CoarseMesh                  mesh;
      std::vector<std::size_t>    tags;
      std::vector<unsigned int>   vertex_of_node;
      std::set<Corners>           seen;
    };

    class File : public Mesh
    {
    public:
      File(const Section &section, const Context &context)
        : context(context)
        , path(
            section.path("Path", "A Gmsh file. Its physical groups give boundary ids and names."))
        , origin(section.origin("Path"))
      {}

      CoarseMesh create() const override
      {
        if (path.empty())
          throw InputError(origin, "is empty; name a Gmsh file");
        return read_gmsh(path, context.dimension, context.space_dimension, origin);
      }

    private:
      const Context               context;
      const std::filesystem::path path;
      const Origin                origin;
    };

    const Registration<Mesh, File> file_mesh("file", "A mesh from Gmsh.");
  } // namespace

  CoarseMesh read_gmsh(const std::filesystem::path &path,
                       const unsigned int           dimension,
                       const unsigned int           space_dimension,
                       const Origin                &origin)
  {
    return Reader(path, dimension, origin).read(space_dimension);
  }
} // namespace tideline
