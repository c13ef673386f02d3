#include "discretizations/embedded_boundary/band.h"

#include <algorithm>

namespace tideline::embedded_boundary
{
  Band::Band(const Front &front, const double width)
    : width(width)
  {
    struct Nearest
    {
      float        square = 0;
      unsigned int vertex = none;
    };
    // It is left empty, so that the work is only that of the band.
    thread_local std::vector<Nearest> nearest;
    const CartesianGrid              &grid = front.grid;
    nearest.resize(grid.size());

    for (const Front::Piece &piece : front.pieces)
      {
        const Point start = front.vertices[piece.last].place;
        const Point chord = front.vertices[piece.first].place - start;
        if (std::isinf(front.chord_distance(piece.last, start)))
          continue;
        const Point dual = chord / chord.norm_square();
        grid.for_each_near(start + chord / 2,
                           Point({width + std::abs(chord[0]) / 2, width + std::abs(chord[1]) / 2}),
                           [&](const unsigned int node) {
                             const Point  offset = grid.place(node) - start;
                             const double square =
                               (offset - std::clamp(offset * dual, 0., 1.) * chord).norm_square() /
                               (width * width);
                             Nearest &known = nearest[node];
                             if (square >= (known.vertex == none ? 1 : known.square))
                               return;
                             if (known.vertex == none)
                               nodes.push_back(node);
                             known = {static_cast<float>(square), piece.last};
                           });
      }

    std::sort(nodes.begin(), nodes.end());
    feet.reserve(nodes.size());
    for (const unsigned int node : nodes)
      feet.push_back(front.project(std::exchange(nearest[node].vertex, none), grid.place(node)));
  }

  const Front::Foot *Band::find(const unsigned int node) const
  {
    const auto at = std::lower_bound(nodes.begin(), nodes.end(), node);
    return at != nodes.end() && *at == node ? &feet[at - nodes.begin()] : nullptr;
  }
} // namespace tideline::embedded_boundary
