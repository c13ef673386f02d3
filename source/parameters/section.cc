#include <tideline/parameters/section.h>

#include "base/text.h"
#include "base/text_file.h"
#include "parameters/parameters.h"
#include "parameters/path_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace tideline
{
  Section::Section(Parameters &parameters, std::vector<std::string> names)
    : parameters(&parameters)
    , names(std::move(names))
  {}

  Section Section::subsection(const std::string &name) const
  {
    return {*parameters, path_to(name)};
  }

  std::string Section::text(const std::string &key,
                            const std::string &fallback,
                            const std::string &description) const
  {
    return parameters->declare(path_to(key), fallback, description).value;
  }

  std::string Section::list(const std::string &key,
                            const std::string &fallback,
                            const std::string &description) const
  {
    const Setting setting = parameters->declare(path_to(key), fallback, description);
    if (setting.items.empty())
      return setting.value;
    std::string value = fmt::format("{}", fmt::join(setting.items, "; "));
    parameters->rewrite(path_to(key), value);
    return value;
  }

  double Section::real(const std::string &key,
                       const std::string &fallback,
                       const std::string &description,
                       const Sign         sign) const
  {
    const std::optional<double> value = constant(key, text(key, fallback, description));
    if (value && sign == positive && *value <= 0)
      reject(key, fmt::format("{} is out of range; give a number above zero", *value));
    else if (value && sign == not_negative && *value < 0)
      reject(key, fmt::format("{} is out of range; give zero or more", *value));
    else if (value)
      return *value;
    return constant(key, fallback).value_or(0);
  }

  unsigned int Section::integer(const std::string &key,
                                const unsigned int fallback,
                                const std::string &description,
                                const unsigned int min,
                                const unsigned int max) const
  {
    const double value = real(key, std::to_string(fallback), description);
    if (value == std::floor(value) && value >= min && value <= max)
      return static_cast<unsigned int>(value);
    reject(key,
           fmt::format("{} is not allowed; give a whole number from {} to {}", value, min, max));
    return fallback;
  }

  bool Section::flag(const std::string &key,
                     const bool         fallback,
                     const std::string &description) const
  {
    const std::string value = lower_case(text(key, fallback ? "true" : "false", description));
    if (value == "true" || value == "yes" || value == "on" || value == "1")
      return true;
    if (value == "false" || value == "no" || value == "off" || value == "0")
      return false;
    reject(key, quote(value) + " is not a truth value; write true or false");
    return fallback;
  }

  std::string Section::choice(const std::string              &key,
                              const std::string              &fallback,
                              const std::vector<std::string> &choices,
                              const std::string              &description) const
  {
    const std::string value = text(
      key, fallback, fmt::format("{} The choices are {}.", description, fmt::join(choices, ", ")));
    for (const std::string &candidate : choices)
      if (lower_case(candidate) == lower_case(plain_operators(unquote(value))))
        {
          parameters->rewrite(path_to(key), candidate);
          return candidate;
        }
    reject(key, "unknown choice " + quote(value) + "; " + suggest(value, choices));
    return fallback;
  }

  std::vector<double> Section::point(const std::string &key,
                                     const std::string &fallback,
                                     const unsigned int dimension,
                                     const std::string &description) const
  {
    const auto on_each_axis = [&](const std::string &value) {
      return fmt::format(
        "{}", fmt::join(std::vector(split(value, ',').size() == 1 ? dimension : 1, value), ", "));
    };
    const std::string value = text(key, on_each_axis(fallback), description);

    // As a formula, '-1 -1' would be -2 on each axis.
    static const std::regex spaced(R"([-+]?[\w.]+([ \t]+[-+][\w.]+){1,2})");
    if (dimension > 1 && value.size() < 200 && std::regex_match(plain_operators(value), spaced))
      reject(
        key,
        quote(value) +
          " may be a point or a sum; separate coordinates by ',', or put a sum in parentheses");
    return coordinates(key, on_each_axis(value), dimension);
  }

  std::vector<std::vector<double>> Section::points(const std::string &key,
                                                   const std::string &fallback,
                                                   const unsigned int dimension,
                                                   const std::string &description) const
  {
    std::vector<std::vector<double>> result;
    for (const std::string &part :
         split(dimension == 1 ? list(key, fallback, description) : text(key, fallback, description),
               ';'))
      result.push_back(coordinates(key, part, dimension));
    return result;
  }

  Formula Section::formula(const std::string              &key,
                           const std::string              &fallback,
                           const std::vector<std::string> &variables,
                           const std::string              &description) const
  {
    return parse(key, text(key, fallback, description), variables);
  }

  std::vector<Formula> Section::formulas(const std::string              &key,
                                         const std::string              &fallback,
                                         const unsigned int              n,
                                         const std::vector<std::string> &variables,
                                         const std::string              &description) const
  {
    const std::vector<std::string> parts = split(list(key, fallback, description), ';');
    std::vector<Formula>           result(n);
    if (parts.size() == n)
      std::transform(parts.begin(), parts.end(), result.begin(), [&](const std::string &part) {
        return parse(key, part, variables);
      });
    else
      reject(key,
             fmt::format("needs {} formula{} but has {}; give one for each "
                         "axis, separated by ';'",
                         n,
                         n == 1 ? "" : "s",
                         parts.size()));
    return result;
  }

  std::filesystem::path Section::path(const std::string &key, const std::string &description) const
  {
    const Setting setting = parameters->declare(path_to(key), "", description);
    if (setting.value.empty())
      return {};
    std::filesystem::path file = find_input(setting.folder, path_from_text(setting.value));
    parameters->rewrite_path(path_to(key), path_to_text(std::filesystem::absolute(file)));
    return file;
  }

  std::vector<std::filesystem::path> Section::paths(const std::string &key,
                                                    const std::string &description) const
  {
    const Setting                      setting = parameters->declare(path_to(key), "", description);
    std::vector<std::filesystem::path> files;
    std::vector<std::string>           absolute;
    // deal.II's users separate by commas, but a name may hold one too.
    for (const std::string &part : split(setting.value, ';'))
      {
        std::error_code ignored;
        for (const std::string &name : part.empty() || exists(setting.folder / part, ignored) ?
                                         std::vector{part} :
                                         split(part, ','))
          {
            files.push_back(find_input(setting.folder, path_from_text(name)));
            absolute.push_back('"' + path_to_text(std::filesystem::absolute("." / files.back())) +
                               '"');
          }
      }
    parameters->rewrite_path(path_to(key), fmt::format("{}", fmt::join(absolute, "; ")));
    return files;
  }

  Formula Section::parse(const std::string              &key,
                         const std::string              &part,
                         const std::vector<std::string> &variables) const
  {
    if (part.empty())
      {
        reject(key,
               "a value is missing; give one, or remove the line to get the "
               "default");
        return Formula(NAN);
      }
    try
      {
        Formula    result  = parameters->scope.parse(part);
        const auto kind_of = [](const std::string &name) {
          return region_in(name)                           ? any_region_variable :
                 name.rfind(any_integral_variable, 0) == 0 ? any_integral_variable :
                                                             name;
        };
        for (const std::string &name : result.variables())
          if (std::find(variables.begin(), variables.end(), kind_of(name)) == variables.end())
            throw FormulaError(fmt::format(
              "{} depends on {}, which has no value here; {}",
              quote(part),
              kind_of(name) == any_integral_variable ? "an integral, a mean or an outflow" : name,
              variables.empty() ? "give a constant" :
                                  fmt::format("use only {}", fmt::join(variables, ", "))));
        if (!std::isfinite(result.constant().value_or(0)))
          throw FormulaError(quote(part) + " is not a finite number; check its "
                                           "divisions, roots and logarithms");
        return result;
      }
    catch (const Scope::Undefined &)
      {
        return Formula(NAN);
      }
    catch (const FormulaError &error)
      {
        reject(key, error.what());
        return Formula(NAN);
      }
  }

  void Section::reject(const std::string &key, const std::string &message) const
  {
    parameters->reject(path_to(key), message);
  }

  void Section::mark_unused(const std::string &reason) const
  {
    parameters->mark_unused(names, reason);
  }

  Origin Section::origin(const std::string &key) const
  {
    return parameters->origin(path_to(key));
  }

  std::vector<std::string> Section::path_to(const std::string &key) const
  {
    KeyPath result = names;
    result.push_back(key);
    return result;
  }

  std::optional<double> Section::constant(const std::string &key, const std::string &part) const
  {
    const double value = parse(key, part, {}).constant().value_or(NAN);
    return std::isnan(value) ? std::nullopt : std::optional(value);
  }

  std::vector<double> Section::coordinates(const std::string &key,
                                           const std::string &part,
                                           const unsigned int dimension) const
  {
    const std::vector<std::string> numbers = split(part, ',');
    std::vector<double>            result(dimension);
    if (numbers.size() == dimension)
      std::transform(numbers.begin(),
                     numbers.end(),
                     result.begin(),
                     [&](const std::string &number) { return constant(key, number).value_or(0); });
    else
      reject(key,
             fmt::format("{} has {} value{} instead of {}; give one for each "
                         "axis, separated by ',' and with decimal points",
                         quote(part),
                         numbers.size(),
                         numbers.size() == 1 ? "" : "s",
                         dimension));
    return result;
  }

  std::vector<std::string> reference_variables(const unsigned int space_dimension)
  {
    std::vector<std::string> variables = {"t", "X", "Y", "Z"};
    variables.resize(1 + space_dimension);
    return variables;
  }

  std::vector<std::string> field_variables(const unsigned int space_dimension)
  {
    std::vector<std::string> variables = reference_variables(space_dimension);
    for (unsigned int axis = 0; axis < space_dimension; ++axis)
      variables.emplace_back(1, "xyz"[axis]);
    return variables;
  }
} // namespace tideline
