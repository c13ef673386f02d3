#include "remeshing/filling.h"

#ifdef TIDELINE_WITHOUT_GMSH
tideline::Connectivity tideline::remeshing::fill_domain(
  std::vector<Place> &,
  const Connectivity &,
  const Connectivity &,
  const std::function<double(const Place &)> &,
  double)
{
  throw MesherFailure("this tideline was built without Gmsh");
}
#else
#  include "remeshing/gmsh_session.h"

#  include <gmsh.h>

namespace tideline::remeshing
{
  namespace
  {
    namespace geo = gmsh::model::geo;

    /** Gmsh's tolerances suit a shape of about the size one. */
    struct UnitFrame
    {
      UnitFrame(const std::vector<Place> &vertices, const Connectivity &faces)
        : origin(vertices[faces.nodes[0]])
      {
        for (const unsigned int vertex : faces.nodes)
          scale = std::max(scale, (vertices[vertex] - origin).norm());
      }

      Place to_unit(const Place &place) const { return (place - origin) / scale; }
      Place from_unit(const Place &unit) const { return origin + scale * unit; }

      Place  origin;
      double scale = 0;
    };

    /** The connected pieces of closed faces, the one that encloses most first. */
    std::vector<Connectivity> shells_of(const Simplices &faces)
    {
      const std::vector<unsigned int> pieces = pieces_of(faces.cells, faces.vertices.size());
      std::vector<std::pair<double, Connectivity>> shells(
        *std::max_element(pieces.begin(), pieces.end()) + 1,
        {0, Connectivity{faces.cells.nodes_each, {}}});
      for (std::size_t face = 0; face < pieces.size(); ++face)
        {
          shells[pieces[face]].first += faces.centre(face) * faces.normal(face);
          shells[pieces[face]].second.append(faces.cells[face]);
        }
      std::stable_sort(shells.begin(), shells.end(), [](const auto &a, const auto &b) {
        return a.first > b.first;
      });
      std::vector<Connectivity> result;
      for (auto &shell : shells)
        result.push_back(std::move(shell.second));
      return result;
    }

    /** Each segment is a line with two nodes, so that Gmsh adds none. */
    void describe_plane(const std::vector<Place>        &units,
                        const std::vector<Connectivity> &shells,
                        const Connectivity              &inner)
    {
      std::set<unsigned int> known;
      const auto             add_line = [&](const unsigned int *ends) {
        for (const unsigned int end : {ends[0], ends[1]})
          if (known.insert(end).second)
            geo::addPoint(units[end][0], units[end][1], 0, 0, int(end + 1));
        const int line = geo::addLine(int(ends[0] + 1), int(ends[1] + 1));
        geo::mesh::setTransfiniteCurve(line, 2);
        return line;
      };

      std::vector<int> loops, embedded;
      for (const Connectivity &shell : shells)
        {
          std::map<unsigned int, std::size_t> leaving;
          for (std::size_t segment = 0; segment < shell.size(); ++segment)
            if (!leaving.emplace(shell[segment][0], segment).second)
              throw MesherFailure("the boundary touches itself");
          std::vector<int> lines;
          for (std::size_t segment = 0; lines.size() < shell.size();
               segment             = leaving.at(shell[segment][1]))
            lines.push_back(add_line(shell[segment]));
          loops.push_back(geo::addCurveLoop(lines));
        }
      for (std::size_t segment = 0; segment < inner.size(); ++segment)
        embedded.push_back(add_line(inner[segment]));
      const int surface = geo::addPlaneSurface(loops);
      geo::synchronize();
      gmsh::model::mesh::embed(1, embedded, 2, surface);
    }

    void describe_solid(const std::vector<Place>        &units,
                        const std::vector<Connectivity> &shells,
                        const Connectivity              &inner)
    {
      constexpr int triangle    = 2;
      const auto    add_surface = [&](const Connectivity &faces) {
        std::vector<std::size_t> nodes, corners;
        std::vector<double>      coordinates;
        for (const unsigned int vertex : std::set(faces.nodes.begin(), faces.nodes.end()))
          {
            nodes.push_back(vertex + 1);
            coordinates.insert(coordinates.end(),
                               {units[vertex][0], units[vertex][1], units[vertex][2]});
          }
        for (const unsigned int vertex : faces.nodes)
          corners.push_back(vertex + 1);
        const int surface = gmsh::model::addDiscreteEntity(2);
        gmsh::model::mesh::addNodes(2, surface, nodes, coordinates);
        gmsh::model::mesh::addElementsByType(surface, triangle, {}, corners);
        return surface;
      };

      std::vector<int> loops;
      for (const Connectivity &shell : shells)
        loops.push_back(geo::addSurfaceLoop({add_surface(shell)}));
      const std::vector<int> embedded =
        inner.size() > 0 ? std::vector{add_surface(inner)} : std::vector<int>();
      const int volume = geo::addVolume(loops);
      geo::synchronize();
      gmsh::model::mesh::embed(2, embedded, 3, volume);
    }

