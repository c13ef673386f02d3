#include "discretizations/embedded_boundary/domain_figures.h"

#include "discretizations/nodal_values.h"

#include <fmt/format.h>

namespace tideline::embedded_boundary
{
  namespace
  {
    double area_of(const Point &a, const Point &b, const Point &c)
    {
      return cross_product_2d(c - a) * (b - a) / 2;
    }

    bool is_whole(const Domain &domain, const unsigned int cell)
    {
      const auto corners = domain.front.grid.corners(cell);
      return std::all_of(corners.begin(), corners.end(), [&](const unsigned int node) {
        return domain.front.is_inside[node] != 0;
      });
    }
  } // namespace

  /** One species at the points of the domain. */
  class DomainFigures::Solution
  {
  public:
    Solution(const State &state, const unsigned int species)
      : system(DomainSystem::of(*state.snapshot))
      , u(system.model.layout->part(state.u, species))
      , boundary(system.boundary_values(species, state.time()))
    {}

    double operator()(const unsigned int point) const
    {
      const Domain &domain = *system.domain;
      if (point >= domain.is_unknown.size())
        return boundary[point - domain.is_unknown.size()];
      if (domain.is_unknown[point] != 0)
        return u[system.model.entries[point]];
      return at(*std::partition_point(
        domain.ghosts.begin(), domain.ghosts.end(), [&](const auto &relation) {
          return relation.ghost < point;
        }));
    }

    double at(const Domain::Relation &ghost) const
    {
      if (ghost.unknown == none)
        return ghost.boundary_part(boundary);
      const auto  &entries = system.model.entries;
      const double inner   = u[entries[ghost.unknown]];
      const double linear  = ghost.weight * inner + ghost.boundary_part(boundary);
      if (ghost.deeper == none)
        return linear;

      // The parabola along the line, as far as it stays between the two neighbours.
      const double s = ghost.weight / (1 - ghost.weight), outer = boundary[ghost.points[0]];
      const double bend =
        ((outer - inner) / (1 + s) - (inner - u[entries[ghost.deeper]])) / (2 + s);
      return std::clamp(linear - s * bend, std::min(inner, outer), std::max(inner, outer));
    }

    const DomainSystem       &system;
    const double *const       u;
    const std::vector<double> boundary;
  };

  DomainFigures::DomainFigures(const GridModel &model, const ProbePoints &probes)
    : model(model)
    , cells(model.grid)
    , probes(probes)
    , box{cells.nodes, {}, 9, 4, {}, cells.size(), 0}
  {
    for (unsigned int node = 0; node < cells.size(); ++node)
      {
        box.numbers.emplace_back(node);
        if (!cells.is_on_side(node, 1) && !cells.is_on_side(node, 3))
          for (const unsigned int corner : cells.corners(node))
            box.cell_nodes.push_back(static_cast<std::int32_t>(corner));
      }
    box.n_cells = box.cell_nodes.size() / 4;
  }

  std::vector<DomainFigures::Triangle> DomainFigures::triangles_of(const Front::Piece &piece) const
  {
    std::vector<Triangle> fan;
    for (unsigned int k = 0; k < piece.n_nodes; ++k)
      fan.push_back({cells.size() + piece.first,
                     piece.nodes[k],
                     k + 1 < piece.n_nodes ? piece.nodes[k + 1] : cells.size() + piece.last});
    return fan;
  }

  Point DomainFigures::place_of(const Domain &domain, const unsigned int point) const
  {
    return point < cells.size() ? cells.place(point) :
                                  domain.front.vertices[point - cells.size()].place;
  }

