#include "meshes/mesh_choice.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "formula/compose.h"
#include "meshes/boundary_list.h"

namespace tideline
{
  namespace
  {
    NamingRules read_naming_rules(const Section     &section,
                                  const std::string &key,
                                  const std::string &description,
                                  const unsigned int space_dimension)
    {
      std::vector<std::string> variables = field_variables(space_dimension);
      variables.erase(std::find(variables.begin(), variables.end(), "t"));
      NamingRules rules{{}, section.origin(key)};
      for (const auto &[list, text] : read_boundary_entries(
             section, key, description, "name: condition', such as 'core: X < 0.5"))
        if (list.names.size() != 1 || !is_identifier(list.names[0]) ||
            lower_case(list.names[0]) == "all")
          section.reject(
            key, quote(text) + " needs one name of letters, digits and '_', other than 'all'");
        else
          rules.entries.emplace_back(list.names[0], section.parse(key, text, variables));
      return rules;
    }

    Reshaping read_reshaping(const Section &section, const unsigned int space_dimension)
    {
      const char *const description =
        "The point (X, Y, Z) of the refined mesh is put here before the run, as in '2*X; Y'. "
        "Regions and Boundaries see the places before this map, and all other keys see those after "
        "it.";
      Reshaping                reshaping{{}, section.origin("Position")};
      std::vector<std::string> variables;
      for (unsigned int axis = 0; axis < space_dimension; ++axis)
        variables.push_back(reference_name(axis));
      if (!section.list("Position", "", description).empty())
        reshaping.position =
          section.formulas("Position", "", space_dimension, variables, description);
      return reshaping;
    }
  } // namespace

  MeshChoice::MeshChoice(const Section     &root,
                         const unsigned int dimension,
                         const unsigned int space_dimension)
    : section(root.subsection("Mesh"))
  {
    const CellShape shape =
      section.choice("Cell shape",
                     "simplex",
                     {"simplex", "hypercube"},
                     "A built-in mesh has cells of this shape.") == "simplex" ?
        CellShape::simplex :
        CellShape::hypercube;
    n_refinements = section.integer(
      "Refinements",
      0,
      "The size of the cells is halved this many times. The new nodes follow a curved shape.",
      0,
      30);
    plugin     = Registry<Mesh>::select(section,
                                    "Type",
                                    "box",
                                    "This chooses a built-in shape or a file as the given mesh, "
                                        "which is the mesh before any motion.",
                                    {dimension, space_dimension, shape, section.origin("Type")});
    regions    = read_naming_rules(section,
                                "Regions",
                                "These conditions name the cells by their centres, as in 'core: X "
                                   "< 0.5; shell: 1'. The first match holds.",
                                space_dimension);
    boundaries = read_naming_rules(section,
                                   "Boundaries",
                                   "These conditions name the faces of the boundary by their "
                                   "centres, as in 'inlet: X < 0.1'. The first match holds.",
                                   space_dimension);
    reshaping  = read_reshaping(section, space_dimension);
  }
} // namespace tideline