    /** Gmsh numbers the nodes anew, so the given ones are known by their places. */
    Connectivity read_cells(std::vector<Place>              &vertices,
                            const UnitFrame                 &frame,
                            const std::vector<unsigned int> &given,
                            const unsigned int               dimension)
    {
      const auto key_of = [](const Place &unit) {
        return std::array{
          std::llround(1e11 * unit[0]), std::llround(1e11 * unit[1]), std::llround(1e11 * unit[2])};
      };
      std::map<std::array<long long, 3>, unsigned int> known;
      for (const unsigned int vertex : given)
        known[key_of(frame.to_unit(vertices[vertex]))] = vertex;

      std::vector<std::size_t> tags, elements, corners;
      std::vector<double>      coordinates, parameters;
      gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
      gmsh::model::mesh::getElementsByType(dimension == 2 ? 2 : 4, elements, corners);
      std::vector<unsigned int> numbers(
        tags.empty() ? 0 : *std::max_element(tags.begin(), tags.end()) + 1);
      for (std::size_t k = 0; k < tags.size(); ++k)
        {
          const Place unit({coordinates[3 * k], coordinates[3 * k + 1], coordinates[3 * k + 2]});
          const auto  entry = known.find(key_of(unit));
          numbers[tags[k]]  = entry != known.end() ? entry->second : vertices.size();
          if (entry == known.end())
            vertices.push_back(frame.from_unit(unit));
        }

      Connectivity cells{dimension + 1, {}};
      for (const std::size_t tag : corners)
        cells.nodes.push_back(numbers[tag]);
      return cells;
    }
  } // namespace

  Connectivity fill_domain(std::vector<Place>                         &vertices,
                           const Connectivity                         &outer,
                           const Connectivity                         &inner,
                           const std::function<double(const Place &)> &size_at,
                           const double                                max_vertices)
  {
    const unsigned int dimension = outer.nodes_each;
    const UnitFrame    frame(vertices, outer);
    Simplices          faces{{}, outer, {}};
    for (const Place &vertex : vertices)
      faces.vertices.push_back(frame.to_unit(vertex));
    std::vector<unsigned int> given = outer.nodes;
    given.insert(given.end(), inner.nodes.begin(), inner.nodes.end());

    const GmshSession session;
    double            n_asked = 0;
    try
      {
        // An error that Gmsh throws from its threads would end the process.
        gmsh::option::setNumber("General.AbortOnError", 1);
        (dimension == 2 ? describe_plane : describe_solid)(faces.vertices, shells_of(faces), inner);
        gmsh::option::setNumber("General.NumThreads", 1);
        gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
        gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);

        // Gmsh's tetrahedra come out longer than it is told. A huge size ends a refinement that
        // would not.
        gmsh::model::mesh::setSizeCallback(
          [&](int, int, const double x, const double y, const double z, auto...) {
            return ++n_asked > 300 * max_vertices ?
                     1e10 :
                     (dimension == 3 ? 0.8 : 1) * size_at(frame.from_unit(Place({x, y, z}))) /
                       frame.scale;
          });
        gmsh::model::mesh::generate(int(dimension));
        if (n_asked > 300 * max_vertices)
          throw MesherFailure("Gmsh would not end");
        std::string error;
        gmsh::logger::getLastError(error);
        if (!error.empty())
          throw MesherFailure("Gmsh says: " + error);
        return read_cells(vertices, frame, given, dimension);
      }
    catch (const std::string &message)
      {
        throw MesherFailure("Gmsh says: " + message);
      }
    catch (const MesherFailure &)
      {
        throw;
      }
    catch (const std::exception &error)
      {
        throw MesherFailure(std::string("Gmsh says: ") + error.what());
      }
  }
} // namespace tideline::remeshing
#endif
