#include "discretizations/finite_element/gathering.h"

#include "base/text.h"
#include "meshes/label_ids.h"

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace tideline::finite_element
{
  namespace
  {
    template <typename Item>
    std::vector<Item> from_all_processes(std::vector<Item> own, MPI_Comm communicator)
    {
      if (communicator == MPI_COMM_SELF)
        return own;
      std::vector<Item> all;
      for (const std::vector<Item> &some : dealii::Utilities::MPI::all_gather(communicator, own))
        all.insert(all.end(), some.begin(), some.end());
      return all;
    }
  } // namespace

  WholeField gather_species(const Space &space, const NodalValues &nodal, const std::string &name)
  {
    const std::vector<std::string> &names = space.model.names;
    const std::size_t species = std::find(names.begin(), names.end(), name) - names.begin();
    if (species == names.size())
      throw RunError(quote(name) + " is no species; " + suggest(name, names));

    const LocalMesh &mesh  = space.mesh;
    const Subdomain &where = space.support(species);
    WholeField       field{where.assembler->element, nodal.positions.dimension()};
    const auto       add = [&](const unsigned int *nodes, const int region_id) {
      if (!mesh.owns_node(nodes[0]))
        return;
      WholeField::Cell &cell = field.cells.emplace_back(WholeField::Cell{{}, {}, {}, region_id});
      for (unsigned int i = 0; i < field.element.n_nodes(); ++i)
        {
          cell.nodes.push_back(mesh.whole_numbers[nodes[i]]);
          cell.positions.push_back(place_of(nodal.positions, nodes[i]));
          cell.values.push_back(nodal.species[species][nodes[i]]);
        }
    };

    std::vector<std::pair<Corners, int>> faces;
    const unsigned int                   n_corners = mesh.element.face().n_corners();
    for (unsigned int patch = 0; patch < mesh.patches.size(); ++patch)
      for (std::size_t face = 0; face < mesh.patches[patch].size(); ++face)
        if (const int id = boundary_id_of(mesh.labels, patch); where.location.is_on_faces)
          {
            if (where.location.labels.count(patch) > 0)
              add(mesh.patches[patch][face], id);
          }
        else if (id >= 0)
          {
            Corners &corners = faces.emplace_back(Corners(), id).first;
            for (unsigned int k = 0; k < n_corners; ++k)
              corners.push_back(mesh.whole_numbers[mesh.patches[patch][face][k]]);
            std::sort(corners.begin(), corners.end());
          }
    for (std::size_t cell = 0; !where.location.is_on_faces && cell < mesh.cells.size(); ++cell)
      if (where.location.labels.count(mesh.zones[cell]) > 0)
        add(mesh.cells[cell], region_id_of(mesh.labels, mesh.zones[cell]));

    // In this order the result does not depend on the number of processes.
    field.cells = from_all_processes(std::move(field.cells), space.communicator());
    std::sort(field.cells.begin(), field.cells.end(), [](const auto &a, const auto &b) {
      return a.nodes < b.nodes;
    });
    faces = from_all_processes(std::move(faces), space.communicator());
    field.boundary_ids.insert(faces.begin(), faces.end());
    return field;
  }
} // namespace tideline::finite_element
