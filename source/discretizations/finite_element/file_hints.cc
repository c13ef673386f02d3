#include "discretizations/finite_element/file_hints.h"

#include "base/text.h"

#include <algorithm>

namespace tideline::finite_element
{
  namespace
  {
    /** The names and the ids, in lower case, that stand for some periodic face. */
    std::set<std::string> names_of_periodic_sides(const CoarseMesh &mesh)
    {
      std::set<std::string> names = {"all"};
      for (const auto &twins : mesh.periodic_vertices)
        {
          std::array<std::set<unsigned int>, 2> sides;
          for (const auto &[vertex, twin] : twins)
            {
              sides[0].insert(vertex);
              sides[1].insert(twin);
            }
          bool is_grouped = false;
          for (const auto &[face, ids] : mesh.face_groups)
            for (const std::set<unsigned int> &side : sides)
              if (std::all_of(face.begin(), face.end(), [&](const unsigned int vertex) {
                    return side.count(vertex) > 0;
                  }))
                for (const int id : ids)
                  {
                    is_grouped = true;
                    names.insert(std::to_string(id));
                    if (mesh.boundary_names.count(id) > 0)
                      names.insert(lower_case(mesh.boundary_names.at(id)));
                  }
          if (!is_grouped)
            names.insert("0");
        }
      return names;
    }
  } // namespace

  void reconcile(CoarseMesh &mesh, const Model &model, const Section &mesh_section)
  {
    if (mesh.is_axisymmetric && model.radial_power == 0)
      mesh.warnings.emplace_back("its elements are axisymmetric, but the equation is solved in the "
                                 "plane; set Equation/Symmetry = cylindrical");

    // Gmsh's users also make sides periodic only to mesh them alike.
    if (mesh.periodic_vertices.empty() ||
        lower_case(mesh_section.subsection("file").text("Periodic", "auto", "")) != "auto")
      return;
    const std::set<std::string> periodic = names_of_periodic_sides(mesh);
    for (const Species &species : model.species)
      for (const std::vector<Condition> *conditions : {&species.dirichlet, &species.flux})
        for (const Condition &condition : *conditions)
          for (const std::string &name : condition.boundaries.names)
            if (periodic.count(lower_case(name)) > 0)
              {
                mesh.periodic_vertices.clear();
                mesh.warnings.push_back(
                  "its periodic sides are not joined, because a condition names " + quote(name) +
                  "; set Mesh/file/Periodic to true or false");
                return;
              }
  }
} // namespace tideline::finite_element
