#include "studies/variation.h"

#include "base/text.h"
#include "base/text_file.h"
#include "driver/run_settings.h"
#include "formula/scope.h"
#include "parameters/definitions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

namespace tideline
{
  namespace
  {
    constexpr double max_runs = 100000;

    InputError bad_variation(const std::string &message)
    {
      return {{"--vary", 0, ""}, message};
    }

    double constant_in_range(const std::string &text, const std::string &range)
    {
      try
        {
          if (const auto value = Scope().parse(text).constant(); value && std::isfinite(*value))
            return *value;
        }
      catch (const FormulaError &)
        {}
      throw bad_variation(fmt::format("{} in {} is not a number", quote(text), quote(range)));
    }

    /** Both ends are among the values. */
    std::vector<std::string> spaced_values(const std::string &range,
                                           const double       first,
                                           const double       last,
                                           const double       n,
                                           const bool         is_geometric)
    {
      if (!(n >= 1 && n <= max_runs && n == std::floor(n)) || (n == 1 && first != last))
        throw bad_variation(fmt::format("{} needs from 2 to {} values", quote(range), max_runs));
      if (is_geometric && !(last / first > 0 && first != 0))
        throw bad_variation(quote(range) + " needs two ends of one sign, and neither may be zero");

      // Fifteen digits of the larger end hide the rounding errors: 0.3, not 0.30000000000000004.
      std::vector<std::string> values;
      for (unsigned int i = 0; i < n; ++i)
        {
          const long double share = i / std::max(n - 1.L, 1.L);
          const long double value = is_geometric ? first * std::pow(1.L * last / first, share) :
                                                   (1 - share) * first + share * last;
          const bool        is_zero =
            !is_geometric && std::abs(value) < 1e-15 * std::min(std::abs(first), std::abs(last));
          values.push_back(fmt::format("{:.15g}", is_zero ? 0 : double(value)));
        }
      return values;
    }

    std::vector<std::string> values_of_item(const std::string &item)
    {
      static const std::regex spaced(R"((linspace|geomspace) *\((.*)\))"),
        whole(R"((-?\d{1,9}) *\.\. *(-?\d{1,9}))"),
        foreign(R"([-+.\deE]+(( *: *| *\.\. *)[-+.\deE]+)+)");

      if (item.empty())
        throw bad_variation("a value is empty; remove its comma, or write \"\"");
      if (item.size() > 200)
        return {unquote(item)};
      std::smatch parts;
      if (std::regex_match(item, parts, whole))
        {
          const double first = std::stoi(parts[1]), last = std::stoi(parts[2]);
          return spaced_values(item, first, last, std::abs(last - first) + 1, false);
        }
      if (std::regex_match(item, parts, spaced))
        {
          const std::vector<std::string> arguments = split(parts[2].str(), ',');
          if (arguments.size() != 3)
            throw bad_variation(quote(item) + " needs the first value, the last, and their number");
          return spaced_values(item,
                               constant_in_range(arguments[0], item),
                               constant_in_range(arguments[1], item),
                               constant_in_range(arguments[2], item),
                               parts[1] == "geomspace");
        }
      if (std::regex_match(item, foreign))
        throw bad_variation(
          quote(item) + " is no range; write linspace(0, 1, 11), geomspace(0.01, 1, 3) or 2..5, "
                        "or put a value in double quotes");
      return {unquote(item)};
    }

    Variation read_variation(const std::string &typed, const std::vector<std::string> &definitions)
    {
      const std::string text   = plain_typography(typed);
      const std::size_t equals = std::min(text.find('='), text.size());
      Variation         variation{trim(text.substr(0, equals)), false, {}};
      variation.is_definition =
        std::count(definitions.begin(), definitions.end(), variation.name) > 0;
      if (equals < text.size())
        for (const std::string &item : split(text.substr(equals + 1), ','))
          for (const std::string &value : values_of_item(item))
            variation.values.push_back(value);
      if (variation.name.empty() || variation.values.empty())
        throw bad_variation("cannot read " + quote(text) +
                            R"(; write a list such as "k=0.5,2", or a range such as "k=2..5")");
      return variation;
    }
  } // namespace

  Combinations::Combinations(const std::vector<std::string> &texts,
                             const Simulation::Options      &common)
  {
    const std::vector<std::string> definitions = defined_names(read_settings(common));
    std::set<KeyPath>              varied;
    for (const std::string &text : texts)
      {
        const Variation &one = variations.emplace_back(read_variation(text, definitions));
        const KeyPath    path =
          one.is_definition ? KeyPath{"", one.name} : canonical(split(one.name, '/'));
        if (!varied.insert(path).second)
          throw bad_variation(quote(one.name) +
                              " is varied twice; give all its values in one list");
        if (path == KeyPath{"output", "directory"})
          throw bad_variation(
            "each run has a folder of its own already; name the sweep's by --output");
        if (double(n_runs) * double(one.values.size()) > max_runs)
          throw bad_variation(fmt::format("there are more than {} runs; vary less", max_runs));
        n_runs *= one.values.size();
      }
  }

  std::vector<std::string> Combinations::values(std::size_t run) const
  {
    std::vector<std::string> result(variations.size());
    for (std::size_t k = variations.size(); k-- > 0; run /= variations[k].values.size())
      result[k] = variations[k].values[run % variations[k].values.size()];
    return result;
  }

  std::string Combinations::describe(const std::size_t run) const
  {
    std::vector<std::string> parts = values(run);
    for (std::size_t k = 0; k < parts.size(); ++k)
      parts[k] = variations[k].name + " = " + parts[k];
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  Simulation::Options Combinations::applied_to(Simulation::Options options,
                                               const std::size_t   run) const
  {
    const std::vector<std::string> own = values(run);
    for (std::size_t k = 0; k < own.size(); ++k)
      (variations[k].is_definition ? options.definitions : options.settings)
        .push_back(variations[k].name + "=" + own[k]);
    return options;
  }
} // namespace tideline
