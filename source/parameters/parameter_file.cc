#include "parameters/parameter_file.h"

#include "base/text.h"
#include "base/text_file.h"

#include <boost/algorithm/string/trim_all.hpp>
#include <fmt/format.h>

#include <map>

namespace tideline
{
  namespace
  {
    constexpr unsigned int max_include_depth = 32;
    constexpr unsigned int max_files         = 1000;
    constexpr unsigned int max_section_depth = 32;

    /** Cuts the line at its comment. `\#` is a plain `#`. */
    std::string without_comment(const std::string &line)
    {
      std::string code;
      for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
        code += line.compare(i, 2, "\\#") == 0 ? line[++i] : line[i];
      return trim(code);
    }

    /** Takes the line at `next` and its continuations, and moves past them. */
    std::string next_statement(const std::vector<std::string> &lines, unsigned int &next)
    {
      std::string statement = without_comment(lines[next++]);
      while (!statement.empty() && statement.back() == '\\')
        {
          statement.pop_back();
          if (next < lines.size())
            statement += without_comment(lines[next++]);
        }
      return trim(statement);
    }

    class Reader
    {
    public:
      void read(const std::filesystem::path &path,
                const Origin                &named_at,
                const KeyPath               &outer_sections,
                const unsigned int           depth)
      {
        if (depth > max_include_depth || ++n_files > max_files)
          throw InputError(named_at,
                           fmt::format("includes go more than {} deep or name more than {} "
                                       "files; check that no file includes itself",
                                       max_include_depth,
                                       max_files));

        const std::vector<std::string>  lines    = read_lines(path, named_at);
        KeyPath                         sections = outer_sections;
        std::vector<Origin>             opened_at;
        std::map<KeyPath, unsigned int> set_on_line;

        for (unsigned int next = 0; next < lines.size();)
          {
            const Origin      here{path.string(), next + 1, ""};
            const std::string statement = next_statement(lines, next);
            const std::size_t blank   = std::min(statement.find_first_of(" \t"), statement.size());
            const std::string keyword = lower_case(statement.substr(0, blank));
            const std::string rest    = trim(statement.substr(blank));

            if (keyword == "set")
              {
                set(rest, sections, here);
                const Setting &setting = settings.back();
                if (const auto [first, is_new] =
                      set_on_line.emplace(canonical(setting.path), here.line);
                    !is_new)
                  throw InputError(
                    setting.origin,
                    fmt::format("is already set on line {}; remove one of the two", first->second));
              }
            else if (keyword == "subsection" && !rest.empty())
              {
                if (sections.size() == max_section_depth)
                  throw InputError(here, "sections are nested too deeply; close each with 'end'");
                sections.push_back(rest);
                opened_at.push_back({here.file, here.line, join(sections)});
              }
            else if (keyword == "end" && rest.empty())
              {
                if (opened_at.empty())
                  throw InputError(here, "this 'end' closes no subsection; remove it");
                sections.pop_back();
                opened_at.pop_back();
              }
            else if (keyword == "include" && !rest.empty())
              read(path.parent_path() / unquote(rest), here, sections, depth + 1);
            else if (!statement.empty())
              throw InputError(here,
                               "cannot read " + quote(statement) +
                                 "; write 'set KEY = VALUE', 'subsection "
                                 "NAME', 'end' or 'include FILE'");
          }

        if (!opened_at.empty())
          throw InputError(opened_at.back(), "the subsection is never closed; add 'end'");
      }

      std::vector<Setting> settings;

    private:
      void set(const std::string &assignment, KeyPath path, const Origin &here)
      {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string::npos || equals == 0)
          throw InputError(
            here, "cannot read " + quote("set " + assignment) + "; write 'set KEY = VALUE'");
        path.push_back(trim(assignment.substr(0, equals)));
        settings.push_back({path,
                            trim(assignment.substr(equals + 1)),
                            {here.file, here.line, join(path)},
                            std::filesystem::path(here.file).parent_path()});
      }

      unsigned int n_files = 0;
    };
  } // namespace

  std::string join(const KeyPath &path)
  {
    std::vector<std::string> names;
    for (const std::string &name : path)
      names.push_back(excerpt(name));
    return fmt::format("{}", fmt::join(names, "/"));
  }

  KeyPath canonical(KeyPath path)
  {
    const std::string species = "species ";
    for (std::size_t i = 0; i < path.size(); ++i)
      {
        const std::string name = boost::algorithm::trim_fill_copy(path[i], " ");
        path[i]                = lower_case(name);
        if (i == 0 && path[i].rfind(species, 0) == 0)
          path[i] = species + name.substr(species.size());
      }
    return path;
  }

  std::vector<Setting> read_parameter_file(const std::filesystem::path &path)
  {
    Reader reader;
    reader.read(path, {}, {}, 0);
    return reader.settings;
  }

  Setting read_override(const std::string &assignment)
  {
    const std::string text   = plain_typography(assignment);
    const std::size_t equals = text.find('=');
    const KeyPath     path   = split(text.substr(0, equals), '/');
    if (equals == std::string::npos || path.empty() ||
        text.find_first_of("\r\n") != std::string::npos)
      throw InputError({"--set", 0, ""},
                       "cannot read " + quote(text) + "; write \"Section/Key=value\" on one line");
    return {path, trim(text.substr(equals + 1)), {"--set", 0, join(path)}, {}};
  }

  std::vector<Setting> read_overrides(const std::vector<std::string> &assignments)
  {
    std::vector<Setting> settings(assignments.size());
    std::transform(assignments.begin(), assignments.end(), settings.begin(), read_override);
    return settings;
  }
} // namespace tideline
