#include "model/model.h"

#include "base/mistakes.h"
#include "base/text.h"
#include "formula/compose.h"
#include "model/definitions.h"
#include "parameters/parameters.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    constexpr std::size_t max_species = 200;

    /** `taken` are the names that an earlier key has given. */
    std::vector<std::string> read_names(const Section                  &root,
                                        const std::string              &key,
                                        const std::string              &text,
                                        const std::vector<std::string> &taken)
    {
      const std::vector<std::string> reserved = joined(field_variables(3), taken);
      std::vector<std::string>       names    = split(text, ',');
      if ((names.empty() && taken.empty()) || names.size() > max_species)
        throw InputError(root.origin(key),
                         fmt::format("lists {} {}; give 1 to {}, separated by ','",
                                     names.size(),
                                     lower_case(key),
                                     max_species));
      for (const std::string &name : names)
        if (!is_identifier(name))
          root.reject(key,
                      quote(name) +
                        " is not a name; use letters, digits and '_', and separate names by ','");
        else if (std::count(reserved.begin(), reserved.end(), name) > 0 || find_constant(name))
          root.reject(key,
                      quote(name) +
                        (taken.empty() ? " already names a variable or a constant" :
                                         " already names a coordinate, a species or a constant") +
                        "; choose another name");
        else if (std::count(names.begin(), names.end(), name) > 1)
          root.reject(key, quote(name) + " is listed twice; remove one");
      return names;
    }
  } // namespace

  std::string gradient_name(const std::string &species, const unsigned int axis)
  {
    return "d" + current_name(axis) + "_" + species;
  }

  std::string normal_name(const unsigned int axis)
  {
    return "n" + current_name(axis);
  }

  std::string normal_derivative_name(const std::string &species)
  {
    return "dn_" + species;
  }

  const Functions &Model::data_functions() const
  {
    return parameters.scope.functions();
  }

  Model::Model(Parameters &parameters)
    : parameters(parameters)
  {
    const Section root = parameters.root();
    dimension          = root.integer("Dimension",
                             2,
                             "The domain has this many dimensions: 1 for an interval or a curve, 2 "
                                      "for an area or a surface, and 3 for a solid.",
                             1,
                             3);
    space_dimension =
      root.integer("Space dimension",
                   0,
                   "The space around the domain has this many dimensions. With 0 it has those of "
                   "the domain, and more make the domain a curve or a surface.",
                   0,
                   3);
    if (space_dimension == 0)
      space_dimension = dimension;
    if (space_dimension < dimension)
      root.reject("Space dimension",
                  fmt::format("{} does not suit Dimension = {}; give the same, or more",
                              space_dimension,
                              dimension));
    names = read_names(
      root,
      "Species",
      root.text(
        "Species",
        "u",
        "These are the names of the species, such as 'u, v'. Each has a section 'Species NAME'."),
      {});
    variable_names =
      read_names(root,
                 "Variables",
                 root.text("Variables",
                           "",
                           "These are the names of unknown numbers, such as a bath's "
                           "concentration. Each has a section 'Variable NAME'."),
                 names);
    if (parameters.has_mistake_in({"Dimension", "Space dimension", "Species", "Variables"}))
      parameters.throw_mistakes();

    const std::vector<std::string> unknowns = joined(names, variable_names);
    const std::size_t              n_typed  = names.size();
    std::vector<std::string>       rare     = {"theta"};
    if (lower_case(parameters.given({"Motion", "Type"})) == "expansion")
      {
        std::string pressure = "pressure";
        while (std::count(unknowns.begin(), unknowns.end(), pressure) > 0)
          pressure += "_";
        rare.push_back(names.emplace_back(pressure));
      }
    const auto offer = [&](std::vector<std::string> &list, const std::string &name) {
      if (std::count(unknowns.begin(), unknowns.end(), name) == 0)
        list.push_back(name);
    };
    for (const std::string &name : names)
      for (unsigned int axis = 0; axis <= space_dimension; ++axis)
        offer(gradient_names,
              axis < space_dimension ? gradient_name(name, axis) : normal_derivative_name(name));
    for (unsigned int axis = 0; axis <= space_dimension; ++axis)
      offer(shape_names, axis < space_dimension ? normal_name(axis) : "curvature");
    if (lower_case(parameters.given({"Motion", "Type"})) == "normal-speed")
      offer(shape_names, "bending");
    read_definitions(parameters,
                     space_dimension,
                     joined(field_variables(3), unknowns),
                     joined(joined(rare, shape_names), gradient_names));
    random_seed = root.integer("Random seed",
                               0,
                               "This seed fixes the numbers that rand() gives in initial values.",
                               0,
                               1000000);

    const Section equation = root.subsection("Equation");
    read_material(equation);
    manufacture_source = equation.flag(
      "Manufacture source",
      false,
      "If this is true, a source is added that makes each Exact solution solve its equation.");
    manufacture_origin = equation.origin("Manufacture source");
    read_symmetry(equation);

    for (std::size_t s = 0; s < n_typed; ++s)
      species.push_back(read_species(root.subsection("Species " + names[s]), names[s], *this));

    scalars.names = variable_names;
    scalars.read_variables(root);
    quantities.read(root, parameters.scope, *this);

    if (std::none_of(species.begin(), species.end(), [](const Species &one) {
          return one.initial_value.formula.depends_on(random_variable);
        }))
      root.subsection("Random seed").mark_unused("no initial value uses rand()");
  }

  void Model::read_material(const Section &equation)
  {
    const std::string key = "Material velocity";
    const std::string description =
      "The material has this velocity: a formula for each axis, such as '0; 0', or mesh to follow "
      "the mesh. With auto it follows the mesh, unless the motion is a normal speed or an "
      "expansion.";
    const std::string text = lower_case(equation.text(key, "auto", description));
    has_default_material   = text == "auto";
    if (text != "mesh" && !has_default_material)
      material_velocity = equation.formulas(
        key, "auto", space_dimension, field_variables(space_dimension), description);
    velocity_origin = equation.origin(key);
  }

  void Model::complete(const Motion &motion)
  {
    const Section root = parameters.root(), equation = root.subsection("Equation");
    if (const auto *const driven = dynamic_cast<const DrivenMotion *>(&motion))
      {
        drive.emplace(*driven, root, *this);
        if (has_default_material && !drive->is_velocity())
          {
            material_velocity.resize(space_dimension);
            velocity_origin = drive->origin;
          }
        if (!has_default_material && expands())
          equation.reject("Material velocity",
                          "an expansion gives the material its velocity; remove this key, or give "
                          "a species a Drift");
        if (manufacture_source)
          equation.reject(
            "Manufacture source",
            "needs a motion that is known in advance; prescribe the motion, or type the source");
        for (Drive::Law &law : drive->laws)
          for (Formula &input : law.inputs)
            guard_roots(input, drive->origin, species);
      }

    for (Species &one : species)
      guard_roots(one, species);
    tie_partitioned_species();
    collect_integrals();
  }

  void Model::collect_integrals()
  {
    const std::vector<std::string> allowed = point_variables();
    const auto collect = [&](const std::vector<Field> &fields, const bool only_outflows) {
      for (const Field &field : fields)
        if (const auto mistake = scalars.collect(field, parameters.scope, allowed, only_outflows))
          parameters.add_mistake(field.origin, *mistake);
    };
    std::vector<Field> in_equations, others = quantities.formulas();
    for (const auto &[formula, origin] : data())
      in_equations.push_back({formula, origin});
    for (const Species &one : species)
      others.push_back(one.initial_value);
    for (const Scalars::Variable &one : scalars.variables)
      others.push_back(one.initial_value);

    // An outflow holds a time derivative, so only the integrator can find it.
    collect(in_equations, false);
    collect(others, true);
    scalars.n_unknowns = scalars.names.size();
    collect(others, false);

    for (unsigned int s = 0; s < species.size(); ++s)
      if (const auto &storage = species[s].storage; storage && !species[s].is_elliptic())
        quantities.add_column(
          "stored_" + names[s],
          scalars.add({{storage->formula, Integral::Kind::total, {}}, storage->origin, s}));
    for (const std::string &name : joined(names, variable_names))
      if (std::vector<std::string> path; !check_initial_value(name, path))
        break;
  }

  bool Model::check_initial_value(const std::string &name, std::vector<std::string> &path) const
  {
    const std::size_t s = std::find(names.begin(), names.end(), name) - names.begin(),
                      k = std::find(scalars.names.begin(), scalars.names.end(), name) -
                          scalars.names.begin();
    const Field field       = s < names.size() ? species[s].initial_value :
                              k < scalars.variables.size() ?
                                                 scalars.variables[k].initial_value :
                                                 Field{scalars.integral(k)->integral.integrand,
                                                 scalars.integral(k)->origin};
    const bool  is_circular = std::count(path.begin(), path.end(), name) > 0;
    if (is_circular || (s == names.size() && scalars.is_outflow(k)))
      {
        parameters.add_mistake(
          field.origin,
          is_circular ?
            "the initial values depend on themselves; break the circle" :
            "an outflow has no value before the start; remove it from the initial values");
        return false;
      }
    path.push_back(name);
    for (const std::string &used : scalars.names)
      if (field.formula.depends_on(used) && !check_initial_value(used, path))
        return false;
    for (unsigned int other = 0; other < names.size(); ++other)
      if (uses(field.formula, other) && !check_initial_value(names[other], path))
        return false;
    path.pop_back();
    return true;
  }

  std::vector<std::string> Model::point_variables() const
  {
    return joined(
      joined(joined(field_variables(space_dimension), names), joined(gradient_names, shape_names)),
      variable_names);
  }

  void Model::read_symmetry(const Section &equation)
  {
    const std::string name =
      equation.choice("Symmetry",
                      "none",
                      {"none", "cylindrical", "spherical"},
                      "With a symmetry, x is the radius, and y runs along a cylinder's axis. The "
                      "masses are those of the whole body.");
    radial_power    = name == "none" ? 0 : name == "cylindrical" ? 1 : 2;
    symmetry_origin = equation.origin("Symmetry");
    if (space_dimension + radial_power > 3)
      equation.reject("Symmetry",
                      radial_power == 1 ?
                        "a cylinder has the axes r and z alone; set Dimension to 1 or 2" :
                        "a sphere has the axis r alone; set Dimension = 1");
  }

  void Model::tie_partitioned_species()
  {
    for (unsigned int s = 0; s < species.size(); ++s)
      species[s].block = s;
    for (const Species &one : species)
      for (const Partition &partition : one.partitions)
        {
          const Species     &other = species[partition.other];
          const unsigned int kept = other.block, dropped = one.block;
          const double       scale = partition.ratio * other.factor / one.factor;
          if (kept == dropped && std::abs(scale - 1) > 1e-12)
            parameters.add_mistake(
              partition.interfaces.origin,
              fmt::format(
                "contradicts other partitions, which make {} {:.6g} times {}; keep one of them",
                one.name,
                one.factor / other.factor,
                other.name));
          for (Species &member : species)
            if (member.block == dropped && kept != dropped)
              std::tie(member.block, member.factor) = std::pair(kept, member.factor * scale);
        }

    // A block has the units of its first species.
    std::map<unsigned int, std::pair<unsigned int, double>> blocks;
    for (Species &one : species)
      {
        const auto [entry, is_new] = blocks.try_emplace(one.block, blocks.size(), one.factor);
        if (is_new)
          block_names.push_back(one.name);
        one.block = entry->second.first;
        one.factor /= entry->second.second;
      }
  }

  bool Model::uses_gradient(const Formula &formula, const unsigned int s) const
  {
    for (unsigned int axis = 0; axis <= space_dimension; ++axis)
      if (const std::string name = axis < space_dimension ? gradient_name(names[s], axis) :
                                                            normal_derivative_name(names[s]);
          formula.depends_on(name) &&
          std::count(gradient_names.begin(), gradient_names.end(), name) > 0)
        return true;
    return false;
  }

  bool Model::uses(const Formula &formula, const unsigned int s) const
  {
    return formula.depends_on(names[s]) || uses_gradient(formula, s);
  }

  bool Model::uses_species(const Formula &formula) const
  {
    return depends_on_any(formula, names) || depends_on_any(formula, gradient_names);
  }

  bool Model::is_given(const Formula &formula) const
  {
    return !uses_species(formula) && !depends_on_any(formula, scalars.names);
  }

  bool Model::needs_points(const Formula &formula) const
  {
    return depends_on_any(formula, gradient_names) || depends_on_any(formula, shape_names);
  }

  bool Model::has_given_drift(const Species &one) const
  {
    return !one.drift.empty() &&
           std::none_of(one.drift.begin(), one.drift.end(), [&](const Formula &component) {
             return !is_given(component) || needs_points(component);
           });
  }

  std::vector<Formula> Model::coupled_flux(const Species &one) const
  {
    const bool           drifts     = !one.drift.empty() && !has_given_drift(one);
    const bool           is_carried = expands() && !one.is_elliptic();
    std::vector<Formula> flux(
      drifts || is_carried || !one.cross_diffusion.empty() ? space_dimension : 0);
    for (unsigned int axis = 0; axis < flux.size(); ++axis)
      {
        if (drifts)
          flux[axis] = flux[axis] - variable(one.name) * one.drift[axis];
        if (is_carried)
          flux[axis] =
            flux[axis] + one.stored() * variable(gradient_name(names[*drive->pressure], axis));
        for (const auto &[other, coefficient] : one.cross_diffusion)
          flux[axis] = flux[axis] + coefficient * variable(gradient_name(names[other], axis));
      }
    return flux;
  }

  Formula Model::without_gradients(const Formula &formula) const
  {
    NamedFormulas zeros;
    for (const std::string &name : formula.variables())
      if (needs_points(variable(name)) || name.rfind("relative velocity", 0) == 0)
        zeros.emplace(name, Formula(0));
    return zeros.empty() ? formula : substitute(formula, zeros);
  }

  bool Model::has_advection() const
  {
    return !material_velocity.empty() ||
           std::any_of(species.begin(), species.end(), [&](const Species &one) {
             return has_given_drift(one);
           });
  }

  std::optional<Origin> Model::find_use_of_cells() const
  {
    if (drive)
      return find_use_of_general_form();
    for (const Species &one : species)
      if (!one.drift.empty() || !one.cross_diffusion.empty() || !one.open_boundaries.names.empty())
        return !one.drift.empty()           ? one.drift_origin :
               !one.cross_diffusion.empty() ? one.cross_diffusion_origin :
                                              one.open_boundaries.origin;
    for (const auto &[formula, origin] : data())
      if (needs_points(formula))
        return origin;
    if (auto origin = find_use_of_general_form())
      return origin;
    if (!scalars.integrals.empty())
      return scalars.integrals[0].origin;
    return quantities.formulas().empty() ? quantities.find_use_of_profile() :
                                           quantities.formulas()[0].origin;
  }

  std::optional<Origin> Model::find_use_of_general_form() const
  {
    if (drive)
      return parameters.origin({"Motion", "Type"});
    for (const Species &one : species)
      {
        if (one.storage)
          return one.storage->origin;
        for (const Condition &condition : one.dirichlet)
          if (!is_given(condition.value.formula) || needs_points(condition.value.formula))
            return condition.value.origin;

        // The gradient on a face reaches nodes that no matrix on the faces has.
        for (unsigned int s = 0; s < species.size(); ++s)
          if (species[s].boundaries.names.empty())
            {
              for (const Condition &condition : one.flux)
                if (uses_gradient(condition.value.formula, s))
                  return condition.value.origin;
              for (const Formula &formula : coupled_flux(one))
                if (uses_gradient(formula, s) &&
                    (!one.boundaries.names.empty() || !one.open_boundaries.names.empty()))
                  return one.boundaries.names.empty() ? one.open_boundaries.origin :
                                                        one.boundaries.origin;
              if (!one.boundaries.names.empty() && uses_gradient(one.reaction.formula, s))
                return one.reaction.origin;
            }
      }
    if (scalars.n_unknowns == 0)
      return std::nullopt;
    return variable_names.empty() ? scalars.integrals[0].origin :
                                    parameters.root().origin("Variables");
  }

  bool Model::is_tied(const Species &one) const
  {
    return std::count_if(species.begin(), species.end(), [&](const Species &other) {
             return other.block == one.block;
           }) > 1;
  }

  std::optional<Origin> Model::find_use_of_labels() const
  {
    if (drive)
      return find_use_of_general_form();
    std::vector<std::pair<Formula, Origin>> formulas = data();
    for (const Species &one : species)
      {
        for (const BoundaryList *home : {&one.regions, &one.boundaries})
          if (!home->names.empty())
            return home->origin;
        if (!one.open_boundaries.names.empty())
          return one.open_boundaries.origin;
        if (!one.partitions.empty())
          return one.partitions[0].interfaces.origin;
        formulas.emplace_back(one.initial_value.formula, one.initial_value.origin);
        if (one.exact_solution)
          formulas.emplace_back(one.exact_solution->formula, one.exact_solution->origin);
      }
    for (const auto &field : quantities.fields)
      formulas.emplace_back(field.second, quantities.fields_origin);
    if (space_dimension > dimension)
      for (const auto &[formula, origin] : formulas)
        if (depends_on_any(formula, shape_names))
          return origin;
    for (const Scalars::UsedIntegral &one : scalars.integrals)
      {
        if (!one.integral.places.empty() || depends_on_any(one.integral.integrand, shape_names))
          return one.origin;
        formulas.emplace_back(one.integral.integrand, one.origin);
      }
    for (const auto &[formula, origin] : formulas)
      for (const std::string &variable : formula.variables())
        if (region_in(variable))
          return origin;
    return radial_power > 0 ? std::optional(symmetry_origin) : std::nullopt;
  }

  void Model::warn(const std::string &text) const
  {
    parameters.warn(text);
  }

  std::vector<std::vector<std::vector<unsigned int>>> Model::assign(
    const std::vector<Boundary> &boundaries) const
  {
    std::vector<std::vector<std::vector<unsigned int>>> patches(species.size());
    Mistakes                                            mistakes;
    for (std::size_t s = 0; s < species.size(); ++s)
      {
        std::vector<BoundaryList> lists;
        for (const std::vector<Condition> *conditions : {&species[s].dirichlet, &species[s].flux})
          for (const Condition &condition : *conditions)
            lists.push_back(condition.boundaries);
        mistakes.check([&] {
          const MeshLabels labels{boundaries};
          patches[s] = assign_patches(lists, labels, labels.patches_around({0}));
        });
        for (std::size_t i = 0; i < patches[s].size(); ++i)
          if (patches[s][i].empty())
            parameters.warn(
              lists[i].origin.annotate("'all' has no effect, because no boundary is left for it"));
      }
    mistakes.throw_if_any();
    return patches;
  }

  bool Model::has_nonlinear_diffusion(const Species &one) const
  {
    return std::any_of(one.diffusion.begin(), one.diffusion.end(), [&](const Formula &entry) {
      return !is_given(entry) || needs_points(entry);
    });
  }

  std::vector<std::pair<Formula, Origin>> Model::data() const
  {
    std::vector<std::pair<Formula, Origin>> all;
    for (const Formula &component : material_velocity)
      all.emplace_back(component, velocity_origin);
    for (std::size_t k = 0; drive && k < drive->laws.size(); ++k)
      for (const Formula &input : drive->laws[k].inputs)
        all.emplace_back(input, drive->origin);
    for (const Species &one : species)
      {
        for (const auto &entry : one.formulas())
          all.push_back(entry);
        if (manufacture_source && one.exact_solution)
          all.emplace_back(one.exact_solution->formula, one.exact_solution->origin);
      }
    for (const Scalars::Variable &one : scalars.variables)
      all.emplace_back(one.law.formula, one.law.origin);
    for (std::size_t k = scalars.variables.size(); k < scalars.n_unknowns; ++k)
      all.emplace_back(scalars.integral(k)->integral.integrand, scalars.integral(k)->origin);
    return all;
  }

  std::pair<System::Forcing, Origin> Model::forcing() const
  {
    using Forcing = System::Forcing;
    if (const std::optional<Origin> origin = find_use_of_general_form())
      return {Forcing::general, *origin};

    std::pair<Forcing, Origin> hardest = {manufacture_source ? Forcing::given : Forcing::none,
                                          manufacture_origin};
    const auto include = [&](const Field &term) {
      const Forcing kind = is_zero(term.formula)                ? Forcing::none :
                           !depends_on_any(term.formula, names) ? Forcing::given :
                           term.formula.is_affine_in(names)     ? Forcing::linear :
                                                                  Forcing::nonlinear;
      if (kind > hardest.first)
        hardest = {kind, term.origin};
    };

    for (const Species &one : species)
      {
        if (has_nonlinear_diffusion(one))
          return {Forcing::nonlinear_diffusion, one.diffusion_origin};
        if (!coupled_flux(one).empty())
          return {Forcing::nonlinear_diffusion,
                  one.cross_diffusion.empty() ? one.drift_origin : one.cross_diffusion_origin};
        if (depends_on_any(one.reaction.formula, gradient_names))
          return {Forcing::nonlinear_diffusion, one.reaction.origin};
        include(one.reaction);
        for (const std::vector<Condition> *conditions : {&one.dirichlet, &one.flux})
          for (const Condition &condition : *conditions)
            include(condition.value);
      }
    return hardest;
  }
} // namespace tideline
