#ifndef tideline_discretizations_embedded_boundary_front_h
#define tideline_discretizations_embedded_boundary_front_h

#include "discretizations/embedded_boundary/cartesian_grid.h"

#include <functional>

namespace tideline::embedded_boundary
{
  /**
   * The boundary of a set of nodes. Its vertices lie where it crosses the grid's lines, and arcs of
   * circles join them. Nodes that touch only across a cell's diagonal are apart.
   */
  class Front
  {
  public:
    /** A node this close to the front, in cells, counts as outside. */
    static constexpr double margin = 1e-6;

    /** A line of the grid from a node inside to one outside. */
    struct Edge
    {
      unsigned int inner, outer;
    };

    /** For each edge: the share of it that lies inside. */
    using Locator = std::function<std::vector<double>(const std::vector<Edge> &)>;

    struct Vertex
    {
      Point  place;
      double share = 0;

      /** Outward. The curvature is positive where the inside is convex. */
      Point  normal;
      double curvature = 0;

      /** With the inside on the left. None at a wall. */
      unsigned int previous = none;
      unsigned int next     = none;
    };

    /** The inside part of a cell that the front cuts: from a vertex over some nodes to another. */
    struct Piece
    {
      unsigned int                cell;
      unsigned int                first, last;
      std::array<unsigned int, 3> nodes;
      unsigned int                n_nodes;
    };

    /** A point of the front that is nearest to another point. */
    struct Foot
    {
      /** It lies this share of the way from a vertex to the next. */
      unsigned int vertex;
      double       share;
      Point        place;
      double       distance;
    };

    Front(const CartesianGrid &grid, std::vector<char> is_inside, const Locator &locate);

    /** Of the vertices. */
    Points places() const;

    /** The vertex between a node and its neighbour. */
    unsigned int vertex_at(unsigned int node, unsigned int direction) const;

    /** The square of the distance from the chord after a vertex; infinite if there is none. */
    double chord_distance(unsigned int vertex, const Point &point) const;

    /** On the arc after a vertex. */
    Foot project(unsigned int vertex, const Point &point) const;

    /** On the nearest of the arcs around that one. */
    Foot project_near(unsigned int vertex, const Point &point) const;

    double interpolate(const std::vector<double> &at_vertices, const Foot &foot) const
    {
      return (1 - foot.share) * at_vertices[foot.vertex] +
             foot.share * at_vertices[vertices[foot.vertex].next];
    }

    const CartesianGrid    &grid;
    const std::vector<char> is_inside;

    /** In the same order. */
    std::vector<Edge>   edges;
    std::vector<Vertex> vertices;

    /** By cell. */
    std::vector<Piece> pieces;

  private:
    void cut(unsigned int cell);

    /** The first point along the front that is a cell away. Walls mirror the front. */
    Point beside(unsigned int vertex, bool forward) const;

    void measure_bend(Vertex &vertex, const Point &before, const Point &after) const;
  };
} // namespace tideline::embedded_boundary

#endif
