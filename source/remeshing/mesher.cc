#include "remeshing/mesher.h"

#include "meshes/curve_refinement.h"
#include "remeshing/curves.h"
#include "remeshing/filling.h"
#include "remeshing/sizes.h"
#include "remeshing/surfaces.h"
#include "remeshing/volumes.h"

#include <boost/pending/disjoint_sets.hpp>

#include <numeric>

namespace tideline::remeshing
{
  namespace
  {
    using SizeAt = std::function<double(const Place &)>;

    /** Gives straight simplices the nodes of an element. Neighbours share them. */
    class NodeMaker
    {
    public:
      explicit NodeMaker(std::vector<Place> &places)
        : places(places)
      {}

      Connectivity elevate(const Connectivity &corners, const Element &element)
      {
        const Element                    linear(element.dimension, element.shape, 1);
        std::vector<std::vector<double>> weights;
        for (const Place &unit : element.unit_points)
          weights.push_back(linear.shapes(unit).values);

        Connectivity result{element.n_nodes(), {}};
        for (std::size_t cell = 0; cell < corners.size(); ++cell)
          for (unsigned int i = 0; i < element.n_nodes(); ++i)
            result.nodes.push_back(i < corners.nodes_each ? corners[cell][i] :
                                                            node_at(corners[cell], weights[i]));
        return result;
      }

    private:
      unsigned int node_at(const unsigned int *corners, const std::vector<double> &weights)
      {
        std::map<unsigned int, long> key;
        Place                        place;
        for (std::size_t k = 0; k < weights.size(); ++k)
          if (weights[k] > 1e-6)
            {
              key[corners[k]] = std::lround(1000 * weights[k]);
              place += weights[k] * places[corners[k]];
            }
        const auto [entry, is_new] = numbers.try_emplace(key, places.size());
        if (is_new)
          places.push_back(place);
        return entry->second;
      }

      std::vector<Place>                                  &places;
      std::map<std::map<unsigned int, long>, unsigned int> numbers;
    };

    Simplices resample_surface(const Outline &outline, const SizeAt &size_at)
    {
      // CGAL gets a shape of about the size one.
      const Simplices &old    = outline.straight;
      const Place      origin = old.centre(0);
      double           scale  = 0;
      for (const Place &vertex : old.vertices)
        scale = std::max(scale, (vertex - origin).norm());
      const auto from_unit = [&](const TriangleSoup::Vertex &unit) {
        return Place(origin + scale * Place({unit[0], unit[1], unit[2]}));
      };

      TriangleSoup soup{{}, {}, old.labels};
      for (const Place &vertex : old.vertices)
        soup.vertices.push_back({(vertex[0] - origin[0]) / scale,
                                 (vertex[1] - origin[1]) / scale,
                                 (vertex[2] - origin[2]) / scale});
      for (std::size_t cell = 0; cell < old.cells.size(); ++cell)
        soup.triangles.push_back({old.cells[cell][0], old.cells[cell][1], old.cells[cell][2]});
      std::set<std::pair<unsigned int, unsigned int>> creases;
      for (const Side::Key &key : outline.creases)
        creases.emplace(key[0], key[1]);
      if (!remesh_surface(soup, creases, [&](const TriangleSoup::Vertex &unit) {
            return size_at(from_unit(unit)) / scale;
          }))
        throw MesherFailure("the surface is branched, or touches itself");

      Simplices fresh{{}, {3, {}}, soup.labels};
      std::transform(
        soup.vertices.begin(), soup.vertices.end(), std::back_inserter(fresh.vertices), from_unit);
      for (const auto &triangle : soup.triangles)
        fresh.cells.append(triangle.data());
      return fresh;
    }

    /** Puts the nodes that have no bulge yet on the old shape. At a crease, the more curved side
     * decides. */
    void project(const Outline       &outline,
                 const Connectivity  &elements,
                 Simplices           &fresh,
                 std::vector<double> &bulges)
    {
      const std::size_t                               first    = bulges.size();
      const std::vector<Place>                        straight = fresh.vertices;
      std::set<std::pair<unsigned int, unsigned int>> done;
      bulges.resize(straight.size(), 0);
      for (std::size_t k = 0; k < elements.nodes.size(); ++k)
        if (const unsigned int node = elements.nodes[k],
            label                   = fresh.labels[k / elements.nodes_each];
            node >= first && done.emplace(node, label).second)
          if (const auto [place, bulge] = outline.project(label, straight[node]);
              bulge > bulges[node])
            std::tie(fresh.vertices[node], bulges[node]) = std::pair(place, bulge);
    }

