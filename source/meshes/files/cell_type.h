#ifndef tideline_meshes_files_cell_type_h
#define tideline_meshes_files_cell_type_h

#include <string_view>
#include <vector>

namespace tideline::files
{
  /** The corners of a cell go round each quadrilateral, as in VTK. */
  enum class Shape : unsigned char
  {
    point,
    line,
    triangle,
    quadrilateral,
    polygon,
    tetrahedron,
    pyramid,
    wedge,
    hexahedron
  };

  /** Lists of corners are strings of digits. */
  struct Topology
  {
    const char  *name;
    unsigned int dimension;
    unsigned int n_corners;

    /** Two digits each, in the order of VTK and Abaqus. */
    std::string_view edges;

    /** Of a solid, in the order of Abaqus. */
    std::vector<std::string_view> faces;

    /** The numbers of nodes of its second-order forms. */
    std::vector<unsigned int> quadratic_counts;
  };

  const Topology &topology(Shape shape);

  /** Of a face with so many corners. */
  Shape face_shape(std::size_t n_corners);

  /** How a format lists the nodes of a cell: the corners, the middles of the edges, and the rest.
   */
  struct CellType
  {
    bool is_quadratic() const;

    Shape        shape;
    unsigned int n_nodes;

    /** If their order is not that of the topology. */
    std::string_view edges = {};
  };
} // namespace tideline::files

#endif
