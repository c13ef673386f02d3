#ifndef tideline_discretizations_embedded_boundary_domain_h
#define tideline_discretizations_embedded_boundary_domain_h

#include "discretizations/embedded_boundary/band.h"

namespace tideline::embedded_boundary
{
  /**
   * The inside of a front, as Liu and Liu discretize it. A node whose neighbours are all inside is
   * an unknown. The other inside nodes are ghosts: their values are interpolated between an unknown
   * and the front, which changes only that unknown's diagonal, and so keeps the matrix symmetric.
   */
  class Domain
  {
  public:
    /** The ghost's value is `weight` times the unknown's, plus shares of two boundary values. */
    struct Relation
    {
      unsigned int                ghost;
      unsigned int                unknown;
      double                      weight;
      std::array<unsigned int, 2> points;
      std::array<double, 2>       shares;

      /** The next unknown, if all lie on one line of the grid. */
      unsigned int deeper = none;

      double boundary_part(const std::vector<double> &values) const
      {
        return shares[0] * values[points[0]] + shares[1] * values[points[1]];
      }
    };

    /** A line from an unknown to a ghost. Each has its own value for the ghost. */
    struct Arm : Relation
    {
      unsigned int direction;
    };

    /** The band's width counts in cells. */
    Domain(Front front, double band_width);

    bool has_unknowns() const;

    const Front       front;
    const Band        band;
    std::vector<char> is_unknown;

    std::vector<Arm> arms;

    /** For output, one for each ghost in ascending order. Its unknown may be none. */
    std::vector<Relation> ghosts;

    /** Where the boundary values are needed. The front's vertices come first. */
    Points boundary_points;

  private:
    /** Adds the relations of a ghost. */
    void relate(unsigned int ghost, std::vector<Point> &points);

    /** Where no line of the grid leads from the unknown over the ghost to the front. */
    Relation in_plane(unsigned int ghost, unsigned int unknown, std::vector<Point> &points) const;
  };
} // namespace tideline::embedded_boundary

#endif
