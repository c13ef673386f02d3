#include "discretizations/finite_element/driven/ripples.h"

#include "base/collective.h"

namespace tideline::finite_element
{
  namespace
  {
    /** The derivative of the speeds by a front field that changes by the same everywhere. */
    std::vector<double> speed_slopes(const DrivenSystem        &system,
                                     const Scene               &scene,
                                     const std::vector<double> &speeds,
                                     const std::size_t          field,
                                     const double               least_size)
    {
      FrontValues front = scene.front;
      double      size  = least_size;
      for (const unsigned int node : system.fields[field].term.where.nodes)
        size = std::max(size, std::abs(front[field][node]));
      reduce(&size, 1, system.space.communicator(), MPI_MAX);
      const double step = 1e-6 * (size > 0 ? size : 1);
      for (double &value : front[field])
        value += step;

      std::vector<double> slopes =
        system.laws.speeds({scene.time, scene.operators, scene.fields, front});
      for (std::size_t point = 0; point < slopes.size(); ++point)
        slopes[point] = (slopes[point] - speeds[point]) / step;
      return slopes;
    }

    /** On the mesh's nodes: the derivative of a species' Dirichlet values by the fronts' curvature.
     */
    std::vector<double> dirichlet_slopes(const DrivenSystem &system,
                                         const Scene        &scene,
                                         const unsigned int  species,
                                         const double        step)
    {
      const Space        &space = system.space;
      std::vector<double> slopes(space.mesh.nodes.size(), 0);
      if (!system.fields.back().is_curvature())
        return slopes;

      FrontValues front = scene.front;
      for (double &value : front.back())
        value += step;
      for (const auto &[number, source] : system.species.dirichlet.sides)
        if (space.dirichlet[number].species == species)
          {
            const std::vector<double>  before = source.values(scene);
            const std::vector<double> &after =
              source.values({scene.time, scene.operators, scene.fields, front});
            for (std::size_t i = 0; i < before.size(); ++i)
              slopes[source.term.where.nodes[i]] = (after[i] - before[i]) / step;
          }
      space.mesh.distribute(slopes.data());
      return slopes;
    }

    bool is_held(const Placement &placement, const unsigned int species, const unsigned int patch)
    {
      return std::any_of(
        placement.dirichlet.begin(), placement.dirichlet.end(), [&](const Placement::Piece &piece) {
          return piece.species == species && piece.location.labels.count(patch) > 0;
        });
    }
  } // namespace

  Ripples::Ripples(const DrivenSystem::Configuration &configuration, const Vector &species)
    : communicator(species.get_mpi_communicator())
  {
    const DrivenSystem &system    = configuration.system;
    const Skeleton     &skeleton  = *system.skeleton;
    const Assembler    &rule      = *skeleton.front_rule;
    const Points       &positions = configuration.operators.positions;
    const unsigned int  n         = rule.points_per_cell();
    a = b = c = d = highest_wave_numbers = std::vector<double>(rule.n_points(), 0);
    if (rule.element.dimension == 0 || system.fields.empty())
      return;

    for (std::size_t point = 0; point < a.size(); ++point)
      highest_wave_numbers[point] = M_PI * rule.element.degree /
                                    (place_of(positions, rule.cells[point / n][1]) -
                                     place_of(positions, rule.cells[point / n][0]))
                                      .norm();

    NodalFields values;
    system.space.spread(species, values);
    const Scene               scene{configuration.species->time(), configuration.operators, values};
    const std::vector<double> speeds    = system.laws.speeds(scene);
    const double              curvature = 1 / configuration.length();
    for (const FrontField &field : system.fields)
      {
        const std::vector<double> slopes =
          speed_slopes(system,
                       scene,
                       speeds,
                       field.number,
                       field.is_of_shape() ? std::pow(curvature, field.is_bending() ? 3 : 1) : 0);
        if (field.is_bending())
          {
            d = slopes;
            continue;
          }
        if (field.is_curvature())
          {
            std::transform(slopes.begin(), slopes.end(), b.begin(), std::negate<>());
            continue;
          }

        // A ripple changes the value on the smooth front, and so the flux by k times that.
        std::vector<double> fluxes(a.size()), tensions(a.size());
        rule.to_points(scene.front[field.number].data(), fluxes.data());
        rule.to_points(dirichlet_slopes(system, scene, field.term.species, 1e-6 * curvature).data(),
                       tensions.data());
        for (std::size_t point = 0; point < a.size(); ++point)
          if (const unsigned int patch = skeleton.oriented.labels[point / n];
              field.placed.sides.count(patch) > 0 &&
              is_held(system.space.placement, field.term.species, patch))
            {
              a[point] += (field.placed.sides.at(patch) == skeleton.sides.at(patch) ? 1 : -1) *
                          slopes[point] * fluxes[point];
              c[point] -= slopes[point] * tensions[point];
            }
      }
  }

  double Ripples::rate_of_resolved() const
  {
    double rate = 0;
    for (std::size_t point = 0; point < a.size(); ++point)
      if (a[point] < 0 && b[point] >= 0 && c[point] >= 0 &&
          growth(point, highest_wave_numbers[point]) < 0)
        rate =
          std::max(rate,
                   growth(point,
                          -a[point] /
                            (b[point] + std::sqrt(b[point] * b[point] - 3 * a[point] * c[point]))));
    reduce(&rate, 1, communicator, MPI_MAX);
    return rate;
  }

  double Ripples::rate_of_shortest() const
  {
    double rate = 0;
    for (std::size_t point = 0; point < a.size(); ++point)
      rate = std::max(rate, growth(point, highest_wave_numbers[point]));
    reduce(&rate, 1, communicator, MPI_MAX);
    return rate;
  }
} // namespace tideline::finite_element
