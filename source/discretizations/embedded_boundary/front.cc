#include "discretizations/embedded_boundary/front.h"

#include <algorithm>
#include <limits>

namespace tideline::embedded_boundary
{
  namespace
  {
    Point turned_right(const Point &v)
    {
      return Point({v[1], -v[0]});
    }

    std::pair<unsigned int, unsigned int> key_of(const Front::Edge &edge)
    {
      return std::minmax(edge.inner, edge.outer);
    }
  } // namespace

  Front::Front(const CartesianGrid &grid, std::vector<char> inside, const Locator &locate)
    : grid(grid)
    , is_inside(std::move(inside))
  {
    std::vector<unsigned int> cells;
    for (unsigned int axis = 0; axis < 2; ++axis)
      for (auto at = is_inside.begin(), end = is_inside.end() - grid.strides[axis];
           (at = std::mismatch(at, end, at + grid.strides[axis]).first) != end;
           ++at)
        if (const unsigned int node = at - is_inside.begin(), other = node + grid.strides[axis];
            !grid.is_on_side(node, 2 * axis + 1))
          {
            edges.push_back(*at != 0 ? Edge{node, other} : Edge{other, node});
            if (!grid.is_on_side(node, 3 - 2 * axis))
              cells.push_back(node);
            if (!grid.is_on_side(node, 2 - 2 * axis))
              cells.push_back(node - grid.strides[1 - axis]);
          }
    std::sort(edges.begin(), edges.end(), [](const Edge &a, const Edge &b) {
      return key_of(a) < key_of(b);
    });

    const std::vector<double> shares = locate(edges);
    vertices.resize(edges.size());
    for (std::size_t v = 0; v < edges.size(); ++v)
      {
        const Point inner = grid.place(edges[v].inner);
        vertices[v].share = shares[v];
        vertices[v].place = inner + shares[v] * (grid.place(edges[v].outer) - inner);
      }

    std::sort(cells.begin(), cells.end());
    std::for_each(
      cells.begin(), std::unique(cells.begin(), cells.end()), [&](const auto cell) { cut(cell); });
    for (unsigned int v = 0; v < vertices.size(); ++v)
      measure_bend(vertices[v], beside(v, false), beside(v, true));
  }

  Points Front::places() const
  {
    std::vector<Point> all;
    for (const Vertex &vertex : vertices)
      all.push_back(vertex.place);
    return to_points(all);
  }

  unsigned int Front::vertex_at(const unsigned int node, const unsigned int direction) const
  {
    return std::lower_bound(edges.begin(),
                            edges.end(),
                            key_of({node, grid.neighbour(node, direction)}),
                            [](const Edge &edge, const auto &key) { return key_of(edge) < key; }) -
           edges.begin();
  }

  void Front::cut(const unsigned int cell)
  {
    constexpr std::array<unsigned int, 4> to_next_corner = {1, 3, 0, 2};
    const std::array<unsigned int, 4>     corners        = grid.corners(cell);
    for (unsigned int k = 0; k < 4; ++k)
      if (is_inside[corners[k]] == 0 && is_inside[corners[(k + 1) % 4]] != 0)
        {
          Piece        piece{cell, vertex_at(corners[k], to_next_corner[k]), none, {}, 0};
          unsigned int at = k;
          while (is_inside[corners[(at + 1) % 4]] != 0)
            piece.nodes[piece.n_nodes++] = corners[++at % 4];
          piece.last                     = vertex_at(corners[at % 4], to_next_corner[at % 4]);
          vertices[piece.last].next      = piece.first;
          vertices[piece.first].previous = piece.last;
          pieces.push_back(piece);
        }
  }

