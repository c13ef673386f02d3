#include "discretizations/finite_element/terms/point_values.h"

#include "assembly/surface_shape.h"
#include "base/collective.h"
#include "formula/compose.h"

namespace tideline::finite_element
{
  PointValues::PointValues(const Space &space, const Space::Term &term, const Integration &cells)
    : space(space)
    , cells(cells)
    , of_state(space.model.names.size())
    , of_change(of_state.size())
  {
    const Model    &model    = space.model;
    const Location &location = term.where.location;
    for (const Formula &formula : term.formulas)
      {
        for (const std::string &name : formula.variables())
          variables.insert(name);
        for (unsigned int s = 0; s < model.names.size(); ++s)
          if (model.uses_gradient(formula, s) && location.is_on_faces &&
              !space.support(s).location.is_on_faces)
            gradient_sides.try_emplace(
              s, space.mesh, cells, space.placement.sides(term.piece(), s));
      }
    if (needs({"X", "Y", "Z"}))
      cells.to_points(space.mesh.nodes, reference);

    if (needs(model.shape_names) && location.is_on_faces)
      normal_side.emplace(space.mesh, cells, space.placement.sides(term.piece()));
    else if (needs(model.shape_names))
      {
        if (on_any_process(space.communicator(),
                           space.mesh.orientations.size() < space.mesh.cells.size()))
          throw InputError(
            term.origin,
            "uses a normal, but the surface has only one side, or is branched; remove it");
        for (std::size_t cell = 0; cell < space.mesh.cells.size(); ++cell)
          if (location.labels.count(space.mesh.zones[cell]) > 0)
            orientations.push_back(space.mesh.orientations[cell]);
      }
    find_front_fields(term);
    if (needs({"bending"}) && model.needs_points(variable("bending")) &&
        front_fields.count("bending") == 0)
      throw InputError(term.origin,
                       "uses bending, which has a value only on fronts whose Speed uses it; remove "
                       "it, or name such a front");
  }

  void PointValues::find_front_fields(const Space::Term &term)
  {
    const Location &location = term.where.location;
    for (std::size_t k = 0; k < space.placement.front_fields.size(); ++k)
      if (const Placement::FrontField &field = space.placement.front_fields[k];
          needs({field.name}) && field.where.location.is_on_faces == location.is_on_faces &&
          std::includes(field.where.location.labels.begin(),
                        field.where.location.labels.end(),
                        location.labels.begin(),
                        location.labels.end()))
        {
          std::set<double> signs;
          if (location.is_on_faces)
            for (const auto &[patch, zone] : space.placement.sides(
                   term.piece(),
                   field.sources.empty() ? std::nullopt : std::optional(field.where.species)))
              signs.insert(zone == field.sides.at(patch) ? 1 : -1);
          if (signs.size() < 2)
            front_fields[field.name] = {k, signs.empty() ? 1 : *signs.begin()};
        }
  }

  bool PointValues::from_front(const std::string   &name,
                               const FrontValues   &front,
                               std::vector<double> &values) const
  {
    const auto field = front_fields.find(name);
    if (field == front_fields.end() || front.empty())
      return false;
    const auto [k, sign] = field->second;
    values.resize(front[k].size());
    for (const unsigned int node : cells.cells.nodes)
      values[node] = sign * front[k][node];
    return true;
  }

  bool PointValues::needs(const std::vector<std::string> &names) const
  {
    return std::any_of(names.begin(), names.end(), [&](const std::string &name) {
      return variables.count(name) > 0;
    });
  }

  Arguments PointValues::at(const double       time,
                            const Points      &positions,
                            const NodalFields &fields,
                            const Points      &relative_velocity,
                            const FrontValues &front) const
  {
    if (needs({"x", "y", "z"}))
      cells.to_points(positions, current);
    Arguments arguments =
      space.uniform_variables(time, fields).set_reference(reference).set_current(current);
    if (needs({relative_velocity_name(0)}))
      {
        cells.to_points(relative_velocity, velocities);
        for (unsigned int axis = 0; axis < velocities.dimension(); ++axis)
          arguments.set_array(relative_velocity_name(axis), velocities[axis]);
      }
    if (needs(space.model.shape_names))
      set_shape(arguments, positions, front.empty() || front_fields.count("curvature") == 0);
    set_species(arguments, positions, fields, of_state);

    thread_local std::vector<double> nodal;
    for (const auto &entry : front_fields)
      if (from_front(entry.first, front, nodal))
        {
          std::vector<double> &values = front_values[entry.first];
          values.resize(cells.n_points());
          cells.to_points(nodal.data(), values.data());
          arguments.set_array(entry.first, values.data());
        }
    return arguments;
  }

  Arguments PointValues::of_changes(const Points &positions, const NodalFields &changes) const
  {
    Arguments arguments = space.uniform_variables(0, changes);
    set_species(arguments, positions, changes, of_change);
    return arguments;
  }

  void PointValues::set_shape(Arguments    &arguments,
                              const Points &positions,
                              const bool    with_curvature) const
  {
    if (!with_curvature && !needs({normal_name(0), normal_name(1), normal_name(2)}))
      return;
    if (normal_side)
      normal_side->normals(positions, normals);
    else
      find_normals(cells, orientations, positions, normals);
    for (const std::string &name : space.model.shape_names)
      // Until the mesh has a state, the bending is a guess.
      if (name == "bending")
        arguments.set(name, 0);
      else if (name != "curvature")
        arguments.set_array(name, normals[name[1] - 'x']);
      else if (with_curvature && needs({name}))
        {
          find_curvatures(space.mesh, cells, positions, normals, curvatures);
          arguments.set_array(name, curvatures.data());
        }
  }

  void PointValues::set_species(Arguments              &arguments,
                                const Points           &positions,
                                const NodalFields      &fields,
                                std::vector<OfSpecies> &storage) const
  {
    // A species or a variable may have the name of a derivative, and keeps it.
    const Model &model = space.model;
    const auto   offer = [&](const std::string &name, const double *values) {
      if (std::count(model.gradient_names.begin(), model.gradient_names.end(), name) > 0)
        arguments.set_array(name, values);
    };
    for (unsigned int s = 0; s < fields.size(); ++s)
      {
        const std::string &name = model.names[s];
        OfSpecies         &own  = storage[s];
        if (needs({name}))
          {
            own.values.resize(cells.n_points());
            cells.to_points(fields[s].data(), own.values.data());
            arguments.set_array(name, own.values.data());
          }
        const auto side = gradient_sides.find(s);
        if (side != gradient_sides.end())
          side->second.gradients(positions, fields[s].data(), own.gradient);
        else if (needs({gradient_name(name, 0), gradient_name(name, 1), gradient_name(name, 2)}))
          cells.gradients_at_points(positions, fields[s].data(), own.gradient);
        for (unsigned int axis = 0; axis < own.gradient.dimension(); ++axis)
          offer(gradient_name(name, axis), own.gradient[axis]);

        if (side == gradient_sides.end() || !needs({normal_derivative_name(name)}))
          continue;
        thread_local Points outward;
        side->second.normals(positions, outward);
        own.normal_derivative.assign(cells.n_points(), 0);
        for (unsigned int axis = 0; axis < outward.dimension(); ++axis)
          for (std::size_t point = 0; point < outward.size(); ++point)
            own.normal_derivative[point] += outward[axis][point] * own.gradient[axis][point];
        offer(normal_derivative_name(name), own.normal_derivative.data());
      }
  }

  std::string PointValues::describe(const std::size_t point, const Points &positions) const
  {
    cells.to_points(positions, current);
    return current.describe(point);
  }
} // namespace tideline::finite_element
