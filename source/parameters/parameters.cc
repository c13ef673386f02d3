#include "parameters/parameters.h"

#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

namespace tideline
{
  namespace
  {
    constexpr std::size_t max_reported = 20;
  }

  Parameters::Parameters(const std::vector<Setting> &settings, std::string file)
    : file(std::move(file))
  {
    for (const Setting &setting : settings)
      if (setting.path.empty())
        add_mistake(setting.origin, setting.value);
      else
        this->settings[canonical(setting.path)] = setting;
  }

  Section Parameters::root()
  {
    return {*this, {}};
  }

  Setting Parameters::declare(const KeyPath     &path,
                              const std::string &fallback,
                              const std::string &description)
  {
    const auto given = settings.find(canonical(path));
    Setting    setting =
      given != settings.end() ? given->second : Setting{path, fallback, origin(path), {}};
    if (declared.emplace(canonical(path), declarations.size()).second)
      declarations.push_back({path, fallback, description, setting.value});
    return setting;
  }

  std::string Parameters::given(const KeyPath &path) const
  {
    const auto setting = settings.find(canonical(path));
    return setting == settings.end() ? "" : setting->second.value;
  }

  void Parameters::rewrite(const KeyPath &path, const std::string &value)
  {
    declarations[declared.at(canonical(path))].value = value;
  }

  void Parameters::rewrite_path(const KeyPath &path, const std::string &value)
  {
    rewrite(path, value);
    declarations[declared.at(canonical(path))].is_path = true;
  }

  Origin Parameters::origin(const KeyPath &path) const
  {
    const auto given = settings.find(canonical(path));
    if (given == settings.end())
      return {file, 0, join(path)};
    return {given->second.origin.file, given->second.origin.line, join(path)};
  }

  void Parameters::reject(const KeyPath &path, const std::string &message)
  {
    mistakes.emplace(path, message);
  }

  void Parameters::add_mistake(const Origin &origin, const std::string &message)
  {
    other_mistakes.emplace_back(origin, message);
  }

  bool Parameters::has_mistake_in(const std::vector<std::string> &names) const
  {
    const KeyPath wanted = canonical(names);
    return std::any_of(mistakes.begin(), mistakes.end(), [&](const auto &mistake) {
      return std::count(wanted.begin(), wanted.end(), canonical(mistake.first)[0]) > 0;
    });
  }

  void Parameters::mark_unused(const KeyPath &section, const std::string &reason)
  {
    for (Declaration &key : declarations)
      if (boost::starts_with(key.path, section) && !std::exchange(key.is_unused, true) &&
          key.value != key.fallback)
        unused.push_back(origin(key.path).annotate("has no effect, because " + reason));
  }

  std::map<std::string, std::string> Parameters::values_in_effect() const
  {
    std::map<std::string, std::string> values;
    for (const Declaration &key : declarations)
      if (!key.is_path && !key.is_unused)
        values[fmt::format("{}", fmt::join(key.path, "/"))] = key.value;
    return values;
  }

  void Parameters::throw_mistakes() const
  {
    std::multimap<std::pair<std::string, unsigned int>, std::string> by_line;
    for (const auto &[path, message] : mistakes)
      {
        const Origin place = origin(path);
        by_line.emplace(std::pair(place.file, place.line), place.annotate(message));
      }

    for (const auto &[place, message] : other_mistakes)
      by_line.emplace(std::pair(place.file, place.line), place.annotate(message));

    std::vector<std::string> lines;
    for (const auto &entry : by_line)
      if (lines.size() < max_reported)
        lines.push_back(entry.second);
    if (by_line.size() > max_reported)
      lines.push_back(fmt::format("... and {} more", by_line.size() - max_reported));
    if (!lines.empty())
      throw InputError(fmt::format("{}", fmt::join(lines, "\n")));
  }

  void Parameters::finish()
  {
    for (const auto &[path, setting] : settings)
      if (declared.count(path) == 0 && mistakes.size() < 10 * max_reported)
        reject(setting.path, explain_unknown(setting.path));
    throw_mistakes();
  }

  std::string Parameters::explain_unknown(const KeyPath &path) const
  {
    // Follow the path down to the first name that is not declared.
    const KeyPath typed = canonical(path);
    for (std::size_t level = 0; level < path.size(); ++level)
      {
        const bool    is_key = level + 1 == path.size();
        const KeyPath parent(typed.begin(), typed.begin() + static_cast<std::ptrdiff_t>(level));
        std::set<std::string>    siblings;
        std::vector<std::string> elsewhere;
        bool                     found = false;
        for (const auto &[known, index] : declared)
          {
            if (known.back() == typed.back())
              elsewhere.push_back(join(declarations[index].path));
            if (boost::starts_with(known, parent) && known.size() > level &&
                (known.size() == level + 1) == is_key)
              {
                siblings.insert(declarations[index].path[level]);
                found = found || known[level] == typed[level];
              }
          }
        if (found)
          continue;

        KeyPath so_far = parent;
        so_far.push_back(typed[level]);
        if (!is_key && declared.count(so_far) > 0)
          return quote(path[level]) + " is a key, not a section; give it a value";
        if (is_key && !elsewhere.empty())
          return fmt::format("this key belongs in another section; use {}",
                             fmt::join(elsewhere, " or "));
        if (!is_key && level == 0 && boost::starts_with(typed[0], "species "))
          return "the species " + quote(typed[0].substr(8)) +
                 " is not listed; add it to the key Species";
        return (is_key ? "unknown key" : "unknown section " + quote(path[level])) + "; " +
               suggest(path[level], {siblings.begin(), siblings.end()});
      }
    return "unknown key; remove it";
  }

  void Parameters::print(std::ostream &out) const
  {
    using dealii::ParameterHandler;

    ParameterHandler handler;
    for (const Declaration &key : declarations)
      {
        const std::size_t depth = key.path.size() - 1;
        for (std::size_t level = 0; level < depth; ++level)
          handler.enter_subsection(key.path[level]);
        handler.declare_entry(
          key.path.back(), key.fallback, dealii::Patterns::Anything(), key.description);
        handler.set(key.path.back(), boost::replace_all_copy(key.value, "#", "\\#"));
        for (std::size_t level = 0; level < depth; ++level)
          handler.leave_subsection();
      }

    // deal.II throws at a stream that has failed, or that discards its text.
    std::ostringstream text;
    handler.print_parameters(text, ParameterHandler::PRM | ParameterHandler::KeepDeclarationOrder);
    out << text.str();
  }
} // namespace tideline
