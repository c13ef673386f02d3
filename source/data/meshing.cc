#include "data/meshing.h"

#include "base/memory.h"

namespace tideline::data
{
  CellSize::CellSize(const Section &section)
    : origin(section.origin("Cell size"))
    , given(section.real("Cell size",
                         "0",
                         "Edges have about this length, and are shorter where the outline bends. "
                         "With 0 the mesh has a few thousand nodes.",
                         Section::not_negative))
  {}

  double CellSize::for_measure(const double measure, const unsigned int dimension) const
  {
    const double size = given > 0 ? given : std::pow(measure / 1500, 1. / dimension);
    check_memory((dimension == 2 ? 2.3 : 8.5) * measure / std::pow(size, dimension),
                 2 * min_bytes_per_cell,
                 origin);
    return size;
  }

  LabelledSimplices::Vertex to_vertex(const Place &place)
  {
    return {place[0], place[1], place[2]};
  }

  CoarseMesh to_mesh(const LabelledSimplices &simplices)
  {
    CoarseMesh mesh;
    for (const auto &[x, y, z] : simplices.vertices)
      mesh.vertices.push_back(Place({x, y, z}));
    mesh.cells = simplices.cells;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      mesh.regions[simplices.labels[cell]].push_back(cell);
    mesh.boundary_names[0] = "outer";
    return mesh;
  }

  CoarseMesh mesh_between(const std::vector<Polyline>             &lines,
                          const std::function<int(const Place &)> &label_at,
                          const double                             size)
  {
    std::vector<std::vector<LabelledSimplices::Vertex>> plain;
    for (const Polyline &line : lines)
      std::transform(line.begin(), line.end(), std::back_inserter(plain.emplace_back()), to_vertex);
    return to_mesh(mesh_between_lines(
      plain,
      [&](const LabelledSimplices::Vertex &at) {
        return label_at(Place({at[0], at[1], 0}));
      },
      size));
  }
} // namespace tideline::data
