#ifndef tideline_data_meshing_h
#define tideline_data_meshing_h

#include "data/delaunay.h"
#include "data/polyline.h"

#include <tideline/parameters/section.h>

namespace tideline::data
{
  /** The key Cell size, of a mesh that is made from data. */
  struct CellSize
  {
    explicit CellSize(const Section &section);

    /** For a domain of this area or volume. Throws an InputError if the mesh would not fit into
     * memory. */
    double for_measure(double measure, unsigned int dimension) const;

    Origin origin;
    double given;
  };

  LabelledSimplices::Vertex to_vertex(const Place &place);

  /** With a region for each label. */
  CoarseMesh to_mesh(const LabelledSimplices &simplices);

  CoarseMesh mesh_between(const std::vector<Polyline>             &lines,
                          const std::function<int(const Place &)> &label_at,
                          double                                   size);
} // namespace tideline::data

#endif
