#include <tideline/algebra/archive.h>
#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "base/text.h"
#include "formula/compose.h"
#include "meshes/boundary_list.h"
#include "motions/extension_path.h"
#include "motions/mesh_motion.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    /** Named boundaries follow formulas, and the inside follows them. */
    class BoundaryMotion : public MeshMotion
    {
    public:
      BoundaryMotion(const Section &section, const Context &context)
        : MeshMotion(context)
        , origin(section.origin("Position"))
      {
        for (const auto &[list, text] : read_boundary_entries(
               section,
               "Position",
               "The named boundaries move to these positions, written as 'boundaries: x, y; ...' "
               "with formulas of X, Y, Z and t. The others stay, but nodes slide along those that "
               "are normal to an axis."))
          {
            lists.push_back(list);
            std::vector<Formula> &position = walls.emplace_back().position;
            for (const std::string &part : split(text, ','))
              position.push_back(
                section.parse("Position", part, reference_variables(context.space_dimension)));
            if (position.size() != context.space_dimension)
              section.reject("Position",
                             fmt::format("{} does not have {} formulas; give "
                                         "one for each axis, separated by ','",
                                         quote(text),
                                         context.space_dimension));
          }
      }

      std::vector<Formula> driving_formulas() const override
      {
        std::vector<Formula> all;
        for (const Wall &wall : walls)
          all.insert(all.end(), wall.position.begin(), wall.position.end());
        return all;
      }

      std::vector<std::string> boundary_names() const override
      {
        std::vector<std::string> names;
        for (const BoundaryList &list : lists)
          names = joined(names, list.names);
        return names;
      }

      std::vector<std::pair<double, double>> turns() const override { return path->blends(); }

      void attach(const NodalMesh &whole, const LocalMesh &local) override
      {
        mesh = &local;
        layout.emplace(BlockLayout{make_pattern(mesh->cells, mesh->unknowns, mesh->partitioner),
                                   hold_boundaries(),
                                   whole.element.dimension});
        zero = layout->make_vector();
        plan();
      }

      /** The path depends on the time span, so a later end adds a leg to it. */
      void serialize(Archive &archive) override
      {
        archive("ends", ends);
        if (ends.back() < context.end)
          ends.push_back(context.end);
        if (archive.is_loading() && ends != std::vector{context.end})
          plan();
      }

      void move(const double time, const Points & /*reference*/, Points &positions) const override
      {
        const Scratch displacement(zero);
        path->displace(displacement, time);
        positions = path->positions(displacement);
      }

    private:
      struct Wall
      {
        std::vector<Formula>      position;
        std::vector<unsigned int> unknowns;
        Points                    reference;
      };

      void plan()
      {
        path.emplace(
          *mesh,
          *layout,
          [this](const double time, Vector &displacement) { displace_walls(displacement, time); },
          context.start,
          ends);
      }

      /** Finds the walls' owned nodes, and returns those that are held on each axis. */
      std::vector<std::vector<unsigned int>> hold_boundaries()
      {
        std::vector<std::set<unsigned int>> held(context.space_dimension);
        const auto                          patches = assign_patches(
          lists, mesh->labels, mesh->labels.patches_around(mesh->labels.all_cells().labels));
        for (std::size_t i = 0; i < walls.size(); ++i)
          {
            walls[i].unknowns = mesh->unknowns_on(mesh->faces(patches[i]));
            walls[i].unknowns.erase(
              std::lower_bound(walls[i].unknowns.begin(), walls[i].unknowns.end(), mesh->n_owned()),
              walls[i].unknowns.end());
            walls[i].reference = mesh->nodes.select(walls[i].unknowns);
            for (std::set<unsigned int> &rows : held)
              rows.insert(walls[i].unknowns.begin(), walls[i].unknowns.end());
          }
        if (!on_any_process(mesh->partitioner->get_mpi_communicator(), !held[0].empty()))
          throw InputError(origin, "moves no boundary; write 'boundaries: x, y'");

        // Interfaces that are not named follow like the cells around them.
        for (unsigned int number = 0; number < mesh->patches.size(); ++number)
          if (const Connectivity &patch = mesh->patches[number];
              mesh->labels.patch(number).zones.size() == 1)
            for (std::size_t face = 0; face < patch.size(); ++face)
              for (const unsigned int axis : held_axes(patch[face], patch.nodes_each))
                for (unsigned int i = 0; i < patch.nodes_each; ++i)
                  held[axis].insert(mesh->unknowns[patch[face][i]]);

        std::vector<std::vector<unsigned int>> rows;
        for (const std::set<unsigned int> &on_axis : held)
          rows.emplace_back(on_axis.begin(), on_axis.lower_bound(mesh->n_owned()));
        return rows;
      }

      /** The axis to which a face is normal, or else all. */
      std::vector<unsigned int> held_axes(const unsigned int *face,
                                          const unsigned int  n_nodes) const
      {
        Place extent;
        for (unsigned int i = 1; i < n_nodes; ++i)
          for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
            extent[axis] += std::abs(mesh->nodes[axis][face[i]] - mesh->nodes[axis][face[0]]);

        std::vector<unsigned int> axes;
        for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
          if (mesh->element.dimension == context.space_dimension &&
              extent[axis] <= 1e-9 * extent.norm())
            return {axis};
          else
            axes.push_back(axis);
        return axes;
      }

      /** Where two walls meet, the first one holds. */
      void displace_walls(Vector &displacement, const double time) const
      {
        displacement = 0;
        for (auto wall = walls.rbegin(); wall != walls.rend(); ++wall)
          {
            Points target = wall->reference;
            evaluate_each(
              wall->position, Arguments().set("t", time).set_reference(wall->reference), target);
            for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
              for (std::size_t i = 0; i < target.size(); ++i)
                layout->part(displacement, axis)[wall->unknowns[i]] =
                  target[axis][i] - wall->reference[axis][i];
          }
      }

      const Origin              origin;
      std::vector<BoundaryList> lists;
      std::vector<Wall>         walls;
      std::vector<double>       ends = {context.end};

      const LocalMesh             *mesh = nullptr;
      std::optional<BlockLayout>   layout;
      std::optional<ExtensionPath> path;
      Vector                       zero;
    };

    const Registration<Motion, BoundaryMotion> boundary(
      "boundary",
      "Formulas move some boundaries, and the inside follows smoothly.");
  } // namespace
} // namespace tideline
