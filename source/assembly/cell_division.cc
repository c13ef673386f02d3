#include "assembly/cell_division.h"

#include <algorithm>
#include <deque>

namespace tideline
{
  namespace
  {
    CellPoint between(CellPoint a, const CellPoint &b, const double fraction)
    {
      a.unit += fraction * (b.unit - a.unit);
      for (std::size_t i = 0; i < a.site.size(); ++i)
        a.site[i] += fraction * (b.site[i] - a.site[i]);
      return a;
    }

    Place edge_of(const CellPiece &simplex, const unsigned int from, const unsigned int to)
    {
      const CellDivision::Site &a = simplex.vertices[from].site, &b = simplex.vertices[to].site;
      return Place({b[0] - a[0], b[1] - a[1], b[2] - a[2]});
    }

    /** The two parts that a point on an edge gives. The first keeps the vertex i. */
    std::array<CellPiece, 2> split_edge(const CellPiece   &simplex,
                                        const unsigned int i,
                                        const unsigned int j,
                                        const double       fraction)
    {
      std::array<CellPiece, 2> parts = {simplex, simplex};
      parts[0].vertices[j]           = parts[1].vertices[i] =
        between(simplex.vertices[i], simplex.vertices[j], fraction);
      return parts;
    }

    std::array<CellPiece, 2> bisect_longest_edge(const CellPiece &simplex)
    {
      std::pair<unsigned int, unsigned int> longest = {0, 1};
      for (unsigned int j = 2; j <= simplex.dimension; ++j)
        for (unsigned int i = 0; i < j; ++i)
          if (edge_of(simplex, i, j).norm_square() >
              edge_of(simplex, longest.first, longest.second).norm_square())
            longest = {i, j};
      return split_edge(simplex, longest.first, longest.second, 0.5);
    }

    /** Visits parts of a simplex on each of which the linear function `levels` has one sign. */
    void cut_along(const CellPiece                              &simplex,
                   const std::array<double, 4>                  &levels,
                   const std::function<void(const CellPiece &)> &visit)
    {
      for (unsigned int i = 0; i <= simplex.dimension; ++i)
        for (unsigned int j = 0; j <= simplex.dimension; ++j)
          if (levels[i] < 0 && levels[j] > 0 && std::isfinite(levels[i] - levels[j]))
            {
              const auto parts = split_edge(simplex, i, j, levels[i] / (levels[i] - levels[j]));
              for (unsigned int k = 0; k < 2; ++k)
                {
                  std::array<double, 4> of_part = levels;
                  of_part[k == 0 ? j : i]       = 0;
                  cut_along(parts[k], of_part, visit);
                }
              return;
            }
      visit(simplex);
    }
  } // namespace

  CellPoint CellPiece::at(const Place &coordinates) const
  {
    CellPoint result = vertices[0];
    for (unsigned int d = 0; d < dimension; ++d)
      {
        result.unit += coordinates[d] * (vertices[d + 1].unit - vertices[0].unit);
        for (std::size_t i = 0; i < result.site.size(); ++i)
          result.site[i] += coordinates[d] * (vertices[d + 1].site[i] - vertices[0].site[i]);
      }
    return result;
  }

  CellPoint CellPiece::centroid() const
  {
    return at(Place({1, 1, 1}) / (dimension + 1.));
  }

  double CellPiece::volume() const
  {
    if (dimension < 2)
      return dimension == 0 ? 1 : edge_of(*this, 0, 1).norm();
    const Place normal = cross_product_3d(edge_of(*this, 0, 1), edge_of(*this, 0, 2));
    return dimension == 2 ? normal.norm() / 2 : std::abs(normal * edge_of(*this, 0, 3)) / 6;
  }

  CellDivision::CellDivision(const SpaceFeatures &features,
                             const CellSet       &set,
                             const Points        &reference,
                             const Points        &positions,
                             const double         time,
                             const double         flatness)
    : features(features)
    , set(set)
    , reference(reference)
    , positions(positions)
    , time(time)
    , flatness(flatness)
  {}

  CellDivision::Site CellDivision::site_of(const unsigned int node) const
  {
    Site site = {0, 0, 0, 0, 0, 0, time};
    for (unsigned int axis = 0; axis < reference.dimension(); ++axis)
      {
        site[axis]     = reference[axis][node];
        site[axis + 3] = positions[axis][node];
      }
    return site;
  }

  SpaceFeatures::Box CellDivision::box_of(const std::size_t first_cell,
                                          const std::size_t end_cell) const
  {
    const unsigned int *const first = set.cells[first_cell];
    SpaceFeatures::Box        box(site_of(*first));
    std::for_each_n(first,
                    (end_cell - first_cell) * set.cells.nodes_each,
                    [&](const unsigned int node) { box.include(site_of(node)); });
    return box;
  }

