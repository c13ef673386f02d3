#include "meshes/mesh_choice.h"

#include <tideline/parameters/registry.h>

namespace tideline
{
  MeshChoice::MeshChoice(const Section     &root,
                         const unsigned int dimension,
                         const unsigned int space_dimension)
    : section(root.subsection("Mesh"))
  {
    const CellShape shape =
      section.choice("Cell shape", "simplex", {"simplex", "hypercube"}, "Of built-in meshes.") ==
          "simplex" ?
        CellShape::simplex :
        CellShape::hypercube;
    n_refinements = section.integer(
      "Refinements", 0, "Each halves the cells' size. New points follow a curved shape.", 0, 30);
    plugin = Registry<Mesh>::select(section,
                                    "Type",
                                    "box",
                                    "The given mesh.",
                                    {dimension, space_dimension, shape, section.origin("Type")});
  }
} // namespace tideline