    Connectivity fill_pieces(const Outline &outline,
                             Simplices     &faces,
                             const SizeAt  &size_at,
                             const double   max_nodes)
    {
      const Connectivity                                  none{faces.cells.nodes_each, {}};
      std::map<unsigned int, std::array<Connectivity, 2>> pieces;
      for (std::size_t face = 0; face < faces.labels.size(); ++face)
        pieces.try_emplace(outline.piece_of(faces.labels[face]), std::array{none, none})
          .first
          ->second[outline.mesh.labels.patch(outline.group_of(faces.labels[face])).zones.size() - 1]
          .append(faces.cells[face]);

      Connectivity cells{none.nodes_each + 1, {}};
      for (const auto &[piece, own] : pieces)
        {
          const Connectivity some = fill_domain(faces.vertices, own[0], own[1], size_at, max_nodes);
          cells.nodes.insert(cells.nodes.end(), some.nodes.begin(), some.nodes.end());
        }
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        {
          const auto edge = [&](const unsigned int i) {
            return i < cells.nodes_each ?
                     Place(faces.vertices[cells[cell][i]] - faces.vertices[cells[cell][0]]) :
                     Place({0, 0, 1});
          };
          if (cross_product_3d(edge(1), edge(2)) * edge(3) < 0)
            std::swap(cells.nodes[cell * cells.nodes_each],
                      cells.nodes[cell * cells.nodes_each + 1]);
        }
      return cells;
    }

    /** Each face knows the zones on its sides, and those spread up to the next face. */
    std::vector<unsigned int> find_zones(const Outline      &outline,
                                         const Simplices    &faces,
                                         const Connectivity &cells)
    {
      std::map<Side::Key, std::size_t> face_of;
      for (std::size_t face = 0; face < faces.labels.size(); ++face)
        face_of[Side::key_of(faces.cells[face], faces.cells.nodes_each)] = face;

      const std::vector<Side>              sides = sides_of(cells, cells.nodes_each);
      boost::disjoint_sets_with_storage<>  sets(cells.size());
      std::map<unsigned int, unsigned int> seeds;
      std::size_t                          n_found = 0;
      for (auto side = sides.begin(), end = side; side != sides.end(); side = end)
        {
          end = std::find_if(side, sides.end(), [&](const Side &other) { return *side < other; });
          const auto face = face_of.find(side->key);
          const auto zones =
            face == face_of.end() ?
              std::vector<unsigned int>(2) :
              outline.mesh.labels.patch(outline.group_of(faces.labels[face->second])).zones;
          if (std::size_t(end - side) != zones.size())
            throw MesherFailure(
              "the new cells do not fit the boundary near " +
              to_points({faces.vertices[side->key[0]]}, cells.nodes_each - 1).describe(0) +
              ", where that may be about to meet itself");
          if (face == face_of.end())
            sets.union_set(side[0].cell, side[1].cell);
          n_found += face != face_of.end() ? 1 : 0;
          for (auto one = side; face != face_of.end() && one != end; ++one)
            seeds[one->cell] = faces.normal(face->second) *
                                     (faces.vertices[one->opposite] - faces.centre(face->second)) <
                                   0 ?
                                 zones.front() :
                                 zones.back();
        }
      if (n_found < face_of.size())
        throw MesherFailure("the new cells do not have all faces of the boundary");

      std::map<std::size_t, unsigned int> of_sets;
      for (const auto &[cell, zone] : seeds)
        of_sets[sets.find_set(cell)] = zone;
      std::vector<unsigned int> zones;
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        zones.push_back(of_sets.at(sets.find_set(cell)));
      return zones;
    }

    /** For a mesh that is its own outline: the ends or rims, and the borders of its zones, by the
     * nearest old ones. */
    std::vector<Connectivity> find_patches(const NodalMesh &old, const Simplices &fresh)
    {
      const unsigned int        n = fresh.dimension();
      std::vector<Connectivity> patches(old.patches.size(), {n, {}});
      Connectivity              all{old.element.face().n_nodes(), {}};
      std::vector<unsigned int> numbers;
      for (unsigned int patch = 0; patch < patches.size(); ++patch)
        {
          all.nodes.insert(
            all.nodes.end(), old.patches[patch].nodes.begin(), old.patches[patch].nodes.end());
          numbers.resize(all.size(), patch);
        }
      if (numbers.empty())
        return patches;

      const PointLocator      locator(old.element.face(), all, old.nodes);
      const std::vector<Side> sides = sides_of(fresh.cells, n + 1);
      for (auto side = sides.begin(), end = side; side != sides.end(); side = end)
        if (end = std::upper_bound(side, sides.end(), *side);
            end - side == 1 || fresh.labels[side[0].cell] != fresh.labels[side[1].cell])
          patches[numbers[locator
                            .find((fresh.vertices[side->key[0]] + fresh.vertices[side->key[1]]) / 2)
                            .cell]]
            .append(side->key.data());
      return patches;
    }
  } // namespace

