#include "parameters/parameter_file.h"

#include "base/text.h"
#include "base/text_file.h"
#include "parameters/json_file.h"

#include <boost/algorithm/string/trim_all.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

namespace tideline
{
  namespace
  {
    constexpr unsigned int max_include_depth = 32;
    constexpr unsigned int max_files         = 1000;
    constexpr unsigned int max_section_depth = 32;
    constexpr unsigned int max_lines         = 100000;
    constexpr std::size_t  max_bytes_in_all  = 16 << 20;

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
      void read(const std::filesystem::path &path, const Origin &named_at, const KeyPath &sections)
      {
        std::error_code ignored;
        if (std::any_of(
              open_files.begin(), open_files.end(), [&](const std::filesystem::path &other) {
                return equivalent(path, other, ignored);
              }))
          throw InputError(
            named_at,
            fmt::format("'{}' is being read already; check that no file includes itself",
                        path.string()));
        const std::string text = read_text(path, named_at);
        if (open_files.size() > max_include_depth || ++n_files > max_files ||
            (n_bytes += text.size()) > max_bytes_in_all)
          throw InputError(
            named_at,
            fmt::format("includes go more than {} deep, or beyond {} files or {} MB; merge some",
                        max_include_depth,
                        max_files,
                        max_bytes_in_all >> 20));
        open_files.push_back(path);
        parse(text, path, sections);
        open_files.pop_back();
      }

      void parse(const std::string           &text,
                 const std::filesystem::path &path,
                 const KeyPath               &sections)
      {
        if (std::count(text.begin(), text.end(), '\n') > max_lines)
          throw InputError(
            {path, 0, ""},
            fmt::format("has more than {} lines; check that it is the right file", max_lines));
        Lines set_on_line;
        if (trim(text).rfind('{', 0) != 0)
          return parse_statements(lines_of(text), path, sections, set_on_line);
        for (Setting setting : read_json(text, path))
          {
            setting.path.insert(setting.path.begin(), sections.begin(), sections.end());
            add(setting, set_on_line);
          }
      }

      std::vector<Setting> settings;

    private:
      using Lines = std::map<KeyPath, unsigned int>;

      void parse_statements(const std::vector<std::string> &lines,
                            const std::filesystem::path    &path,
                            KeyPath                         sections,
                            Lines                          &set_on_line)
      {
        std::vector<Origin> opened_at;
        for (unsigned int next = 0; next < lines.size();)
          {
            const Origin      here{path.string(), next + 1, ""};
            const std::string statement = next_statement(lines, next);
            const std::size_t blank   = std::min(statement.find_first_of(" \t"), statement.size());
            const std::string keyword = lower_case(statement.substr(0, blank));
            const std::string rest    = trim(statement.substr(blank));

            if (const std::size_t equals = rest.find('=');
                keyword == "set" && equals != std::string::npos && equals > 0)
              {
                KeyPath key = sections;
                key.push_back(trim(rest.substr(0, equals)));
                add({key,
                     trim(rest.substr(equals + 1)),
                     {here.file, here.line, join(key)},
                     path.parent_path()},
                    set_on_line);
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
              read(find_input(path.parent_path(), unquote(rest)), here, sections);
            else if (!statement.empty())
              {
                const std::string message =
                  "cannot read " + quote(statement) +
                  "; write 'set KEY = VALUE', 'subsection NAME', 'end' or 'include FILE'";
                // Another kind of statement may open a section, and all after it would be
                // misplaced.
                if (keyword != "set" && statement.find('=') == std::string::npos)
                  throw InputError(here, message);
                note(here, message);
              }
          }

        if (!opened_at.empty())
          throw InputError(opened_at.back(), "the subsection is never closed; add 'end'");
      }

      void add(const Setting &setting, Lines &set_on_line)
      {
        if (const auto [first, is_new] =
              set_on_line.emplace(canonical(setting.path), setting.origin.line);
            !is_new)
          return note(
            setting.origin,
            fmt::format("is already set on line {}; remove one of the two", first->second));
        if (settings.size() == max_lines)
          throw InputError(
            setting.origin,
            fmt::format("there are more than {} values; check that it is the right file",
                        max_lines));
        settings.push_back(setting);
      }

      void note(const Origin &origin, const std::string &mistake)
      {
        settings.push_back({{}, mistake, origin, {}});
      }

      std::vector<std::filesystem::path> open_files;
      unsigned int                       n_files = 0;
      std::size_t                        n_bytes = 0;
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
    reader.read(path, {}, {});
    return reader.settings;
  }

  std::vector<Setting> parse_parameter_file(const std::string           &text,
                                            const std::filesystem::path &path)
  {
    Reader reader;
    reader.parse(text, path, {});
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
