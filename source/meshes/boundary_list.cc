#include "meshes/boundary_list.h"

#include "base/mistakes.h"
#include "base/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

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

  } // namespace

  std::vector<std::pair<BoundaryList, std::string>> read_boundary_entries(
    const Section     &section,
    const std::string &key,
    const std::string &description,
    const std::string &form,
    const std::string &fallback)
  {
    std::vector<std::pair<BoundaryList, std::string>> entries;
    for (const std::string &entry : split(section.list(key, fallback, description), ';'))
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
        section.reject(key,
                       quote(entry) + " names no " +
                         (key == "Regions"              ? "region" :
                          form.rfind("species", 0) == 0 ? "species" :
                                                          "boundary") +
                         "; write '" + form + "'");
    return entries;
  }

  std::vector<std::vector<unsigned int>> assign_patches(const std::vector<BoundaryList> &lists,
                                                        const MeshLabels                &labels,
                                                        const std::set<unsigned int>    &whole)
  {
    // Boundaries from formulas lie on top of the others, so they overlap only each other.
    std::map<unsigned int, std::size_t> list_of_patch, from_formulas;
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
            {
              list_of_rest = i;
              return;
            }
          const Boundary boundary = labels.find_boundary(name, lists[i].origin);
          for (const unsigned int patch : boundary.patches)
            if (const std::size_t owner = (boundary.is_from_formula ? from_formulas : list_of_patch)
                                            .emplace(patch, i)
                                            .first->second;
                owner != i)
              throw overlap(owner);
        });
    mistakes.throw_if_any();

    for (const auto &[patch, list] : from_formulas)
      list_of_patch[patch] = list;
    if (list_of_rest)
      for (const unsigned int patch : whole)
        list_of_patch.emplace(patch, *list_of_rest);

    std::vector<std::vector<unsigned int>> patches(lists.size());
    for (const auto &[patch, list] : list_of_patch)
      patches[list].push_back(patch);
    return patches;
  }
} // namespace tideline