  const DomainFigures::Rim &DomainFigures::rim_of(const State &state) const
  {
    const std::shared_ptr<const Domain> &domain = DomainSystem::of(*state.snapshot).domain;
    if (rim.domain == domain)
      return rim;

    // Each node starts with a quarter of each of its cells, and gives back those that are cut.
    rim = {domain, {}, 0};
    for (const Domain::Relation &relation : domain->ghosts)
      rim.weights.emplace_back(relation.ghost,
                               cells.width(relation.ghost, 0) * cells.width(relation.ghost, 1));
    for (const Front::Piece &piece : domain->front.pieces)
      {
        for (unsigned int k = 0; k < piece.n_nodes; ++k)
          rim.weights.emplace_back(piece.nodes[k], -cells.fine * cells.coarse / 4);
        for (const auto [a, b, c] : triangles_of(piece))
          for (const unsigned int point : {a, b, c})
            rim.weights.emplace_back(
              point, area_of(place_of(*domain, a), place_of(*domain, b), place_of(*domain, c)) / 3);
      }

    for (const auto &entry : rim.weights)
      rim.measure += entry.second;
    for (unsigned int entry = 0; entry < model.size(); ++entry)
      rim.measure += domain->is_unknown[model.nodes[entry]] != 0 ? model.weights.begin()[entry] : 0;
    return rim;
  }

  std::vector<std::pair<unsigned int, double>> DomainFigures::interpolation(
    const Domain &domain,
    const Point  &place) const
  {
    const unsigned int cell = cells.cell_at(place);
    const double       x    = (place - cells.place(cell))[0] / cells.spacing[0];
    const double       y    = (place - cells.place(cell))[1] / cells.spacing[1];
    if (std::max(std::abs(x - 0.5), std::abs(y - 0.5)) > 0.5 + 1e-9)
      return {};
    if (const auto [a, b, c, d] = cells.corners(cell); is_whole(domain, cell))
      return {{a, (1 - x) * (1 - y)}, {b, x * (1 - y)}, {c, x * y}, {d, (1 - x) * y}};

    for (const Front::Piece &piece : domain.front.pieces)
      if (piece.cell == cell)
        for (const auto [a, b, c] : triangles_of(piece))
          {
            const Point  A = place_of(domain, a), B = place_of(domain, b), C = place_of(domain, c);
            const double first  = area_of(place, B, C) / area_of(A, B, C);
            const double second = area_of(A, place, C) / area_of(A, B, C);
            if (first >= -1e-9 && second >= -1e-9 && first + second <= 1 + 1e-9)
              return {{a, first}, {b, second}, {c, 1 - first - second}};
          }
    return {};
  }

  Statistics DomainFigures::statistics(const State &state) const
  {
    const Rim            &edge = rim_of(state);
    Statistics            result{edge.measure, {}, {}};
    std::vector<Solution> solutions;
    for (unsigned int s = 0; s < model.layout->n_species(); ++s)
      {
        const Solution &u    = solutions.emplace_back(state, s);
        double          mass = kernels::dot(model.size(), model.weights.begin(), u.u);
        for (const auto &[point, weight] : edge.weights)
          mass += weight * u(point);

        double min = HUGE_VAL, max = -HUGE_VAL;
        if (model.size() < cells.size())
          std::tie(min, max) = kernels::extremes(model.size(), u.u);
        for (unsigned int entry = 0; model.size() == cells.size() && entry < model.size(); ++entry)
          if (edge.domain->is_unknown[entry] != 0)
            std::tie(min, max) = std::pair(std::min(min, u.u[entry]), std::max(max, u.u[entry]));
        for (const Domain::Relation &ghost : edge.domain->ghosts)
          std::tie(min, max) = std::pair(std::min(min, u.at(ghost)), std::max(max, u.at(ghost)));
        result.species.push_back({mass, min <= max ? min : 0, min <= max ? max : 0});
      }

    for (const auto &[name, points] :
         {std::pair{"probe", &probes.riding}, {"fixed", &probes.fixed}})
      for (std::size_t i = 0; i < points->size(); ++i)
        {
          const auto shares =
            interpolation(*edge.domain, Point({(*points)[i][0], (*points)[i][1]}));
          for (unsigned int s = 0; s < solutions.size(); ++s)
            {
              std::optional<double> value;
              for (const auto &[point, share] : shares)
                value = value.value_or(0) + share * solutions[s](point);
              result.probes.emplace_back(fmt::format("{}{}_{}", name, i + 1, model.model.names[s]),
                                         value);
            }
        }
    return result;
  }

