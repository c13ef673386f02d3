#include "model/species.h"

#include "base/text.h"
#include "formula/compose.h"
#include "model/model.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    std::vector<Condition> read_conditions(const Section                  &section,
                                           const std::string              &key,
                                           const std::vector<std::string> &variables,
                                           const std::string              &description)
    {
      std::vector<Condition> conditions;
      for (const auto &[boundaries, text] : read_boundary_entries(section, key, description))
        conditions.push_back(
          {boundaries, {section.parse(key, text, variables), section.origin(key)}});
      return conditions;
    }

    std::vector<Formula> read_diffusion(const Section                  &section,
                                        const std::size_t               n_axes,
                                        const std::vector<std::string> &variables)
    {
      const std::string text =
        section.list("Diffusion",
                     "1",
                     "The diffusion coefficient is this formula. For a symmetric tensor, give all "
                     "entries row by row, separated by ';'.");
      std::vector<Formula> entries;
      for (const std::string &part : text.empty() ? std::vector{text} : split(text, ';'))
        entries.push_back(section.parse("Diffusion", part, variables));
      if (entries.size() != 1 && entries.size() != n_axes * n_axes)
        section.reject("Diffusion",
                       fmt::format("has {} entries; give one, or all {} of the tensor",
                                   entries.size(),
                                   n_axes * n_axes));
      else if (entries[0].constant().value_or(0) < 0)
        section.reject("Diffusion", "is negative, which has no solution; give zero or more");
      return entries;
    }

    BoundaryList read_home(const Section     &section,
                           const std::string &key,
                           const std::string &fallback,
                           const std::string &description)
    {
      BoundaryList list{split(section.text(key, fallback, description), ','), section.origin(key)};
      if (list.names.size() == 1 && lower_case(list.names[0]) == fallback)
        list.names.clear();
      return list;
    }

    std::vector<Partition> read_partitions(const Section                  &section,
                                           const std::string              &own_name,
                                           const std::vector<std::string> &names)
    {
      std::vector<Partition> partitions;
      for (const auto &[interfaces, value] :
           read_conditions(section,
                           "Partition",
                           names,
                           "On an interface, the species is a multiple of one on the other side, "
                           "as in 'core|shell: 2*v'. The flux is continuous there."))
        {
          const std::vector<std::string> used  = value.formula.variables();
          const double                   ratio = used.size() == 1 && used[0] != own_name &&
                                   value.formula.is_affine_in(used) &&
                                   value.formula.value(Arguments().set(used[0], 0)) == 0 ?
                                                   value.formula.value(Arguments().set(used[0], 1)) :
                                                   0;
          if (ratio > 0 && std::isfinite(ratio))
            partitions.push_back({interfaces,
                                  static_cast<unsigned int>(
                                    std::find(names.begin(), names.end(), used[0]) - names.begin()),
                                  ratio});
          else if (!std::isnan(value.formula.constant().value_or(0)))
            section.reject("Partition",
                           "must be a positive constant times another species, as in 'core|shell: "
                           "2*v'; for any other law, give both species a Flux");
        }
      return partitions;
    }

    void read_transport(const Section                  &section,
                        const std::vector<std::string> &variables,
                        const Model                    &model,
                        Species                        &species)
    {
      const char *const about_drift =
        "This species alone drifts with this velocity, which has a formula for each axis: '0; -1' "
        "for settling, or '5*dx_c; 5*dy_c' for chemotaxis.";
      if (!section.list("Drift", "", about_drift).empty())
        species.drift =
          section.formulas("Drift", "", model.space_dimension, variables, about_drift);
      if (std::all_of(species.drift.begin(), species.drift.end(), is_zero))
        species.drift.clear();
      species.drift_origin = section.origin("Drift");

      const std::string key = "Cross diffusion";
      for (const auto &[list, text] :
           read_boundary_entries(section,
                                 key,
                                 "Each entry 'v: C' adds the term div(C grad v) for another "
                                 "species v, as in 'v: 0.3*u; c: -2.5*u'.",
                                 "species: coefficient', such as 'v: 0.3*u"))
        for (const std::string &name : list.names)
          if (const auto other = std::find(model.names.begin(), model.names.end(), name);
              other == model.names.end())
            section.reject(key, quote(name) + " is no species; " + suggest(name, model.names));
          else if (name == species.name ||
                   !species.cross_diffusion
                      .emplace(other - model.names.begin(), section.parse(key, text, variables))
                      .second)
            section.reject(
              key, quote(name) + " has a coefficient already, here or as Diffusion; keep one");
      species.cross_diffusion_origin = section.origin(key);

      // A coefficient that uses gradients makes a flux like any other with them.
      if (std::none_of(
            species.diffusion.begin(), species.diffusion.end(), [&](const Formula &entry) {
              return depends_on_any(entry, model.gradient_names);
            }))
        return;
      if (species.diffusion.size() > 1)
        section.reject("Diffusion",
                       "a tensor cannot use gradients; give the flux over the species as a Drift");
      if (species.cross_diffusion.empty())
        species.cross_diffusion_origin = species.diffusion_origin;
      species.cross_diffusion.emplace(
        std::find(model.names.begin(), model.names.end(), species.name) - model.names.begin(),
        std::exchange(species.diffusion[0], Formula(0)));
    }

    void read_storage(const Section                  &section,
                      const std::vector<std::string> &variables,
                      const Model                    &model,
                      Species                        &species)
    {
      const Formula stored =
        section.formula("Storage",
                        species.name,
                        variables,
                        "This is the amount that is conserved, such as a heat content; it may use "
                        "every species. With 0 the species is elliptic.");
      if (is_zero(stored - variable(species.name)) ||
          (stored.variables() == std::vector{species.name} &&
           stored.derivative(species.name).constant() == 1. &&
           stored.value(Arguments().set(species.name, 0)) == 0 && !jumps_with(stored, model.names)))
        return;
      species.storage = {stored, section.origin("Storage")};
      if (!species.is_elliptic() && !depends_on_any(stored, model.names) &&
          std::isfinite(stored.constant().value_or(0)))
        section.reject(
          "Storage", "is the stored amount, and not the capacity; multiply it by " + species.name);
      else if (stored.derivative(species.name).constant().value_or(0) < 0)
        section.reject("Storage",
                       "falls as " + species.name +
                         " rises, so diffusion would run backwards; change its sign");
    }

  } // namespace

  std::vector<std::pair<Formula, Origin>> Species::formulas() const
  {
    std::vector<std::pair<Formula, Origin>> all;
    all.emplace_back(reaction.formula, reaction.origin);
    if (storage)
      all.emplace_back(storage->formula, storage->origin);
    for (const Formula &entry : diffusion)
      all.emplace_back(entry, diffusion_origin);
    for (const Formula &component : drift)
      all.emplace_back(component, drift_origin);
    for (const auto &[other, coefficient] : cross_diffusion)
      all.emplace_back(coefficient, cross_diffusion_origin);
    for (const std::vector<Condition> *conditions : {&dirichlet, &flux})
      for (const Condition &condition : *conditions)
        all.emplace_back(condition.value.formula, condition.value.origin);
    return all;
  }

  Formula Species::stored() const
  {
    return storage ? storage->formula : variable(name);
  }

  Species read_species(const Section &section, const std::string &name, const Model &model)
  {
    const std::vector<std::string> position =
      joined(field_variables(model.space_dimension), {any_region_variable});
    const std::vector<std::string> scalars = joined(model.variable_names, {any_integral_variable});
    const std::vector<std::string> values  = joined(joined(position, model.names), scalars);
    const std::vector<std::string> state =
      joined(joined(values, model.gradient_names), model.shape_names);
    const auto field =
      [&](const char *key, const std::vector<std::string> &variables, const char *description) {
        return Field{section.formula(key, "0", variables, description), section.origin(key)};
      };

    Species species;
    species.name = name;
    species.regions =
      read_home(section, "Region", "all", "The species lives in these regions, separated by ','.");
    species.boundaries =
      read_home(section,
                "Boundary",
                "",
                "The species lives on these boundaries or interfaces, and not in the cells.");
    if (!species.regions.names.empty() && !species.boundaries.names.empty())
      section.reject(
        "Boundary",
        "a species lives either in regions or on boundaries; remove this key or Region");
    species.diffusion        = read_diffusion(section, model.space_dimension, state);
    species.diffusion_origin = section.origin("Diffusion");
    species.reaction         = field("Reaction",
                             state,
                             "The species is produced at this rate. The formula may use every "
                                     "species, and derivatives such as dx_u.");
    read_transport(section, state, model, species);
    read_storage(section, values, model, species);
    species.initial_value = field("Initial value",
                                  joined(joined(position, scalars), {random_variable}),
                                  "The species starts from this formula, taken at the nodes. In "
                                  "it, rand() is uniform from 0 to 1.");
    species.dirichlet     = read_conditions(
      section,
      "Dirichlet",
      state,
      "The species has these values on boundaries, written as 'boundaries: formula; ...'. A "
          "boundary is an id, a name, all, or an interface such as core|shell.");
    species.dirichlet_origin = section.origin("Dirichlet");
    species.flux =
      read_conditions(section,
                      "Flux",
                      state,
                      "The species flows in at these rates, relative to the moving boundary, "
                      "written as 'boundaries: formula; ...'. The formulas may use the species. A "
                      "boundary without a condition lets nothing through.");
    species.open_boundaries = read_home(section,
                                        "Open boundaries",
                                        "",
                                        "The flow carries the species out through these "
                                        "boundaries, and nothing diffuses across them.");
    for (const Condition &condition : species.dirichlet)
      if (model.uses(condition.value.formula,
                     std::find(model.names.begin(), model.names.end(), name) - model.names.begin()))
        section.reject("Dirichlet",
                       "the value of " + name +
                         " depends on itself; give such a condition as a Flux");
    species.partitions = read_partitions(section, name, model.names);
    if (const std::string text = section.text(
          "Exact solution", "", "The errors against this formula are reported, if one is given.");
        !text.empty())
      species.exact_solution = {section.parse("Exact solution", text, position),
                                section.origin("Exact solution")};
    else if (model.manufacture_source)
      section.reject("Exact solution",
                     "is empty, but Equation/Manufacture source needs it; give a formula");
    return species;
  }

  void guard_roots(Formula &formula, const Origin &origin, std::vector<Species> &all)
  {
    for (Species &used : all)
      if (formula.depends_on(used.name) && make_roots_safe(formula, used.name))
        used.root_origin = origin;
  }

  void guard_roots(Species &user, std::vector<Species> &all)
  {
    guard_roots(user.reaction.formula, user.reaction.origin, all);
    if (user.storage)
      guard_roots(user.storage->formula, user.storage->origin, all);
    for (Formula &entry : user.diffusion)
      guard_roots(entry, user.diffusion_origin, all);
    for (Condition &condition : user.flux)
      guard_roots(condition.value.formula, condition.value.origin, all);
  }
} // namespace tideline
