#include "base/csv.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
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
      return start.rfind('%', 0) == 0 ||
             (start.rfind('#', 0) == 0 &&
              !std::regex_search(start, failed_cell, std::regex_constants::match_continuous));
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

    /** A name with its words between single spaces, so that "Position_X (mm)" holds " x ". */
    std::string words_of(const std::string &name)
    {
      std::string words = " ";
      for (const unsigned char letter : lower_case(name) + " ")
        if (std::isalnum(letter) != 0 || letter >= 128)
          words += static_cast<char>(letter);
        else if (words.back() != ' ')
          words += ' ';
      return words;
    }
  } // namespace

  Csv::Csv(std::vector<std::string> given_lines,
           std::string              given_file,
           const std::size_t        n_columns)
    : lines(std::move(given_lines))
    , file(std::move(given_file))
  {
    std::size_t first          = 0;
    std::tie(first, separator) = find_data(lines, n_columns);
    if (first == lines.size())
      throw InputError(
        {file, 0, ""},
        fmt::format("there are no rows with {} numbers; give plain numbers, without units or dates",
                    n_columns));
    for (std::size_t line = first; line < lines.size(); ++line)
      if (lines[line].find_first_not_of(" \t,;\"") != std::string::npos && !is_comment(lines[line]))
        row_lines.push_back(line);
    width = fields_at(first).size();
    find_header();
  }

  Csv Csv::read(const std::filesystem::path &path,
                const Origin                &named_at,
                const std::size_t            n_columns)
  {
    return {lines_of(plain_operators(read_text(path, named_at))), path.string(), n_columns};
  }

  std::vector<std::string> Csv::fields_at(const std::size_t line) const
  {
    return fields_of(is_comment(lines[line]) ? trim(lines[line]).substr(1) : lines[line],
                     separator);
  }

  void Csv::find_header()
  {
    // Lines of units may follow the names, and a title may stand above them.
    for (std::size_t line = row_lines[0]; line-- > 0;)
      {
        const Fields fields    = fields_at(line);
        const bool   is_remark = is_comment(lines[line]);
        if (fields.empty() && header.empty())
          continue;

        // A mistyped first row must not pass for the header.
        if (!is_remark && header.empty() && 2 * count_numbers(fields) >= fields.size())
          refuse(line,
                 quote(lines[line]) + " is neither a header nor a row of numbers; correct it");

        // Between spaces, a unit is a word of its own.
        Fields names;
        for (const std::string &field : fields)
          if (separator == ' ' && !names.empty() && field.find_first_of("([") == 0)
            names.back() += " " + field;
          else
            names.push_back(field);
        const bool fits = separator == ' ' ?
                            names.size() == width :
                            names.size() >= 2 && (!is_remark || names.size() >= width);
        if (!fits || 2 * count_numbers(names) >= names.size() ||
            (!header.empty() && (is_remark || separator == ' ' || names.size() != header.size())))
          break;
        for (std::size_t k = 0; k < header.size(); ++k)
          names[k] += " " + header[k];
        header      = names;
        header_line = line;
      }
    width = std::max(header.empty() ? width : 0, header.size());
  }

  void Csv::refuse(const std::size_t line, const std::string &message) const
  {
    throw InputError({file, static_cast<unsigned int>(line + 1), ""}, message);
  }

  Origin Csv::origin(const std::size_t row) const
  {
    return {file, static_cast<unsigned int>(row_lines[row] + 1), ""};
  }

  std::optional<std::size_t> Csv::find(const std::string &name) const
  {
    // The whole name counts first, then its start, and then any of its words.
    const std::string wanted = words_of(name);
    for (int rule = 0; rule < 4; ++rule)
      {
        const auto matches = [&](const std::string &column) {
          const std::string words = words_of(column);
          return rule == 0 ? column == name :
                 rule == 1 ? words == wanted :
                 rule == 2 ? words.find(wanted) == 0 :
                             words.find(wanted) != std::string::npos;
        };
        if (const auto n = std::count_if(header.begin(), header.end(), matches); n > 0)
          return n > 1 ? std::nullopt :
                         std::optional(std::find_if(header.begin(), header.end(), matches) -
                                       header.begin());
      }
    return std::nullopt;
  }

  std::vector<Csv::Row> Csv::rows(const std::vector<std::size_t> &places) const
  {
    static const std::regex    grouped(R"([-+]?[1-9]\d{0,2},\d{3})");
    std::vector<Row>           result;
    std::optional<std::size_t> with_comma;
    bool                       has_point = false, may_group = separator != ';';
    for (const std::size_t line : row_lines)
      {
        Fields fields = fields_of(lines[line], separator);
        if (fields.size() > width)
          refuse(line,
                 fmt::format("{} has {} values instead of {}; name all columns in a header, "
                             "and separate by ';' if numbers have decimal commas",
                             quote(lines[line]),
                             fields.size(),
                             width));
        fields.resize(width);
        Row &row = result.emplace_back();
        for (const std::size_t place : places)
          {
            const std::string          &field = fields.at(place);
            const std::optional<double> value = number_in(field);
            if (!value)
              refuse(line,
                     fmt::format("{} is no number, in {}; fill it in, or remove the row",
                                 quote(field),
                                 quote(lines[line])));
            row.push_back(*value);
            has_point = has_point || field.find('.') != std::string::npos;
            if (field.find(',') != std::string::npos)
              {
                with_comma = line;
                may_group  = may_group && field.size() < 9 && std::regex_match(field, grouped);
              }
          }
        if (has_point && with_comma)
          refuse(line,
                 "numbers have both points and commas, so one may group thousands; use only one");
      }
    if (with_comma && may_group)
      refuse(*with_comma,
             "the commas in numbers may group thousands; save the numbers without grouping, or "
             "with decimal points");
    return result;
  }

  std::vector<Csv::Row> Csv::rows_named(const std::vector<std::string> &names) const
  {
    std::vector<std::size_t> places;
    for (const std::string &name : names)
      if (const std::optional<std::size_t> place = find(name);
          place && std::count(places.begin(), places.end(), *place) == 0)
        places.push_back(*place);
    if (places.size() == names.size())
      return rows(places);

    // Any two words may be a remark.
    if (!header.empty() && !(is_comment(lines[header_line]) && separator == ' ' && places.empty()))
      refuse(header_line,
             fmt::format("the header {} does not have the columns {} once each; rename them",
                         quote(lines[header_line]),
                         fmt::join(names, " and ")));
    if (width > names.size())
      refuse(row_lines[0],
             fmt::format("{} has {} values instead of {}; name the columns {} in a header, "
                         "and separate by ';' if numbers have decimal commas",
                         quote(lines[row_lines[0]]),
                         width,
                         names.size(),
                         fmt::join(names, " and ")));
    places.resize(names.size());
    std::iota(places.begin(), places.end(), 0);
    return rows(places);
  }
} // namespace tideline
