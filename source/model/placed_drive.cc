#include "base/text.h"
#include "formula/compose.h"
#include "model/placement.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    using Piece = Placement::Piece;

    /** The labels of those pieces on faces, or on cells, that pass a test. */
    template <typename Test>
    std::set<unsigned int> labels_of(const std::vector<Piece> &pieces,
                                     const bool                on_faces,
                                     const Test               &test)
    {
      std::set<unsigned int> labels;
      for (const Piece &piece : pieces)
        if (piece.location.is_on_faces == on_faces && test(piece))
          labels.insert(piece.location.labels.begin(), piece.location.labels.end());
      return labels;
    }

    auto using_variable(const std::string &name)
    {
      return [name](const Piece &piece) {
        return std::any_of(piece.formulas.begin(),
                           piece.formulas.end(),
                           [&](const Formula &formula) { return formula.depends_on(name); });
      };
    }

    /** Those of `labels` that are among `others`; or, unless `are_in`, that are not. */
    std::set<unsigned int> filtered(std::set<unsigned int>        labels,
                                    const std::set<unsigned int> &others,
                                    const bool                    are_in = true)
    {
      for (auto label = labels.begin(); label != labels.end();)
        label = (others.count(*label) > 0) == are_in ? std::next(label) : labels.erase(label);
      return labels;
    }
  } // namespace

  void Placement::place_drive()
  {
    const Drive &drive = *model.drive;
    if (!drive.is_velocity() && model.space_dimension == model.dimension)
      place_speeds();
    else
      {
        if (const auto &names = drive.laws[0].boundaries.names;
            drive.laws.size() > 1 || names.size() != 1 || lower_case(names[0]) != "all")
          throw InputError(drive.origin,
                           "a curve or a surface moves as a whole; write 'all: formula', with "
                           "inside() for its regions");
        laws = split({0, labels.all_cells(), drive.laws[0].inputs, drive.origin});
      }
    if (drive.is_velocity())
      return;

    fronts.is_on_faces = laws[0].location.is_on_faces;
    fronts.labels      = labels_of(laws, fronts.is_on_faces, [](const Piece &) { return true; });
    for (unsigned int s = 0; s < supports.size(); ++s)
      place_normal_derivative(s);
    for (unsigned int zone = 0; drive.pressure && zone < labels.n_zones; ++zone)
      place_pressure_inside(zone);
    place_curvature();
  }

  void Placement::place_speeds()
  {
    // Each name has an outside of its own.
    const Drive              &drive = *model.drive;
    std::vector<BoundaryList> lists;
    std::vector<Piece>        named;
    for (const Drive::Law &law : drive.laws)
      for (const std::string &name : law.boundaries.names)
        {
          lists.push_back({{name}, drive.origin});
          named.push_back(
            {0, Location{true, {}}, law.inputs, drive.origin, zones_behind({name}, drive.origin)});
        }

    const auto assigned =
      assign_patches(lists, labels, labels.patches_around(labels.all_cells().labels));
    for (std::size_t k = 0; k < named.size(); ++k)
      {
        Piece &piece = named[k];
        for (const unsigned int patch : assigned[k])
          {
            const auto [zones, is_on_axis] = labels.patch(patch);
            if (zones.size() > 1 &&
                (drive.pressure || piece.behind.count(zones[0]) == piece.behind.count(zones[1])))
              throw InputError(drive.origin,
                               quote(lists[k].names[0]) +
                                 (drive.pressure ?
                                    " lies inside the mesh, and moves with the material; name only "
                                    "outer boundaries" :
                                    " has two sides; name it as an interface, such as core|shell, "
                                    "whose normal points out of the first"));
            if (!is_on_axis)
              piece.location.labels.insert(patch);
          }
        if (piece.location.labels.empty())
          throw InputError(drive.origin,
                           quote(lists[k].names[0]) +
                             " has no face that can move: it is the axis, or periodic, or other "
                             "names cover it; remove it");
        for (const Piece &part : split(piece))
          laws.push_back(part);
      }

    // An expansion carries the interfaces along.
    for (unsigned int patch = 0; drive.pressure && patch < labels.patches.size(); ++patch)
      if (const std::vector<unsigned int> zones = labels.patch(patch).zones; zones.size() > 1)
        laws.push_back(
          {0, Location{true, {patch}}, {drive.material_speed}, drive.origin, {zones[0]}});
  }

  Piece Placement::inflow(const unsigned int            s,
                          const Location               &faces,
                          const std::set<unsigned int> &zones) const
  {
    const Species     &species = model.species[s];
    const unsigned int n       = model.space_dimension;
    const auto         normal = [](const unsigned int axis) { return variable(normal_name(axis)); };
    const auto         slope  = [&](const unsigned int axis) {
      return variable(gradient_name(species.name, axis));
    };
    const std::vector<Formula> coupled = model.coupled_flux(species);

    // Across the face the derivatives are the front's fields, and along it those of the cells.
    const Formula across     = variable(normal_derivative_name(species.name));
    Formula       correction = across, sum;
    NamedFormulas pressure_slopes;
    for (unsigned int axis = 0; axis < n; ++axis)
      {
        correction = correction - normal(axis) * slope(axis);
        if (model.expands())
          pressure_slopes.emplace(gradient_name(model.names.back(), axis),
                                  normal(axis) *
                                    variable(normal_derivative_name(model.names.back())));
      }

    if (species.diffusion.size() == 1)
      sum = species.diffusion[0] * across;
    for (unsigned int i = 0; i < n; ++i)
      {
        Formula flux = coupled.empty() ? Formula() : substitute(coupled[i], pressure_slopes);
        for (unsigned int j = 0; species.diffusion.size() > 1 && j < n; ++j)
          flux = flux + species.diffusion[i * n + j] * (slope(j) + correction * normal(j));
        if (!model.material_velocity.empty() && !species.is_elliptic())
          flux = flux - species.stored() * variable(relative_velocity_name(i));
        if (model.has_given_drift(species))
          flux = flux - variable(species.name) * species.drift[i];
        sum = sum + flux * normal(i);
      }
    return {s, faces, {sum}, model.drive->origin, zones};
  }

  void Placement::place_normal_derivative(const unsigned int s)
  {
    // The species' rows give its flux only where it ends, and its derivative only where it
    // diffuses.
    const Species    &species = model.species[s];
    const std::string name    = normal_derivative_name(species.name);
    if (supports[s].is_on_faces || model.is_tied(species) || is_zero(species.diffusion[0]) ||
        !model.needs_points(variable(name)))
      return;

    const auto                    is_own = [&](const Piece &piece) { return piece.species == s; };
    const auto                    degenerate = labels_of(dirichlet, true, [&](const Piece &piece) {
      return is_own(piece) &&
             is_zero(substitute(species.diffusion[0], {{species.name, piece.formulas[0]}}));
    });
    const std::set<unsigned int> &zones      = supports[s].labels;
    const Location                faces{
      true,
      filtered(filtered(labels_of(laws, true, using_variable(name)), labels.patches_around(zones)),
               degenerate,
               false)};
    if (faces.labels.empty())
      return;

    for (const Piece &own : split(inflow(s, faces, zones)))
      {
        FrontField field{name, own, sides(own, s), {own}, {}, true};
        field.where.formulas = {own.formulas[0].derivative(name)};

        // The rows hold the Flux conditions, and lack what enters where values are given.
        for (const std::vector<Piece> *list : {&sources, &gradient_sources, &open_boundaries})
          for (Piece given : *list)
            if (is_own(given) && given.location.is_on_faces)
              {
                given.location.labels = filtered(given.location.labels, own.location.labels);
                given.formulas[0] =
                  given.formulas[0] *
                  (list == &open_boundaries ? variable(species.name) : Formula(-1));
                if (!given.location.labels.empty())
                  field.sources.push_back(given);
              }
        const auto others =
          filtered(filtered(labels_of(dirichlet, true, is_own), labels.patches_around(zones)),
                   own.location.labels,
                   false);
        for (const Piece &other : split(inflow(s, Location{true, others}, zones)))
          field.sources.push_back(other);
        front_fields.push_back(field);
      }
  }

  void Placement::place_pressure_inside(const unsigned int zone)
  {
    // The pressure's equation on one side of an interface gives the flow through it.
    const unsigned int     s        = *model.drive->pressure;
    const Species         &pressure = model.species[s];
    std::set<unsigned int> own, others;
    for (const unsigned int patch : filtered(labels.patches_around({zone}), fronts.labels))
      (labels.patch(patch).zones.size() > 1 && labels.patch(patch).zones[0] == zone ? own : others)
        .insert(patch);
    if (own.empty())
      return;

    const Piece through = inflow(s, Location{true, own}, {zone});
    FrontField  field{
      normal_derivative_name(pressure.name),
      through,
      sides(through, s),
      split({s, Location{false, {zone}}, {pressure.reaction.formula}, pressure.reaction.origin})};
    field.where.formulas = {Formula(1)};
    field.sources.push_back(through);
    if (!others.empty())
      field.sources.push_back(inflow(s, Location{true, others}, {zone}));
    Piece &flux = field.fluxes.emplace_back(Piece{s, Location{false, {zone}}, {}, through.origin});
    for (unsigned int axis = 0; axis < model.space_dimension; ++axis)
      flux.formulas.push_back(variable(gradient_name(pressure.name, axis)));
    front_fields.push_back(field);
  }

  void Placement::place_curvature()
  {
    Location   curved{fronts.is_on_faces, {}};
    const auto is_used = [&](const std::string &name) {
      std::set<unsigned int> found;
      for (const std::vector<Piece> *list : {&laws, &dirichlet, &gradient_sources})
        if (model.needs_points(variable(name)))
          found.merge(
            filtered(labels_of(*list, fronts.is_on_faces, using_variable(name)), fronts.labels));
      curved.labels.insert(found.begin(), found.end());
      return !found.empty();
    };
    const bool bends = is_used("bending");
    if (!is_used("curvature") && !bends)
      return;

    FrontField field{"curvature", {0, curved, {Formula(1)}, model.drive->origin}, {}};
    for (std::size_t k = 0; curved.is_on_faces && k < laws.size(); ++k)
      for (const auto &[patch, zone] : sides(laws[k]))
        if (curved.labels.count(patch) > 0)
          field.sides[patch] = zone;
    if (bends)
      front_fields.emplace_back(field).name = "bending";
    front_fields.push_back(field);
  }
} // namespace tideline