  std::vector<Norms> DomainFigures::norms(const State &state) const
  {
    const Rim                     &edge = rim_of(state);
    std::map<unsigned int, double> rule;
    for (const auto &[point, weight] : edge.weights)
      rule[point] += weight;
    std::vector<std::pair<unsigned int, double>> weights;
    for (unsigned int entry = 0; entry < model.size(); ++entry)
      if (const unsigned int node = model.nodes[entry]; edge.domain->is_unknown[node] != 0)
        weights.emplace_back(node, model.weights.begin()[entry]);
    weights.insert(weights.end(), rule.begin(), rule.end());

    std::vector<Point> all;
    for (const auto &entry : weights)
      all.push_back(place_of(*edge.domain, entry.first));
    const Points places = to_points(all);

    std::vector<Norms> result(model.layout->n_species());
    for (unsigned int s = 0; s < result.size(); ++s)
      {
        const Solution              u(state, s);
        const std::optional<Field> &exact = model.model.species[s].exact_solution;
        std::vector<double>         expected(weights.size(), 0);
        if (exact)
          {
            exact->formula.evaluate(
              Arguments().set("t", state.time()).set_reference(places).set_current(places),
              expected.size(),
              expected.data());
            require_finite(expected.data(), expected.size(), places, state.time(), exact->origin);
          }

        double square = 0, error_square = 0, largest = 0;
        for (std::size_t i = 0; i < weights.size(); ++i)
          {
            const double value = u(weights[i].first);
            square += weights[i].second * value * value;
            error_square += weights[i].second * std::pow(value - expected[i], 2);
            largest = std::max(largest, std::abs(value - expected[i]));
          }
        result[s].l2_norm = std::sqrt(std::max(square, 0.));
        if (exact)
          result[s] = {result[s].l2_norm, std::sqrt(std::max(error_square, 0.)), largest};
      }
    return result;
  }

  NodalValues DomainFigures::nodal_values(const State &state) const
  {
    NodalValues result{cells.nodes, {}};
    for (unsigned int s = 0; s < model.layout->n_species(); ++s)
      {
        const Solution       u(state, s);
        std::vector<double> &values = result.species.emplace_back(cells.size(), NAN);
        for (unsigned int node = 0; node < cells.size(); ++node)
          if (u.system.domain->front.is_inside[node] != 0)
            values[node] = u(node);
      }
    return result;
  }

  std::optional<Cutout> DomainFigures::cutout(const State &state) const
  {
    const Domain &domain = *DomainSystem::of(*state.snapshot).domain;
    Cutout        result;
    Grid         &mesh = result.grid;

    std::vector<unsigned int> points;
    std::vector<Point>        places;
    std::vector<std::int32_t> numbers(cells.size() + domain.front.vertices.size());
    for (unsigned int point = 0; point < numbers.size(); ++point)
      if (point >= cells.size() || domain.front.is_inside[point] != 0)
        {
          numbers[point] = static_cast<std::int32_t>(points.size());
          mesh.numbers.push_back(
            point < cells.size() ? std::optional<unsigned int>(mesh.n_nodes++) : std::nullopt);
          points.push_back(point);
          places.push_back(place_of(domain, point));
        }

    const auto add = [&](const Triangle &triangle) {
      for (const unsigned int point : triangle)
        mesh.cell_nodes.push_back(numbers[point]);
    };
    for (const unsigned int cell : points)
      if (cell < cells.size() && !cells.is_on_side(cell, 1) && !cells.is_on_side(cell, 3) &&
          is_whole(domain, cell))
        {
          const auto [a, b, c, d] = cells.corners(cell);
          add({a, b, c});
          add({a, c, d});
        }
    for (const Front::Piece &piece : domain.front.pieces)
      {
        for (const Triangle &triangle : triangles_of(piece))
          add(triangle);
        for (const unsigned int vertex : {piece.last, piece.first})
          result.front.push_back(numbers[cells.size() + vertex]);
      }
    mesh.cell_type      = 5;
    mesh.nodes_per_cell = 3;
    mesh.n_cells        = mesh.cell_nodes.size() / 3;
    mesh.reference = result.values.positions = to_points(places);

    for (unsigned int s = 0; s < model.layout->n_species(); ++s)
      {
        std::vector<double> &values = result.values.species.emplace_back(points.size());
        std::transform(points.begin(), points.end(), values.begin(), Solution(state, s));
      }
    return result;
  }
} // namespace tideline::embedded_boundary