  std::vector<std::size_t> CellDivision::find_cells(
    const std::function<bool(const SpaceFeatures::Contents &)> &test) const
  {
    // Cells with near numbers lie near each other, so most groups fail the test as a whole.
    std::vector<std::size_t>                                         found;
    const std::function<void(std::size_t, std::size_t, std::size_t)> search =
      [&](std::size_t first, const std::size_t end, const std::size_t group_size) {
        for (; first < end; first += group_size)
          if (const std::size_t last = std::min(first + group_size, end);
              test(features.within(box_of(first, last))))
            group_size == 1 ? found.push_back(first) : search(first, last, group_size / 4);
      };
    search(0, set.cells.size(), 16);
    return found;
  }

  std::vector<CellPiece> CellDivision::whole(const std::size_t cell) const
  {
    // In a hypercube, each order of the axes leads along one simplex to the far corner.
    const Element              &element = set.element;
    const bool                  is_cube = element.shape == CellShape::hypercube;
    std::array<unsigned int, 3> axes    = {0, 1, 2};
    std::vector<CellPiece>      simplices;
    do
      {
        CellPiece simplex{element.dimension, {}};
        for (unsigned int k = 0, corner = 0; k <= element.dimension; ++k)
          {
            corner              = k == 0 || !is_cube ? k : corner + (1U << axes[k - 1]);
            simplex.vertices[k] = {element.unit_points[corner], site_of(set.cells[cell][corner])};
          }
        simplices.push_back(simplex);
    } while (is_cube && std::next_permutation(axes.begin(), axes.begin() + element.dimension));
    return simplices;
  }

  std::pair<CellDivision::Levels, bool> CellDivision::levels_of(const CellPiece  &simplex,
                                                                const Tape::Index operation) const
  {
    // A vertex may lie on an earlier jump, so it is taken from just inside.
    const CellPoint centre   = simplex.centroid();
    const auto      level_at = [&](const CellPoint &vertex) {
      return features.level(operation, between(vertex, centre, 1e-10).site);
    };
    Levels levels = {};
    double bend = 0, total_bend = 0;
    for (unsigned int j = 0; j <= simplex.dimension; ++j)
      {
        levels[j] = level_at(simplex.vertices[j]);
        for (unsigned int i = 0; i < j; ++i)
          {
            const double of_edge =
              level_at(between(simplex.vertices[i], simplex.vertices[j], 0.5)) -
              (levels[i] + levels[j]) / 2;
            bend = std::max(bend, std::abs(of_edge));
            total_bend += of_edge;
          }
      }

    // Chords would all lie on one side of a curved switch. The plane with the right mean does not.
    for (double &level : levels)
      level += 4 * total_bend / ((simplex.dimension + 1) * (simplex.dimension + 2));

    const auto [low, high] =
      std::minmax_element(levels.begin(), levels.begin() + simplex.dimension + 1);
    const bool   is_periodic = features.switches_periodically(operation);
    const double width = *high - *low, zero = is_periodic ? std::round((*low + *high) / 2) : 0;
    for (double &level : levels)
      level -= zero;
    const bool is_clear = *low > 2 * bend || *high < -2 * bend;
    return {levels, !(is_periodic && width > 1) && (is_clear || !(bend > flatness * width))};
  }

  std::vector<CellPiece> CellDivision::divide(const std::size_t cell, const double negligible) const
  {
    // A singular point, or a formula that intervals overrate, would take bisections without end.
    unsigned int n_bisections_left =
      set.element.dimension == 0 ? 0 : 64 << 2 * set.element.dimension;

    // Each simplex, with the first operation along whose switch it has not been cut.
    std::deque<std::pair<CellPiece, Tape::Index>> open;
    for (const CellPiece &simplex : whole(cell))
      open.emplace_back(simplex, 0);

    const double           first_volume = open.front().first.volume();
    std::vector<CellPiece> pieces;
    for (; !open.empty(); open.pop_front())
      {
        const auto &[simplex, first_uncut] = open.front();
        SpaceFeatures::Box box(simplex.vertices[0].site);
        for (unsigned int k = 1; k <= simplex.dimension; ++k)
          box.include(simplex.vertices[k].site);
        const SpaceFeatures::Contents contents = features.within(box);
        if (simplex.volume() * contents.range.width() < negligible)
          {
            pieces.push_back(simplex);
            continue;
          }
        const auto next =
          std::lower_bound(contents.switches.begin(), contents.switches.end(), first_uncut);
        const bool must_cut = next != contents.switches.end();
        const auto [levels, is_straight] =
          must_cut ? levels_of(simplex, *next) : std::pair(Levels(), true);

        // A cut along a curved jump leaves some of it in the pieces, where no later switch gets
        // straight.
        const bool is_hopeless =
          must_cut && features.follows_jump(*next) && simplex.volume() < first_volume / 32;
        if ((contents.has_narrow_feature || (!is_straight && !is_hopeless)) &&
            n_bisections_left > 0)
          {
            --n_bisections_left;
            for (const CellPiece &half : bisect_longest_edge(simplex))
              open.emplace_back(half, first_uncut);
          }
        else if (must_cut)
          cut_along(simplex, levels, [&](const CellPiece &part) {
            if (features.is_last(*next))
              pieces.push_back(part);
            else
              open.emplace_back(part, *next + 1);
          });
        else
          pieces.push_back(simplex);
      }
    return pieces;
  }
} // namespace tideline
