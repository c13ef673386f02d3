#include "meshes/boundary_list.h"

#include "base/mistakes.h"
#include "base/text.h"
#include "meshes/nodal_mesh.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    std::size_t first_colon_outside_quotes(const std::string &text)
    {
      bool quoted = false;
      for (std::size_t i = 0; i < text.size(); ++i)
        if (text[i] == '"')
          quoted = !quoted;
        else if (text[i] == ':' && !quoted)
          return i;
      return std::string::npos;
    }

    bool is_all(const std::string &name)
    {
      return lower_case(name) == "all";
    }

    const Boundary &find(const std::string           &typed,
                         const std::vector<Boundary> &boundaries,
                         const Origin                &origin)
    {
      // An id comes first, so that quotes can pick a name that is a number.
      const std::string name = unquote(typed);
      for (const auto &matches : std::vector<std::function<bool(const Boundary &)>>{
             [&](const Boundary &b) { return std::to_string(b.id) == typed; },
             [&](const Boundary &b) { return !name.empty() && b.name == name; },
             [&](const Boundary &b) {
               return !name.empty() && lower_case(b.name) == lower_case(name);
             }})
        if (const auto found = std::find_if(boundaries.begin(), boundaries.end(), matches);
            found != boundaries.end())
          {
            if (found->patches.empty())
              throw InputError(origin,
                               quote(name) + " is not part of the boundary: it is periodic "
                                             "or lies inside the mesh; remove it");
            return *found;
          }

      std::vector<std::string> names;
      std::vector<std::string> known;
      for (const Boundary &boundary : boundaries)
        if (!boundary.patches.empty())
          {
            names.push_back(boundary.name);
            known.push_back(boundary.name.empty() ?
                              std::to_string(boundary.id) :
                              fmt::format("{} ({})", excerpt(boundary.name), boundary.id));
          }
      const std::string remedy = suggest(name, names);
      throw InputError(origin,
                       "the mesh has no boundary " + quote(name) + "; " +
                         (remedy.back() == '?' && !name.empty() ? remedy : suggest("", known)));
    }
  } // namespace

  std::vector<std::pair<BoundaryList, std::string>> read_boundary_entries(
    const Section     &section,
    const std::string &key,
    const std::string &description)
  {
    std::vector<std::pair<BoundaryList, std::string>> entries;
    for (const std::string &entry : split(section.list(key, "", description), ';'))
      if (const std::size_t colon = first_colon_outside_quotes(entry);
          colon != std::string::npos && colon > 0)
        {
          const std::string value = trim(entry.substr(colon + 1));
          if (value.find(',') < value.find(':') && value.find(':') != std::string::npos &&
              value.find('?') == std::string::npos)
            section.reject(key, quote(entry) + " holds several entries; separate them by ';'");
          entries.push_back({{split(entry.substr(0, colon), ','), section.origin(key)}, value});
        }
      else if (!entry.empty())
        section.reject(
          key, quote(entry) + " names no boundary; write 'boundaries: value', such as 'all: 0'");
    return entries;
  }

  std::vector<std::vector<unsigned int>> assign_patches(const std::vector<BoundaryList> &lists,
                                                        const std::vector<Boundary>     &boundaries)
  {
    std::map<unsigned int, std::size_t> list_of_patch;
    std::optional<std::size_t>          list_of_rest;
    Mistakes                            mistakes;
    for (std::size_t i = 0; i < lists.size(); ++i)
      for (const std::string &name : lists[i].names)
        mistakes.check([&] {
          const auto overlap = [&](const std::size_t other) {
            return InputError(
              lists[i].origin,
              fmt::format("the boundary {} is also covered by {} in {}; keep one of the "
                          "two",
                          quote(name),
                          quote(fmt::format("{}", fmt::join(lists[other].names, ", "))),
                          lists[other].origin.key));
          };
          if (is_all(name) && list_of_rest.value_or(i) != i)
            throw overlap(*list_of_rest);
          if (is_all(name))
            list_of_rest = i;
          else
            for (const unsigned int patch : find(name, boundaries, lists[i].origin).patches)
              if (const std::size_t owner = list_of_patch.emplace(patch, i).first->second;
                  owner != i)
                throw overlap(owner);
        });
    mistakes.throw_if_any();

    if (list_of_rest)
      for (const Boundary &boundary : boundaries)
        for (const unsigned int patch : boundary.patches)
          list_of_patch.emplace(patch, *list_of_rest);

    std::vector<std::vector<unsigned int>> patches(lists.size());
    for (const auto &[patch, list] : list_of_patch)
      patches[list].push_back(patch);
    return patches;
  }
} // namespace tideline
