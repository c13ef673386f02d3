#include "model/quantities.h"

#include "base/text.h"
#include "formula/compose.h"
#include "model/model.h"

#include <algorithm>
#include <regex>

namespace tideline
{
  namespace
  {
    bool has_name(const Quantities::Named &list, const std::string &name)
    {
      return std::any_of(
        list.begin(), list.end(), [&](const auto &entry) { return entry.first == name; });
    }

    bool is_standard_column(const std::string &name, const std::vector<std::string> &species)
    {
      static const std::regex taken(
        "step|time|step_size|measure|(mass|min|max|probe[0-9]+|fixed[0-9]+)_(.*)");
      std::smatch parts;
      return std::regex_match(name, parts, taken) &&
             (!parts[2].matched || std::count(species.begin(), species.end(), parts[2].str()) > 0);
    }

    /** Reads 'name = formula; ...'. Each name may stand in the later formulas. */
    Quantities::Named read_named(const Section                                  &section,
                                 const std::string                              &key,
                                 const std::string                              &description,
                                 const std::vector<std::string>                 &variables,
                                 Scope                                          &scope,
                                 const std::function<bool(const std::string &)> &is_taken)
    {
      Quantities::Named list;
      for (const std::string &entry : split(section.list(key, "", description), ';'))
        {
          const std::size_t equals = entry.find('=');
          const std::string name   = trim(entry.substr(0, equals));
          if (equals == std::string::npos || !is_identifier(name))
            section.reject(key,
                           quote(entry) + " is not a " + (key == "Fields" ? "field" : "quantity") +
                             "; write 'name = formula', with a name of letters, digits and '_'");
          else if (is_taken(name) || has_name(list, name))
            section.reject(key, quote(name) + " names another column; choose another name");
          else
            scope.define(
              name,
              list.emplace_back(name, section.parse(key, trim(entry.substr(equals + 1)), variables))
                .second);
        }
      return list;
    }
  } // namespace

  void Quantities::read(const Section &root, Scope &scope, const Model &model)
  {
    const std::vector<std::string> scalars =
      joined({"t", any_integral_variable}, model.variable_names);
    const Section output = root.subsection("Output"), time = root.subsection("Time");
    origin = output.origin("Quantities");
    columns =
      read_named(output,
                 "Quantities",
                 "These named numbers become columns of statistics.csv, such as 'R = "
                 "sqrt(integral(1)/pi); J = outflow(u, xmax)'.",
                 scalars,
                 scope,
                 [&](const std::string &name) { return is_standard_column(name, model.names); });
    for (const std::string &name : model.variable_names)
      if (!is_standard_column(name, model.names))
        add_column(name, variable(name));

    const std::vector<std::string> taken =
      joined(joined(field_variables(3), model.names), {"time", "distance"});
    fields_origin = output.origin("Fields");
    fields        = read_named(
      output,
      "Fields",
      "These named formulas become fields in the frames, nodes.csv and the profiles, such as "
             "'total = u + v; flux = -D*dx_u'.",
      joined(model.point_variables(), {any_region_variable, any_integral_variable}),
      scope,
      [&](const std::string &name) { return std::count(taken.begin(), taken.end(), name) > 0; });
    read_profile(output, model.space_dimension);

    stop_origin = time.origin("Stop when");
    if (const std::string text = time.text(
          "Stop when", "", "The run ends when this condition becomes true, such as mean(u) < 0.1.");
        !text.empty())
      stop_condition = time.parse("Stop when", text, scalars);
  }

  void Quantities::read_profile(const Section &output, const unsigned int n_axes)
  {
    const auto corners =
      output.points("Profile",
                    "",
                    n_axes,
                    "The file profiles.csv gives the solution along the line through these points, "
                    "such as '0, 0; 1, 0', at the end and at each of Times.");
    const unsigned int n = output.integer(
      "Profile points", 101, "The Profile is sampled at this many points.", 2, 100000);
    profile_origin = output.origin("Profile");

    std::vector<double> distances = {0};
    for (std::size_t k = 1; k < corners.size(); ++k)
      distances.push_back(distances.back() +
                          (to_place(corners[k]) - to_place(corners[k - 1])).norm());
    if (corners.empty())
      return;
    if (corners.size() < 2 ||
        std::adjacent_find(distances.begin(), distances.end()) != distances.end())
      return output.reject("Profile", "needs two or more different points, separated by ';'");
    for (unsigned int i = 0; i < n; ++i)
      {
        const double      distance = distances.back() * i / (n - 1);
        const std::size_t k =
          std::lower_bound(distances.begin() + 1, distances.end() - 1, distance) -
          distances.begin();
        const double part = (distance - distances[k - 1]) / (distances[k] - distances[k - 1]);
        profile.emplace_back(distance,
                             to_place(corners[k - 1]) +
                               part * (to_place(corners[k]) - to_place(corners[k - 1])));
      }
  }

  void Quantities::add_column(const std::string &name, const Formula &formula)
  {
    if (!has_name(columns, name))
      columns.emplace_back(name, formula);
  }

  std::vector<Field> Quantities::formulas() const
  {
    std::vector<Field> all;
    for (const auto &column : columns)
      all.push_back({column.second, origin});
    for (const auto &field : fields)
      all.push_back({field.second, fields_origin});
    if (stop_condition)
      all.push_back({*stop_condition, stop_origin});
    return all;
  }
} // namespace tideline
