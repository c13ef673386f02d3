#include "discretizations/embedded_boundary/domain.h"

#include <algorithm>

namespace tideline::embedded_boundary
{
  Domain::Domain(Front new_front, const double band_width)
    : front(std::move(new_front))
    , band(front, band_width * front.grid.coarse)
    , is_unknown(front.is_inside)
  {
    std::vector<unsigned int> nodes;
    std::vector<Point>        points;
    for (std::size_t v = 0; v < front.edges.size(); ++v)
      {
        points.push_back(front.vertices[v].place);
        if (std::exchange(is_unknown[front.edges[v].inner], 0) != 0)
          nodes.push_back(front.edges[v].inner);
      }
    std::sort(nodes.begin(), nodes.end());
    for (const unsigned int ghost : nodes)
      relate(ghost, points);
    boundary_points = to_points(points);
  }

  bool Domain::has_unknowns() const
  {
    return std::find(is_unknown.begin(), is_unknown.end(), 1) != is_unknown.end();
  }

  void Domain::relate(const unsigned int ghost, std::vector<Point> &points)
  {
    const CartesianGrid &grid = front.grid;

    // Output takes the most accurate relation, and failing all, the nearest vertex.
    Relation shown{ghost, none, 0, {none, none}, {1, 0}};
    for (unsigned int direction = 0; direction < 4; ++direction)
      if (const unsigned int other = grid.neighbour(ghost, direction);
          other != none && front.is_inside[other] == 0)
        if (const unsigned int v = front.vertex_at(ghost, direction);
            shown.points[0] == none ||
            front.vertices[v].share < front.vertices[shown.points[0]].share)
          shown.points = {v, v};
    const auto offer = [&](const Relation &relation) {
      if (shown.unknown == none || std::pair(relation.deeper == none, std::abs(relation.weight)) <
                                     std::pair(shown.deeper == none, std::abs(shown.weight)))
        shown = relation;
    };

    for (unsigned int direction = 0; direction < 4; ++direction)
      {
        const unsigned int unknown = grid.neighbour(ghost, direction ^ 1);
        const unsigned int beyond  = grid.neighbour(ghost, direction);
        if (unknown == none || is_unknown[unknown] == 0)
          continue;
        if (beyond == none || front.is_inside[beyond] != 0)
          arms.push_back({in_plane(ghost, unknown, points), direction});
        else
          {
            const unsigned int v    = front.vertex_at(ghost, direction);
            const double       s    = front.vertices[v].share;
            const unsigned int next = grid.neighbour(unknown, direction ^ 1);
            arms.push_back({{ghost,
                             unknown,
                             s / (1 + s),
                             {v, v},
                             {1 / (1 + s), 0},
                             next != none && is_unknown[next] != 0 ? next : none},
                            direction});
          }
        offer(arms.back());
      }

    for (unsigned int corner = 0; corner < 4 && shown.unknown == none; ++corner)
      if (const unsigned int unknown = grid.mirrored(
            grid.mirrored(ghost, 0, corner % 2 == 0 ? -1 : 1), 1, corner / 2 == 0 ? -1 : 1);
          is_unknown[unknown] != 0)
        offer(in_plane(ghost, unknown, points));
    ghosts.push_back(shown);
  }

  Domain::Relation Domain::in_plane(const unsigned int  ghost,
                                    const unsigned int  unknown,
                                    std::vector<Point> &points) const
  {
    // The plane through the unknown and the two nodes' feet. The paper's radial basis functions
    // come to the same.
    const Front::Foot &near = *band.find(ghost), &far = *band.find(unknown);
    const auto         first = static_cast<unsigned int>(points.size());
    points.insert(points.end(), {near.place, far.place});

    const Point G = front.grid.place(ghost), P = front.grid.place(unknown);
    const auto  area = [](const Point &a, const Point &b, const Point &c) {
      return cross_product_2d(b - a) * (c - a);
    };
    const double whole  = area(P, near.place, far.place);
    const double weight = area(G, near.place, far.place) / whole;
    const double share  = area(P, near.place, G) / whole;
    if (std::abs(weight) <= 1 && std::abs(share) < 100)
      return {ghost, unknown, weight, {first, first + 1}, {1 - weight - share, share}};

    // A weight above 1 can make the matrix indefinite, and points in a line span no plane. The
    // ratio of the depths is of second order too.
    const double ratio = std::min(near.distance / far.distance, 1.);
    return {ghost, unknown, ratio, {first, first + 1}, {1, -ratio}};
  }
} // namespace tideline::embedded_boundary
