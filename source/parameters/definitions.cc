#include "parameters/definitions.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    /** The setting in force, with an item for each definition. */
    Setting definitions_in(const std::vector<Setting> &settings)
    {
      const auto last = std::find_if(settings.rbegin(), settings.rend(), [](const Setting &one) {
        return canonical(one.path) == KeyPath{"definitions"};
      });
      if (last == settings.rend())
        return {};
      Setting setting = *last;
      setting.items   = split(
        last->items.empty() ? last->value : fmt::format("{}", fmt::join(last->items, ";")), ';');
      return setting;
    }

    std::string name_defined_by(const std::string &definition)
    {
      return trim(definition.substr(0, definition.find('=')));
    }
  } // namespace

  std::vector<std::string> defined_names(const std::vector<Setting> &settings)
  {
    std::vector<std::string> names = definitions_in(settings).items;
    std::transform(names.begin(), names.end(), names.begin(), name_defined_by);
    return names;
  }

  void redefine(std::vector<Setting> &settings, const std::string &assignment)
  {
    const Origin      origin{"--define", 0, ""};
    const std::string text = plain_typography(assignment), name = name_defined_by(text);
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos || name.empty() || trim(text.substr(equals + 1)).empty() ||
        text.find_first_of(";\r\n") != std::string::npos)
      throw InputError(origin,
                       "cannot read " + quote(text) +
                         "; write \"name=formula\", and repeat the option for more");

    const std::vector<std::string> names = defined_names(settings);
    const auto                     found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
      throw InputError(origin,
                       fmt::format("{} is not among the Definitions; {}",
                                   quote(name),
                                   names.empty() ? "define it there first, or give a key by --set" :
                                                   suggest(name, names)));

    Setting setting                      = definitions_in(settings);
    setting.items[found - names.begin()] = name + " = " + trim(text.substr(equals + 1));
    setting.value = fmt::format("{}", fmt::join(std::exchange(setting.items, {}), "; "));
    settings.push_back(setting);
  }
} // namespace tideline