  std::optional<std::string> find_obstacle(const NodalMesh &mesh)
  {
    if (mesh.element.dimension > 1 && mesh.element.shape != CellShape::simplex)
      return "the cells are no simplices";
    if (!mesh.coarse.periodic_axes.empty() || !mesh.coarse.periodic_vertices.empty())
      return "the mesh is periodic";
    if (mesh.element.dimension == 1 && (mesh.nodes.dimension() == 3 || is_branched(mesh.coarse)))
      return "the curve is branched, or lies in three dimensions";
#ifdef TIDELINE_WITHOUT_GMSH
    if (mesh.element.dimension > 1 && mesh.element.dimension == mesh.nodes.dimension())
      return "this tideline was built without Gmsh";
#endif
#ifdef TIDELINE_WITHOUT_CGAL
    if (mesh.element.dimension > 1 && mesh.nodes.dimension() == 3)
      return "this tideline was built without CGAL";
#endif

    std::array<std::set<unsigned int>, 2> on_faces;
    for (unsigned int patch = 0; patch < mesh.patches.size(); ++patch)
      {
        const std::vector<unsigned int> zones = mesh.labels.patch(patch).zones;
        if (zones.size() > 1 && zones[0] == zones[1] &&
            (mesh.element.dimension != 2 || mesh.nodes.dimension() != 2))
          return "a group of faces lies inside a region";
        on_faces[zones.size() - 1].insert(mesh.patches[patch].nodes.begin(),
                                          mesh.patches[patch].nodes.end());
      }
    if (mesh.element.dimension == 3 &&
        std::any_of(on_faces[1].begin(), on_faces[1].end(), [&](const unsigned int node) {
          return on_faces[0].count(node) > 0;
        }))
      return "an interface of the solid meets its boundary";
    return std::nullopt;
  }

  NodalMesh remesh(const NodalMesh &old, Request request)
  {
    const Outline outline(old);
    outline.limit_sizes(request.sizes);
    limit_slopes(request.sizes, old, 0.5);
    const Element linear(old.element.dimension, old.element.shape, 1);
    Connectivity  corners{linear.n_nodes(), {}};
    for (std::size_t cell = 0; cell < old.cells.size(); ++cell)
      corners.append(old.cells[cell]);
    const PointLocator locator(linear, corners, old.nodes);
    const SizeAt       size_at = [&](const Place &place) {
      const PointLocator::Seat &seat = locator.find(place);
      double                    sum = 0, total = 0;
      for (unsigned int i = 0; i < corners.nodes_each; ++i)
        {
          sum += std::max(seat.weights[i], 0.) * request.sizes[seat.nodes[i]];
          total += std::max(seat.weights[i], 0.);
        }
      return sum / total;
    };

    Simplices           fresh = outline.element.dimension == 1 ?
                                  resample_curves(outline.straight, outline.creases, request.sizes) :
                                  resample_surface(outline, size_at);
    NodeMaker           maker(fresh.vertices);
    std::vector<double> bulges;
    project(outline, fresh.cells, fresh, bulges);
    const Connectivity elements = maker.elevate(fresh.cells, outline.element);
    project(outline, elements, fresh, bulges);
    if (request.keeps_volumes)
      restore_volumes(
        outline, elements, fresh.labels, bulges, request.radial_power, fresh.vertices);

    NodalMesh mesh{old.element};
    mesh.labels = old.labels;
    if (outline.encloses)
      {
        const Connectivity cells = fill_pieces(outline, fresh, size_at, request.max_nodes);
        mesh.zones               = find_zones(outline, fresh, cells);
        mesh.cells               = maker.elevate(cells, old.element);
        mesh.patches.resize(old.patches.size(), {elements.nodes_each, {}});
        for (std::size_t face = 0; face < elements.size(); ++face)
          mesh.patches[outline.group_of(fresh.labels[face])].append(elements[face]);
      }
    else
      {
        mesh.cells = elements;
        mesh.zones = fresh.labels;
        for (const Connectivity &patch : find_patches(old, fresh))
          mesh.patches.push_back(patch.nodes_each == 1 ? patch :
                                                         maker.elevate(patch, old.element.face()));
      }
    if (std::set(mesh.cells.nodes.begin(), mesh.cells.nodes.end()).size() < fresh.vertices.size())
      throw MesherFailure("the new mesh has nodes without cells");
    mesh.nodes = to_points(fresh.vertices, old.nodes.dimension());
    complete(mesh);
    return mesh;
  }

  void complete(NodalMesh &mesh)
  {
    mesh.numbers.resize(mesh.nodes.size());
    std::iota(mesh.numbers.begin(), mesh.numbers.end(), 0);
    mesh.masters     = mesh.numbers;
    mesh.partitioner = std::make_shared<NodalMesh::Partitioner>(mesh.nodes.size());
    mesh.orientations.assign(
      mesh.element.dimension < mesh.nodes.dimension() ? mesh.cells.size() : 0, 1);
  }
} // namespace tideline::remeshing
