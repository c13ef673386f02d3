#include "model/definitions.h"

#include "base/text.h"
#include "base/text_file.h"
#include "data/sources.h"
#include "formula/compose.h"
#include "parameters/path_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    /** Reads `name: file; ...`, and adds the names to those that are `taken`. */
    std::vector<data::Source> read_sources(Parameters               &parameters,
                                           const std::string        &kind,
                                           const std::string        &description,
                                           std::vector<std::string> &taken)
    {
      const std::string         key  = kind + "s";
      const Section             root = parameters.root();
      std::vector<data::Source> sources;
      std::vector<std::string>  absolute;
      for (const std::string &entry : split(root.list(key, "", description), ';'))
        {
          const std::size_t colon = std::min(entry.find(':'), entry.size());
          const std::string name  = trim(entry.substr(0, colon)),
                            file =
                              path_from_text(trim(entry.substr(std::min(colon + 1, entry.size()))));
          if (!is_identifier(name) || file.empty())
            throw InputError(
              root.origin(key),
              quote(entry) +
                " is not of the form 'name: file', with a name of letters, digits and '_'");
          if (std::count(taken.begin(), taken.end(), name) > 0 || find_constant(name))
            throw InputError(root.origin(key),
                             quote(name) + " has a meaning already; choose another name");
          taken.push_back(name);
          sources.push_back({name,
                             find_input(parameters.declare({key}, "", description).folder, file),
                             root.subsection(kind + " " + name),
                             root.origin(key)});
          absolute.push_back(fmt::format(
            "{}: \"{}\"", name, path_to_text(std::filesystem::absolute(sources.back().path))));
        }
      parameters.rewrite_path({key}, fmt::format("{}", fmt::join(absolute, "; ")));
      return sources;
    }

    /** A field's name alone stands for its value at X, Y and Z. */
    Formula at_material_point(const std::string &name, const Functions &functions)
    {
      const std::string call =
        name + std::string("(X, Y, Z").substr(0, 3 * functions.at(name)->n_operands - 1) + ")";
      return Scope(field_variables(3), "", {}, functions).parse(call);
    }
  } // namespace

  void read_definitions(Parameters                     &parameters,
                        const unsigned int              space_dimension,
                        const std::vector<std::string> &variables,
                        const std::vector<std::string> &rare)
  {
    const Section     root = parameters.root();
    const std::string definitions =
      root.list("Definitions",
                "",
                "Every formula may use the names that are defined here, "
                "such as 'k = 1/3; r = sqrt(x^2 + y^2)'.");
    std::vector<std::string>        taken = built_in_functions();
    const std::vector<data::Source> tables =
      read_sources(parameters,
                   "Table",
                   "These files give functions of one argument: 'rain: rain.csv' makes rain(t) "
                   "from two columns. Each may have a section 'Table NAME'.",
                   taken);
    taken = joined(taken, variables);
    const std::vector<data::Source> fields =
      read_sources(parameters,
                   "Field",
                   "These mesh files, results or images give functions of the place: 'k: rock.vtu' "
                   "makes k(x, y), and k for k(X, Y). Each may have a section 'Field NAME'.",
                   taken);

    Functions     functions;
    NamedFormulas named;
    const auto    make_scope = [&] {
      try
        {
          parameters.scope = Scope(variables, definitions, rare, functions, named);
        }
      catch (const FormulaError &error)
        {
          throw InputError(root.origin("Definitions"), error.what());
        }
    };

    // The keys of a field may use the definitions, and the definitions may use the field.
    for (const data::Source &table : tables)
      functions[table.name] = make_operation(table.name, data::read_table(table));
    make_scope();
    for (const data::Source &field : fields)
      {
        functions[field.name] =
          make_operation(field.name, data::read_field(field, space_dimension));
        named[field.name] = at_material_point(field.name, functions);
        make_scope();
      }
    for (const std::string &mistake : parameters.scope.mistakes)
      parameters.add_mistake(root.origin("Definitions"), mistake);
  }
} // namespace tideline
