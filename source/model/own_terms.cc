#include "model/own_terms.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "formula/compose.h"
#include "parameters/parameters.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    /** It goes into parameters.prm, so that the file alone cannot run without those terms. */
    const std::string terms_of_program = "program";

    /** Empty if the term suits the model. */
    std::string objection_to(const Term &term, const Model &model)
    {
      const auto &names   = model.names;
      const auto  species = std::find(names.begin(), names.end(), term.target.species);
      if (species == names.end())
        return fmt::format("adds to {}, which is no species; {}",
                           quote(term.target.species),
                           suggest(term.target.species, names));
      if (term.dimensions.dimension != model.dimension ||
          term.dimensions.space_dimension != model.space_dimension)
        return fmt::format("is written for Dimension = {} and Space dimension = {}; change those",
                           term.dimensions.dimension,
                           term.dimensions.space_dimension);
      if (model.expands() && species - names.begin() == *model.drive->pressure)
        return "adds to the pressure of an expansion; change Motion/expansion/Rate instead";
      if (!model.species[species - names.begin()].boundaries.names.empty())
        return fmt::format("adds to {}, which lives on a boundary; give that a Reaction", *species);
      if (model.radial_power > 0)
        return "lacks the weights of Equation/Symmetry; solve on the whole body";
      if (model.manufacture_source)
        return "is no formula, so its source cannot be manufactured; type the source";
      return "";
    }

    bool overlap(const std::set<unsigned int> &a, const std::set<unsigned int> &b)
    {
      return std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) != a.end();
    }

    /** The patches of some boundaries. Without a name, or with `all`, these are `all_patches`. */
    std::set<unsigned int> patches_named(const std::vector<std::string> &names,
                                         const std::set<unsigned int>   &all_patches,
                                         const MeshLabels               &labels,
                                         const Origin                   &origin)
    {
      std::set<unsigned int> patches = names.empty() ? all_patches : std::set<unsigned int>();
      for (const std::string &name : names)
        patches.merge(lower_case(name) == "all" ? std::set(all_patches) :
                                                  labels.find_boundary(name, origin).patches);
      return patches;
    }

    /** Outflows, and the derivatives that drive a front, take what crosses a face from formulas. */
    void check_balances(const Placement::Piece &faces,
                        const Model            &model,
                        const Placement        &placement,
                        const MeshLabels       &labels)
    {
      const auto refuse = [&](const Origin &user) {
        throw InputError(faces.origin,
                         fmt::format("acts on faces where {} needs the flux of {}, and would be "
                                     "left out of that; give it as a Flux",
                                     user.key,
                                     model.names[faces.species]));
      };
      const std::set<unsigned int> around =
        labels.patches_around(placement.supports[faces.species].labels);
      for (std::size_t k = 0; k < model.scalars.integrals.size(); ++k)
        if (const Scalars::UsedIntegral &used = model.scalars.integrals[k];
            used.integral.kind == Integral::Kind::outflow &&
            placement.integrands[k].species == faces.species &&
            overlap(patches_named(used.integral.places, around, labels, used.origin),
                    faces.location.labels))
          refuse(used.origin);
      for (const Placement::FrontField &field : placement.front_fields)
        if (field.has_rows && field.where.species == faces.species &&
            overlap(field.where.location.labels, faces.location.labels))
          refuse(model.drive->origin);
    }
  } // namespace

  std::vector<OwnTerm> read_own_terms(Parameters                                     &parameters,
                                      const Model                                    &model,
                                      const std::vector<std::shared_ptr<const Term>> &of_program)
  {
    const Section            section = parameters.root().subsection("Equation");
    const std::string        key     = "Terms";
    std::vector<std::string> chosen =
      split(section.text(
              key, "", "These plugins add their terms to the equations. Commas separate them."),
            ',');
    const auto is_chosen = [&](const std::string &name) {
      return std::any_of(chosen.begin(), chosen.end(), [&](const std::string &one) {
        return lower_case(one) == lower_case(name);
      });
    };

    std::vector<OwnTerm> terms;
    const auto add = [&](const std::shared_ptr<const Term> &term, const std::string &name) {
      Origin origin = section.origin(key);
      origin.key += " (" + name + ")";
      if (const std::string objection = term ? objection_to(*term, model) : "is null; make it";
          !objection.empty())
        return parameters.add_mistake(origin, objection);
      terms.push_back({term,
                       static_cast<unsigned int>(
                         std::find(model.names.begin(), model.names.end(), term->target.species) -
                         model.names.begin()),
                       origin});
    };

    std::vector<std::string> known;
    for (const auto &[name, entry] : Registry<Term>::entries())
      {
        known.push_back(lower_case(name));
        std::shared_ptr<const Term> term =
          entry.create(section.subsection(name), {model.dimension, model.space_dimension});
        if (is_chosen(name))
          add(term, name);
        else
          section.subsection(name).mark_unused("Equation/Terms does not list it");
      }
    for (const std::string &name : chosen)
      if (lower_case(name) == terms_of_program && of_program.empty())
        section.reject(key,
                       "a program gives terms here, in Simulation::Options::terms; run that "
                       "program, or remove the name");
      else if (lower_case(name) != terms_of_program &&
               std::count(known.begin(), known.end(), lower_case(name)) == 0)
        section.reject(
          key,
          "unknown term " + quote(name) + "; " +
            (known.empty() ? "name its library in Plugin libraries" : suggest(name, known)));

    for (std::size_t k = 0; k < of_program.size(); ++k)
      add(of_program[k], fmt::format("the program's term {}", k + 1));
    if (!of_program.empty() && !is_chosen(terms_of_program))
      {
        chosen.push_back(terms_of_program);
        parameters.rewrite({"Equation", key}, fmt::format("{}", fmt::join(chosen, ", ")));
      }
    return terms;
  }

  std::pair<System::Forcing, Origin> hardest_forcing(const Model &model)
  {
    std::pair<System::Forcing, Origin> hardest = model.forcing();
    for (const OwnTerm &own : model.own_terms)
      if (const System::Forcing kind =
            own.term->target.is_linear ? System::Forcing::linear : System::Forcing::nonlinear;
          kind > hardest.first)
        hardest = {kind, own.origin};
    return hardest;
  }

  bool has_own_term(const Model &model, const unsigned int species)
  {
    return std::any_of(model.own_terms.begin(), model.own_terms.end(), [&](const OwnTerm &own) {
      return own.species == species;
    });
  }

  OwnPlace::OwnPlace(const OwnTerm    &own,
                     const Model      &model,
                     const Placement  &placement,
                     const MeshLabels &labels)
    : cells{own.species, Location(), {}, own.origin}
  {
    const std::set<unsigned int>  &home  = placement.supports[own.species].labels;
    const std::vector<std::string> names = split(own.term->target.places, ',');
    const auto is_home = [&](const unsigned int zone) { return home.count(zone) > 0; };
    if (own.term->is_on_faces)
      {
        Placement::Piece faces{own.species, Location{true, {}}, {}, own.origin};
        for (const unsigned int patch :
             patches_named(names, labels.patches_around(home), labels, own.origin))
          if (const std::vector<unsigned int> zones = labels.patch(patch).zones;
              std::any_of(zones.begin(), zones.end(), is_home))
            faces.location.labels.insert(patch);
        for (const std::string &name : names)
          if (name.find('|') != std::string::npos)
            faces.behind.merge(labels.find_boundary(name, own.origin).behind);
        check_balances(faces, model, placement, labels);
        sides = placement.sides(faces, own.species);
        for (const auto &side : sides)
          cells.location.labels.insert(side.second);
      }
    else
      for (const std::string &name : names)
        for (const unsigned int zone :
             lower_case(name) == "all" ? home : labels.find_region(name, own.origin).zones)
          if (is_home(zone))
            cells.location.labels.insert(zone);

    const std::set<unsigned int> &zones = cells.location.labels;
    if (zones.empty())
      throw InputError(own.origin,
                       fmt::format("{} does not touch where {} lives; name other {}",
                                   quote(own.term->target.places),
                                   model.names[own.species],
                                   own.term->is_on_faces ? "boundaries" : "regions"));
    for (unsigned int s = 0; s < model.names.size(); ++s)
      if (const Location &support = placement.supports[s];
          !support.is_on_faces &&
          std::includes(support.labels.begin(), support.labels.end(), zones.begin(), zones.end()))
        cells.formulas.push_back(variable(model.names[s]));
  }
} // namespace tideline
