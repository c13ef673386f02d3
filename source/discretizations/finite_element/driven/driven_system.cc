#include "discretizations/finite_element/driven/driven_system.h"

#include "assembly/self_contact.h"
#include "base/collective.h"
#include "discretizations/finite_element/driven/driven_snapshot.h"
#include "discretizations/finite_element/driven/ripples.h"

#include <boost/range/adaptor/reversed.hpp>
#include <fmt/format.h>

#include <numeric>

namespace tideline::finite_element
{
  DrivenSystem::DrivenSystem(const GeneralSystem &species,
                             const double         time,
                             const DrivenSystem  *earlier)
    : species(species)
    , space(species.space)
    , n_axes(space.model.space_dimension)
    , start(earlier != nullptr ? earlier->start : time)
    , own_rule(space.model.radial_power == 0 ?
                 nullptr :
                 space.whole.make_assembler(
                   space.mesh,
                   space.mesh.element.is_linear_simplex() ? 1 : space.mesh.element.degree + 1,
                   false,
                   false))
    , plain_rule(own_rule ? *own_rule : *space.whole.assembler)
    , skeleton(
        space.model.drive->is_velocity() ?
          nullptr :
          std::make_unique<Skeleton>(space, earlier != nullptr ? earlier->skeleton.get() : nullptr))
    , interior(skeleton && !skeleton->where.is_whole ?
                 std::make_unique<Interior>(space, plain_rule, skeleton->where) :
                 nullptr)
    , laws(space, skeleton.get())
    , thickness(space.mesh, plain_rule)
    , homes(std::size_t(2) * n_axes, &space.whole)
    , roles(species.roles)
    , starts(species.starts)
    , given(species.at(time))

    , may_cross(earlier != nullptr ? earlier->may_cross :
                                     find_self_contact(space.mesh, space.mesh.shape).has_value())
  {
    std::vector<double> volumes;
    plain_rule.volumes(space.mesh.shape, volumes);
    given_thickness =
      earlier != nullptr ? earlier->given_thickness : thickness.of_zones(space.mesh.shape, volumes);
    for (std::size_t number = 0; number < space.placement.front_fields.size(); ++number)
      homes.push_back(&fields.emplace_back(space, number).term.where);

    // Velocities and fluxes matter through the positions, and are less accurate in time.
    for (const Subdomain *home : homes)
      {
        roles.push_back(roles.size() < velocity(0) ? Role::differential : Role::auxiliary);
        starts.push_back(starts.back() + home->n_owned());
      }

    const auto sizes = dealii::Utilities::MPI::all_gather(space.communicator(), starts.back());
    const std::size_t offset = std::accumulate(
      sizes.begin(), sizes.begin() + space.mesh.partitioner->this_mpi_process(), std::size_t(0));
    dealii::IndexSet owned(std::accumulate(sizes.begin(), sizes.end(), std::size_t(0)));
    owned.add_range(offset, offset + starts.back());
    zero.reinit(owned, space.communicator());
    set_weights();
    for (std::size_t b = 0; b < roles.size(); ++b)
      counts.push_back(double(starts[b + 1] - starts[b]));
    reduce(counts.data(), counts.size(), space.communicator());

    if (skeleton)
      {
        skeleton_layout.emplace(skeleton->where, n_axes);
        front_layout.emplace(skeleton->fronts, 1);
      }
  }

  void DrivenSystem::set_weights()
  {
    weights = zero;
    std::fill(std::copy(given->weights().begin(), given->weights().end(), weights.begin()),
              weights.end(),
              1);
    if (!skeleton)
      return;

    // The few nodes of the fronts count as much as all others.
    const Subdomain &fronts = skeleton->fronts;
    for (unsigned int axis = 0; axis < n_axes; ++axis)
      for (unsigned int i = 0; i < fronts.n_owned(); ++i)
        part(weights, displacement(axis))[fronts.nodes[i]] =
          double(space.mesh.partitioner->size()) / double(fronts.pattern->partitioner->size());
  }

  std::shared_ptr<const Snapshot> DrivenSystem::at(const double time) const
  {
    return std::make_shared<View>(*this, time);
  }

