#include "parameters/json_file.h"

#include "base/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace tideline
{
  namespace
  {
    /** deal.II writes each character but letters and digits as '_' and its code. */
    std::string demangled(const std::string &name)
    {
      std::string plain;
      for (std::size_t i = 0; i < name.size(); ++i)
        if (std::isalnum(static_cast<unsigned char>(name[i])) != 0)
          plain += name[i];
        else if (const std::string code = name.substr(i + 1, 2);
                 name[i] == '_' && code.size() == 2 && code[0] >= '2' && code[0] <= '7' &&
                 std::isxdigit(static_cast<unsigned char>(code[1])) != 0)
          {
            plain += static_cast<char>(std::stoi(code, nullptr, 16));
            i += 2;
          }
        else
          return name;
      return plain;
    }

    /** Events rather than a tree, because they tell lines and repeated keys. */
    class JsonReader : public nlohmann::json_sax<nlohmann::json>
    {
    public:
      JsonReader(const std::string &text, const std::filesystem::path &file)
        : text(text)
        , stream(text)
        , file(file)
      {
        nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, true, true);
      }

      bool null() override { return add(""); }
      bool boolean(const bool value) override { return add(value ? "true" : "false"); }
      bool number_integer(const number_integer_t value) override
      {
        return add(std::to_string(value));
      }
      bool number_unsigned(const number_unsigned_t value) override
      {
        return add(std::to_string(value));
      }
      bool number_float(number_float_t /*value*/, const string_t &typed) override
      {
        return add(typed);
      }
      bool string(string_t &value) override { return add(trim(value)); }
      bool binary(binary_t & /*value*/) override { return false; }

      bool start_object(std::size_t /*size*/) override
      {
        if (path.size() > 32 || !lists.empty())
          throw InputError(
            here(), "sections are nested too deeply, or stand in a list; correct the braces");
        path.emplace_back();
        return true;
      }

      bool key(string_t &name) override
      {
        path.back() = demangled(name);
        return true;
      }

      bool end_object() override
      {
        path.pop_back();
        return true;
      }

      bool start_array(std::size_t /*size*/) override
      {
        if (lists.size() == 2)
          throw InputError(here(), "lists are nested too deeply; give a list of points at most");
        lists.emplace_back();
        has_points = lists.size() == 2;
        return true;
      }

      bool end_array() override
      {
        const std::string joined =
          fmt::format("{}", fmt::join(lists.back(), lists.size() == 1 && has_points ? "; " : ", "));
        lists.pop_back();
        return lists.empty() ? add_setting(joined) : add_to_list(joined);
      }

      bool parse_error(std::size_t /*position*/,
                       const std::string &token,
                       const nlohmann::detail::exception & /*error*/) override
      {
        throw InputError(
          {file, here().line, ""},
          "this is not valid JSON near " +
            quote(token.substr(token.size() - std::min<std::size_t>(token.size(), 30))) +
            "; check the quotes, commas and braces");
      }

      std::vector<Setting> settings;

    private:
      Origin here()
      {
        const std::size_t now = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
        // The parser may have read one character ahead.
        for (; n_counted + 1 < now; ++n_counted)
          line += text[n_counted] == '\n' ? 1 : 0;
        return {file, line, join(path)};
      }

      bool add(const std::string &value)
      {
        return lists.empty() ? add_setting(value) : add_to_list(items.emplace_back(value));
      }

      bool add_to_list(const std::string &value)
      {
        lists.back().push_back(value);
        return true;
      }

      bool add_setting(const std::string &value)
      {
        std::vector<std::string> listed = std::exchange(items, {});

        // The long form describes each key in a section of its own.
        KeyPath key = path;
        for (const char *part : {"default_value",
                                 "documentation",
                                 "pattern",
                                 "pattern_description",
                                 "deprecation_status",
                                 "actions"})
          if (path.size() > 1 && path.back() == part)
            return true;
        if (key.size() > 1 && key.back() == "value")
          key.pop_back();
        if (value.find_first_of("\r\n") != std::string::npos)
          throw InputError(here(), "the value holds a line break; remove it");
        settings.push_back(
          {key, value, {file, here().line, join(key)}, file.parent_path(), std::move(listed)});
        return true;
      }

      const std::string          &text;
      std::istringstream          stream;
      const std::filesystem::path file;
      std::size_t                 n_counted = 0;
      unsigned int                line      = 1;

      KeyPath                               path;
      std::vector<std::vector<std::string>> lists;
      std::vector<std::string>              items;
      bool                                  has_points = false;
    };
  } // namespace

  std::vector<Setting> read_json(const std::string &text, const std::filesystem::path &file)
  {
    return JsonReader(text, file).settings;
  }
} // namespace tideline