  Point Front::beside(const unsigned int vertex, bool forward) const
  {
    const Point  start    = vertices[vertex].place;
    Point        farthest = start;
    Point        signs({1, 1}), shift;
    unsigned int at = vertex;
    for (unsigned int n = 0; n < 1000 && (farthest - start).norm() < grid.coarse; ++n)
      if (const unsigned int to = forward ? vertices[at].next : vertices[at].previous; to == none)
        {
          const unsigned int axis = key_of(edges[at]).second - key_of(edges[at]).first == 1 ? 1 : 0;
          shift[axis] += 2 * signs[axis] * vertices[at].place[axis];
          signs[axis] *= -1;
          forward = !forward;
        }
      else
        {
          at                = to;
          const Point place = shift + schur_product(signs, vertices[at].place);
          if ((place - start).norm() < 0.99 * (farthest - start).norm())
            break; // a loop smaller than a cell turns back
          farthest = place;
        }
    return farthest;
  }

  void Front::measure_bend(Vertex &vertex, const Point &before, const Point &after) const
  {
    // The circle through the three points.
    const Point  in = vertex.place - before, out = after - vertex.place;
    const Point  tangent = out.norm_square() * in + in.norm_square() * out;
    const double lengths = in.norm() * out.norm() * (in + out).norm();
    if (lengths > std::pow(margin * grid.fine, 3) && (in + out).norm() > 0.1 * in.norm())
      {
        vertex.normal    = turned_right(tangent) / tangent.norm();
        vertex.curvature = -2 * (turned_right(in) * out) / lengths;
        return;
      }

    // Both sides have come to the far end of a speck, or of a hole.
    const Edge  &edge    = edges[&vertex - vertices.data()];
    const Point  outward = grid.place(edge.outer) - grid.place(edge.inner);
    const double size    = std::max(in.norm(), 0.5 * grid.fine);
    vertex.normal        = outward / outward.norm();
    vertex.curvature     = std::copysign(2 / size, in * outward);
  }

  double Front::chord_distance(const unsigned int vertex, const Point &point) const
  {
    const Vertex &from = vertices[vertex];
    if (from.next == none)
      return std::numeric_limits<double>::infinity();
    const Point chord = vertices[from.next].place - from.place;
    if (chord.norm_square() < std::pow(0.1 * margin * grid.fine, 2))
      return std::numeric_limits<double>::infinity();
    const Point offset = point - from.place;
    return (offset - std::clamp(offset * chord / chord.norm_square(), 0., 1.) * chord)
      .norm_square();
  }

  Front::Foot Front::project(const unsigned int vertex, const Point &point) const
  {
    const Vertex &from = vertices[vertex], &to = vertices[from.next];
    const Point   chord  = to.place - from.place;
    const double  length = chord.norm();
    const Point   normal = turned_right(chord) / length;

    // The smaller curvature of the two ends keeps a straight side straight beside a corner.
    const double curvature =
      std::clamp(std::clamp(from.curvature, std::min(to.curvature, 0.), std::max(to.curvature, 0.)),
                 -1 / length,
                 1 / length);
    const double sag =
      curvature * length * length / (4 + 4 * std::sqrt(1 - std::pow(curvature * length / 2, 2)));

    // The distance from a circle, in a form that also holds for a line.
    const Point  offset = point - (from.place + chord / 2 + sag * normal);
    const Point  radial = normal + curvature * offset;
    const double elevation =
      (2 * (offset * normal) + curvature * offset.norm_square()) / (1 + radial.norm());
    const Point  place = point - elevation * radial / std::max(radial.norm(), 1e-12);
    const double share = (place - from.place) * chord / (length * length);
    if (radial * normal > 0 && std::abs(share - 0.5) < 0.5 + 0.1 * grid.fine / length)
      return {vertex, std::clamp(share, 0., 1.), place, std::abs(elevation)};

    const double end = std::clamp((point - from.place) * chord / (length * length), 0., 1.);
    return {vertex, end, from.place + end * chord, (point - from.place - end * chord).norm()};
  }

  Front::Foot Front::project_near(const unsigned int vertex, const Point &point) const
  {
    unsigned int nearest = vertex;
    for (const auto link : {&Vertex::previous, &Vertex::next})
      for (unsigned int n_worse = 0, at = vertex; n_worse < 3 && (at = vertices[at].*link) != none;)
        if (chord_distance(at, point) < chord_distance(nearest, point))
          nearest = at;
        else
          ++n_worse;
    return project(nearest, point);
  }
} // namespace tideline::embedded_boundary
