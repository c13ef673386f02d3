#include "base/csv.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include <regex>

namespace tideline
{
  namespace
  {
    using Fields = std::vector<std::string>;

    /** None for an empty row. Empty fields at the end do not count. */
    Fields fields_of(const std::string &line, const char separator)
    {
      Fields fields;
      for (const std::string &field : split(line, separator))
        if (separator != ' ' || !field.empty())
          fields.push_back(trim(unquote(field)));
      while (!fields.empty() && fields.back().empty())
        fields.pop_back();
      return fields;
    }

    std::optional<double> number_in(std::string field)
    {
      std::replace(field.begin(), field.end(), ',', '.');
      const char *const end    = field.data() + field.size();
      const bool        signs  = field.size() > 1 && field[0] == '+' && field[1] != '-';
      double            value  = 0;
      const auto [stop, error] = std::from_chars(field.data() + (signs ? 1 : 0), end, value);
      return error == std::errc() && stop == end && std::isfinite(value) ? std::optional(value) :
                                                                           std::nullopt;
    }

    std::size_t count_numbers(const Fields &fields)
    {
      return std::count_if(fields.begin(), fields.end(), [](const std::string &field) {
        return number_in(field).has_value();
      });
    }

    bool is_comment(const std::string &line)
    {
      // Not a cell that a spreadsheet could not compute or show, such as #VALUE!, #N/A or ####.
      static const std::regex failed_cell(R"(#([A-Z\x80-\xff/0_]+[!?]?|#+)[,;\t ]+[-+.#0-9])");
      const std::string       start = trim(line).substr(0, 100);
      return start.rfind('#', 0) == 0 &&
             !std::regex_search(start, failed_cell, std::regex_constants::match_continuous);
    }

    /** The first row of numbers, and the separator that makes it one. */
    std::pair<std::size_t, char> find_data(const std::vector<std::string> &lines,
                                           const std::size_t               n_columns)
    {
      for (std::size_t i = 0; i < lines.size(); ++i)
        for (const char separator : {';', '\t', ',', ' '})
          if (const Fields fields = fields_of(lines[i], separator);
              !is_comment(lines[i]) &&
              count_numbers(fields) >=
                (separator == ' ' ? std::max(n_columns, fields.size()) : n_columns))
            return {i, separator};
      return {lines.size(), ','};
    }

    /** Where the wanted columns are in a header, whose names may have units; or none. */
    std::vector<std::size_t> find_columns(const Fields &header, const Fields &columns)
    {
      std::vector<std::size_t> places;
      for (const std::string &column : columns)
        {
          const auto matches = [&](const std::string &name) {
            return lower_case(name.substr(0, name.find_first_of(" ([/_"))) == column;
          };
          if (std::count_if(header.begin(), header.end(), matches) != 1)
            return {};
          places.push_back(std::find_if(header.begin(), header.end(), matches) - header.begin());
        }
      return places;
    }
  } // namespace

  std::vector<std::vector<double>> parse_csv(const std::vector<std::string> &lines,
                                             const std::string              &file,
                                             const std::vector<std::string> &columns)
  {
    const auto refuse = [&](const std::size_t line, const std::string &message) {
      throw InputError({file, static_cast<unsigned int>(line + 1), ""}, message);
    };
    const std::string wanted      = fmt::format("{}", fmt::join(columns, " and "));
    const auto [first, separator] = find_data(lines, columns.size());
    if (first == lines.size())
      throw InputError({file, 0, ""}, "there are no rows of numbers; give " + wanted + " in each");

    // A mistyped first row must not pass for the header.
    Fields header;
    for (std::size_t i = first; i > 0 && header.empty(); --i)
      if (header = fields_of(is_comment(lines[i - 1]) ? trim(lines[i - 1]).substr(1) : lines[i - 1],
                             separator);
          !header.empty() && 2 * count_numbers(header) >= header.size() &&
          !is_comment(lines[i - 1]))
        refuse(i - 1,
               quote(lines[i - 1]) + " is neither a header nor a row of numbers; correct it");

    std::vector<std::size_t> places = find_columns(header, columns);
    const std::size_t        width  = places.empty() ? columns.size() : header.size();
    if (places.empty())
      while (places.size() < width)
        places.push_back(places.size());

    std::vector<std::vector<double>> rows;
    std::string                      marks;
    for (std::size_t i = first; i < lines.size(); ++i)
      {
        Fields fields = fields_of(lines[i], separator);
        if (fields.empty() || is_comment(lines[i]))
          continue;
        if (fields.size() > width)
          refuse(i,
                 fmt::format("{} has {} values instead of {}; name the columns {} in a header, "
                             "and separate by ';' if numbers have decimal commas",
                             quote(lines[i]),
                             fields.size(),
                             width,
                             wanted));
        fields.resize(width);
        std::vector<double> &row = rows.emplace_back();
        for (const std::size_t place : places)
          {
            const std::optional<double> value = number_in(fields[place]);
            if (!value)
              refuse(i,
                     fmt::format("{} is no number, in {}; give {} in each row",
                                 quote(fields[place]),
                                 quote(lines[i]),
                                 wanted));
            row.push_back(value.value_or(0));
            for (const char mark : {'.', ','})
              if (fields[place].find(mark) != std::string::npos &&
                  marks.find(mark) == std::string::npos)
                marks += mark;
          }
        if (marks.size() > 1)
          refuse(i,
                 "numbers have both points and commas, so one may group thousands; use only one");
      }
    return rows;
  }

  std::vector<std::vector<double>> read_csv(const std::filesystem::path    &path,
                                            const Origin                   &named_at,
                                            const std::vector<std::string> &columns)
  {
    return parse_csv(lines_of(plain_operators(read_text(path, named_at))), path.string(), columns);
  }
} // namespace tideline
