#ifndef tideline_assembly_fold_detector_h
#define tideline_assembly_fold_detector_h

#include "assembly/local_mesh.h"

#include <optional>

namespace tideline
{
  /**
   * Cells of a curve or a surface have no sign that tells when they turn over. But two neighbours
   * then lie on the same side of their common face.
   */
  class FoldDetector
  {
  public:
    /** Finds nothing on a flat mesh. */
    explicit FoldDetector(const LocalMesh &mesh);

    /** A node at a fold, if there is one. */
    std::optional<unsigned int> find(const Points &positions) const;

  private:
    /** The ends of a common face, which are one in a curve, and its two cells. */
    struct Hinge
    {
      std::pair<unsigned int, unsigned int> ends;
      std::array<std::size_t, 2>            cells;
    };

    /** The cosine of the angle between the cells: -1 when they are in line. */
    double cosine(const Hinge &hinge, const Points &positions) const;

    const LocalMesh   &mesh;
    std::vector<Hinge> hinges;
  };
} // namespace tideline

#endif