  void DrivenSystem::fill_with_noise(Vector &v) const
  {
    const Scratch head(species.zero);
    species.fill_with_noise(head);
    set_head(v, head);
  }

  Scratch DrivenSystem::head_of(const Vector &v) const
  {
    Scratch head(species.zero);
    std::copy_n(v.begin(), head->locally_owned_size(), head->begin());
    return head;
  }

  void DrivenSystem::set_head(Vector &v, const Vector &head) const
  {
    std::fill(std::copy(head.begin(), head.end(), v.begin()), v.end(), 0);
  }

  void DrivenSystem::spread(const Vector &v, const std::size_t block, double *on_mesh) const
  {
    const Subdomain    &home   = *homes[block - displacement(0)];
    const double *const values = part(v, block);
    for (unsigned int i = 0, n = home.n_owned(); i < n; ++i)
      on_mesh[home.nodes[i]] = values[i];
    space.mesh.distribute(on_mesh);
  }

  FrontValues DrivenSystem::front_values(const Vector &y) const
  {
    FrontValues values(fields.size(), std::vector<double>(space.mesh.nodes.size()));
    for (std::size_t k = 0; k < values.size(); ++k)
      spread(y, field(k), values[k].data());
    return values;
  }

  State DrivenSystem::initial_state(const State &of_species) const
  {
    State state{at(of_species.time()), zero};
    set_head(state.u, of_species.u);

    NodalFields values;
    space.spread(of_species.u, values);
    const Operators &operators = GeneralSystem::operators(of_species);
    // The bending needs the curvature, which is the last field.
    for (const FrontField &one : boost::adaptors::reverse(fields))
      {
        std::vector<double> own = one.guess({state.time(), operators, values});
        if (one.is_of_shape())
          {
            // Dirichlet values may use it, so it must be exact from the start.
            const FrontValues front = front_values(state.u);
            const Scene       scene{state.time(), operators, values, front};
            own = skeleton->field_rows(
              one, skeleton->measure(operators.positions), operators.positions, front);
            std::transform(own.begin(), own.end(), own.begin(), std::negate<>());
            one.make_solver(scene)->solve(own.data(), 1e-13);
          }
        std::copy(own.begin(), own.end(), part(state.u, field(one.number)));
      }
    state.snapshot->constrain(state.u);
    return state;
  }

  State DrivenSystem::species_state(const State &state)
  {
    const auto &view = dynamic_cast<const View &>(*state.snapshot);
    return {view.configuration(state.u)->species, *view.system.head_of(state.u)};
  }

  const Operators &DrivenSystem::operators(const State &state)
  {
    return dynamic_cast<const View &>(*state.snapshot).configuration(state.u)->operators;
  }

  std::vector<std::string> DrivenSystem::warnings(const State &state) const
  {
    const auto   &view      = dynamic_cast<const View &>(*state.snapshot);
    const auto    now       = view.configuration(state.u);
    const Points &positions = now->operators.positions;
    const Origin &origin    = space.model.drive->origin;
    if (const std::optional<unsigned int> zone = now->vanished_zone())
      return {fmt::format(
        "the domain has vanished {}at t = {:.6g}, so the run ends here",
        given_thickness.size() > 1 ? space.mesh.labels.describe(false, *zone) + " " : "",
        state.time())};
    if (!skeleton)
      return {};

    std::vector<std::string>          texts;
    const std::optional<unsigned int> stray = skeleton->walls.find_stray(positions);
    if (on_any_process(space.communicator(), stray.has_value()))
      texts.push_back(origin.annotate(
        "nodes have slid past the end of a curved wall, which is taken to go on as a circle or a "
        "sphere; mesh all that the front will reach, as a region of its own"));
    if (Ripples(*now, head_of(state.u)).rate_of_shortest() * (state.time() - start) > 3)
      texts.push_back(
        origin.annotate("the front is unstable down to the size of the cells, as in supercooling "
                        "or suction, so its shape depends on the mesh; add a term with the "
                        "curvature that damps ripples, or refine the mesh if there is one"));
    return texts;
  }
} // namespace tideline::finite_element
