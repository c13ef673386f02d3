#include "discretizations/finite_element/driven/configuration.h"

#include "assembly/self_contact.h"
#include "base/collective.h"

namespace tideline::finite_element
{
  namespace
  {
    /** A zone has vanished at this part of its first thickness. Further on, rounding spoils the
     * positions. */
    constexpr double vanishing_part = 1e-5;

    /**
     * What is left of a zone may crumple before that. So a small remainder has vanished too, once
     * the fastest node would cross it in a negligible part of the time that has passed, or the
     * boundary has crossed itself.
     */
    constexpr double small_part = 0.02, negligible_time = 3e-5;

    std::shared_ptr<const GeneralSystem::View> species_on(const DrivenSystem &system,
                                                          const double        time,
                                                          const Vector       &y)
    {
      const Points &nodes = system.space.mesh.shape;
      MeshValues    mesh{nodes, nodes, system.front_values(y)};
      for (unsigned int axis = 0; axis < system.n_axes; ++axis)
        {
          double *const positions = mesh.positions[axis];
          system.spread(y, system.displacement(axis), positions);
          system.spread(y, system.velocity(axis), mesh.velocities[axis]);
          std::transform(
            positions, positions + nodes.size(), nodes[axis], positions, std::plus<>());
        }

      // An inexact solve must not take a wall's node across the axis.
      for (std::size_t node = 0; system.skeleton && system.space.axis && node < nodes.size();
           ++node)
        if (system.space.axis->holds_node[node])
          mesh.positions[0][node] = nodes[0][node];

      try
        {
          return std::make_shared<GeneralSystem::View>(
            system.species, system.species.fields.instant_at(time, std::move(mesh)));
        }
      catch (const InvalidTime &invalid)
        {
          // The fault may be the iterate's.
          throw StepFailure(invalid.what());
        }
    }
  } // namespace

  DrivenSystem::Configuration::Configuration(const DrivenSystem &system,
                                             const double        time,
                                             const Vector       &y)
    : system(system)
    , species(species_on(system, time, y))
    , operators(*species->instant->operators)
  {}

  const Skeleton::Shape &DrivenSystem::Configuration::shape() const
  {
    if (!known_shape)
      known_shape = system.skeleton->measure(operators.positions);
    return *known_shape;
  }

  const std::vector<double> &DrivenSystem::Configuration::volumes() const
  {
    if (!system.own_rule)
      return operators.JxW.at(&system.space.whole);
    if (known_volumes.empty())
      system.plain_rule.volumes(operators.positions, known_volumes);
    return known_volumes;
  }

  const BlockMatrix &DrivenSystem::Configuration::laplacian() const
  {
    if (!known_laplacian)
      {
        known_laplacian = system.laplacians.acquire(system.interior->layout.blocks);
        system.interior->assemble(*known_laplacian, operators.positions, volumes());
      }
    return *known_laplacian;
  }

  const std::vector<double> &DrivenSystem::Configuration::thickness() const
  {
    if (known_thickness.empty())
      known_thickness = system.thickness.of_zones(operators.positions, volumes());
    return known_thickness;
  }

  double DrivenSystem::Configuration::length() const
  {
    return *std::min_element(thickness().begin(), thickness().end());
  }

  std::pair<double, std::string> DrivenSystem::Configuration::fastest_node() const
  {
    double      fastest = -1;
    std::string place;
    for (unsigned int node = 0; node < system.space.mesh.n_owned(); ++node)
      if (const double speed = place_of(operators.driven_velocities, node).norm(); speed > fastest)
        std::tie(fastest, place) = std::pair(speed, operators.positions.describe(node));
    place = from_process_with_largest(fastest, place, system.space.communicator());
    reduce(&fastest, 1, system.space.communicator(), MPI_MAX);
    return {fastest, place};
  }

  std::optional<Place> DrivenSystem::Configuration::self_contact() const
  {
    return system.may_cross ? std::nullopt :
                              find_self_contact(system.space.mesh, operators.positions);
  }

  std::optional<unsigned int> DrivenSystem::Configuration::vanished_zone() const
  {
    for (unsigned int zone = 0; zone < thickness().size(); ++zone)
      if (const double part = thickness()[zone] / system.given_thickness[zone];
          part < vanishing_part ||
          (part < small_part &&
           (thickness()[zone] <
              negligible_time * (species->time() - system.start) * fastest_node().first ||
            self_contact())))
        return zone;
    return std::nullopt;
  }

  void DrivenSystem::Configuration::constrain(Vector &y) const
  {
    const Scratch head = system.head_of(y);
    species->constrain(head);
    std::copy(head->begin(), head->end(), y.begin());
  }

  Points DrivenSystem::Configuration::law_rows(const Scene &scene) const
  {
    const Points &velocities = operators.driven_velocities;
    if (system.skeleton)
      return system.skeleton->rows(shape(), velocities, system.laws.speeds(scene));

    Points rows = system.laws.velocities(scene);
    for (unsigned int axis = 0; axis < rows.dimension(); ++axis)
      std::transform(
        rows[axis], rows[axis] + rows.size(), velocities[axis], rows[axis], std::minus<>());
    return rows;
  }

  void DrivenSystem::Configuration::evaluate(Vector &q, Vector *f, const Vector &y) const
  {
    const Scratch head = system.head_of(y), amounts(*head), rates(*head);
    species->evaluate_all_rows(amounts, f != nullptr ? &*rates : nullptr, head);
    const auto complete =
      [&](Vector &result, const Vector &of_species, const std::size_t of_positions) {
        system.set_head(result, of_species);
        species->clear_prescribed(result);
        std::copy(system.part(y, of_positions),
                  system.part(y, of_positions + system.n_axes),
                  system.part(result, system.displacement(0)));
        for (const FrontField &field : system.fields)
          field.add_rows_of(of_species, 1, system.part(result, system.field(field.number)));
      };
    complete(q, amounts, system.displacement(0));
    if (f == nullptr)
      return;
    complete(*f, rates, system.velocity(0));

    thread_local NodalFields values;
    system.space.spread(head, values);
    const Scene scene{species->time(), operators, values};
    for (const FrontField &field : system.fields)
      {
        const std::vector<double> rows =
          field.is_curvature() ? system.skeleton->curvature_rows(shape(), operators.front.back()) :
                                 field.loads(scene);
        double *const sums = system.part(*f, system.field(field.number));
        std::transform(rows.begin(), rows.end(), sums, sums, std::plus<>());
      }

    const Points     rows  = law_rows(scene);
    const Subdomain &where = system.skeleton ? system.skeleton->where : system.space.whole;
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      {
        double *const own = system.part(*f, system.velocity(axis));
        if (system.interior)
          laplacian().find(0, 0)->vmult_add_by_differences_ghosted(
            own, -1, operators.driven_velocities[axis], SparseMatrix::RowSums::zero);
        for (std::size_t i = 0; i < rows.size(); ++i)
          own[where.nodes[i]] = rows[axis][i];
      }
  }
} // namespace tideline::finite_element
