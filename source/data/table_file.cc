#include "base/csv.h"
#include "base/text.h"
#include "data/sources.h"
#include "data/table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    std::size_t find_column(const Csv &csv, const std::string &name, const Origin &origin)
    {
      if (const std::optional<std::size_t> place = csv.find(name))
        return *place;
      if (!name.empty() && name.size() < 6 &&
          name.find_first_not_of("0123456789") == std::string::npos &&
          std::stoul(name) - 1 < csv.width)
        return std::stoul(name) - 1;
      throw InputError(
        origin,
        fmt::format("the table has no single column {}; {}",
                    quote(name),
                    csv.header.empty() ?
                      fmt::format("it has no header, so give numbers from 1 to {}", csv.width) :
                      suggest(name, csv.header)));
    }

    /** The argument's, and the value's. */
    std::vector<std::size_t> choose_columns(const Csv                      &csv,
                                            const std::vector<std::string> &names,
                                            const Source                   &source)
    {
      const Origin origin = source.section.origin("Columns");
      if (names.size() == 2)
        return {find_column(csv, unquote(names[0]), origin),
                find_column(csv, unquote(names[1]), origin)};
      if (!names.empty())
        throw InputError(origin,
                         "needs two columns, the argument's and the value's, separated by ','");

      // The header must not say anything else than is taken.
      const std::optional<std::size_t> own  = csv.find(source.name),
                                       time = csv.find("time") ? csv.find("time") : csv.find("t");
      const bool is_time_later =
        time > 0U && time != own && (csv.find("time") || csv.header[*time][0] == 't');
      if (csv.width == 2 && own == 0U)
        return {1, 0};
      if ((csv.width == 2 || own > 0U) && !is_time_later)
        return {0, own.value_or(1)};
      throw InputError(
        origin,
        fmt::format("'{}' has {}; set this key to the argument's column and the value's",
                    source.path.string(),
                    csv.header.empty() ?
                      fmt::format("{} columns, or decimal commas", csv.width) :
                      "the columns " + quote(fmt::format("{}", fmt::join(csv.header, ", ")))));
    }
  } // namespace

  std::shared_ptr<const DataFunction> read_table(const Source &source)
  {
    const std::vector<std::string> names =
      split(source.section.text(
              "Columns",
              "",
              "These two columns hold the argument and the value, by their names or their numbers "
              "from 1. "
              "By default they are the first one, and the second or that with the table's name."),
            ',');
    const std::string kind =
      source.section.choice("Interpolation",
                            "linear",
                            {"steps", "linear", "cubic"},
                            "This is what the function does between rows. With steps it keeps each "
                            "row's value until the next, and the cubic is monotone.");

    const Csv             csv  = Csv::read(source.path, source.origin, 2);
    std::vector<Csv::Row> rows = csv.rows(choose_columns(csv, names, source));
    const double          sign = rows.back()[0] < rows[0][0] ? -1 : 1;
    for (std::size_t i = 1; i < rows.size(); ++i)
      if (sign * rows[i][0] < sign * rows[i - 1][0])
        throw InputError(csv.origin(i),
                         fmt::format("the argument {} follows {}; sort the rows by it",
                                     rows[i][0],
                                     rows[i - 1][0]));
      else if (i > 1 && rows[i][0] == rows[i - 2][0])
        throw InputError(
          csv.origin(i),
          fmt::format("the argument {} comes three times; give one value, or two for a jump",
                      rows[i][0]));
    if (sign < 0)
      std::reverse(rows.begin(), rows.end());

    std::vector<double> arguments, values;
    for (const Csv::Row &row : rows)
      {
        arguments.push_back(row[0]);
        values.push_back(row[1]);
      }
    return make_table(std::move(arguments),
                      std::move(values),
                      kind == "steps"  ? Interpolation::steps :
                      kind == "linear" ? Interpolation::linear :
                                         Interpolation::cubic);
  }
} // namespace tideline::data
