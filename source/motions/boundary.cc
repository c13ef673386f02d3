#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "base/text.h"
#include "formula/compose.h"
#include "meshes/boundary_list.h"
#include "motions/extension.h"
#include "motions/mesh_motion.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    /**
     * Named boundaries follow formulas, and the inside follows them. One linear extension folds
     * cells once the motion is large, so before the run we follow the motion, and start a new
     * extension from each shape that has become distorted. The positions are then a smooth function
     * of time.
     *
     * Every process does this on the whole mesh.
     */
    class BoundaryMotion : public MeshMotion
    {
    public:
      BoundaryMotion(const Section &section, const Context &context)
        : MeshMotion(context)
        , origin(section.origin("Position"))
      {
        for (const auto &[list, text] :
             read_boundary_entries(section,
                                   "Position",
                                   "'boundaries: x, y; ...', with formulas of X, Y, Z and t. Other "
                                   "boundaries stay, but nodes slide along those that are normal "
                                   "to an axis."))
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

      void attach(const NodalMesh &whole, const std::vector<unsigned int> &nodes) override
      {
        mesh.emplace(whole, MPI_COMM_SELF);
        std::vector<unsigned int> unknown_of_whole(whole.nodes.size());
        for (std::size_t node = 0; node < mesh->nodes.size(); ++node)
          unknown_of_whole[mesh->whole_numbers[node]] = mesh->unknowns[node];
        for (const unsigned int node : nodes)
          unknowns.push_back(unknown_of_whole[node]);

        // Factors of a 3D matrix fill in too fast.
        const bool direct = whole.element.dimension < 3 && whole.nodes.size() < 200000;
        layout.emplace(BlockLayout{mesh->make_pattern(), hold_boundaries(), direct});
        assembler.emplace(mesh->element,
                          mesh->cells,
                          mesh->element.is_linear_simplex() ? 1 : mesh->element.degree + 1,
                          *mesh,
                          layout->pattern,
                          false);
        zero = layout->make_vector();
        plan();
      }

      void move(const double time, const Points &reference, Points &positions) const override
      {
        const Scratch displacement(zero);
        displace(displacement, time, stages.size() - 1, 1e-12);
        apply(displacement, reference, unknowns, positions);
      }

    private:
      struct Wall
      {
        std::vector<Formula>      position;
        std::vector<unsigned int> unknowns;
        Points                    reference;
      };

      /** An extension that takes over from the one before, during `blend`. */
      struct Stage
      {
        double                     start;
        double                     blend;
        std::unique_ptr<Extension> extension;
      };

      /** Finds the walls' nodes, and returns the nodes held on each axis. */
      std::vector<std::vector<unsigned int>> hold_boundaries()
      {
        std::vector<std::set<unsigned int>> held(context.space_dimension);
        const auto                          patches = assign_patches(lists, mesh->boundaries);
        for (std::size_t i = 0; i < walls.size(); ++i)
          {
            walls[i].unknowns  = mesh->unknowns_on(mesh->faces(patches[i]));
            walls[i].reference = mesh->nodes.select(walls[i].unknowns);
            for (std::set<unsigned int> &rows : held)
              rows.insert(walls[i].unknowns.begin(), walls[i].unknowns.end());
          }
        if (held[0].empty())
          throw InputError(origin, "moves no boundary; write 'boundaries: x, y'");

        for (const Connectivity &patch : mesh->patches)
          for (std::size_t face = 0; face < patch.size(); ++face)
            for (const unsigned int axis : held_axes(patch[face], patch.nodes_each))
              for (unsigned int i = 0; i < patch.nodes_each; ++i)
                held[axis].insert(mesh->unknowns[patch[face][i]]);

        std::vector<std::vector<unsigned int>> rows;
        for (const std::set<unsigned int> &on_axis : held)
          rows.emplace_back(on_axis.begin(), on_axis.end());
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

      /** Follows the motion, and adds a stage wherever the last one wears out. */
      void plan()
      {
        constexpr double      max_distortion = 1.6;
        constexpr std::size_t max_stages     = 400;

        std::vector<double> given_volumes;
        assembler->volumes(mesh->nodes, given_volumes);
        const auto add_stage = [&](const double  start,
                                   const double  blend,
                                   const Points &shape,
                                   const Vector &displacement) {
          stages.push_back(
            {start,
             blend,
             std::make_unique<Extension>(*assembler, *layout, shape, given_volumes, displacement)});
        };
        add_stage(context.start, 0, mesh->nodes, zero);

        Vector              displacement = zero;
        Points              shape        = mesh->nodes;
        std::vector<double> volumes;
        const double        longest = (context.end - context.start) / 128;
        double              time    = context.start;
        double              step    = longest;
        while (time < context.end && stages.size() < max_stages && step > 1e-4 * longest)
          {
            const double next = std::min(time + step, context.end);
            displace(displacement, next, stages.size() - 1, 1e-6);
            apply(displacement, mesh->nodes, mesh->unknowns, shape);
            assembler->volumes(shape, volumes);
            const double worn = distortion(volumes, stages.back().extension->volumes);
            if (worn > max_distortion * max_distortion)
              {
                step /= 2;
                continue;
              }
            time = next;
            step = std::min(2 * step, longest);
            if (worn > max_distortion)
              add_stage(
                time, std::min(time - stages.back().start, 8 * step) / 2, shape, displacement);
          }
      }

      /** How unevenly the volumes have changed; infinite if a cell is inverted. */
      static double distortion(const std::vector<double> &volumes,
                               const std::vector<double> &before)
      {
        double least = std::numeric_limits<double>::max();
        double most  = 0;
        for (std::size_t point = 0; point < volumes.size(); ++point)
          {
            if (!(volumes[point] > 0))
              return std::numeric_limits<double>::infinity();
            least = std::min(least, volumes[point] / before[point]);
            most  = std::max(most, volumes[point] / before[point]);
          }
        return most / least;
      }

      /** The displacement that the stages up to `last` give. */
      void displace(Vector      &displacement,
                    const double time,
                    std::size_t  last,
                    const double reduction) const
      {
        while (last > 0 && stages[last].start >= time)
          --last;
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
        // The caller reports the place of a position that is not finite.
        if (!std::isfinite(displacement.l2_norm()))
          return;
        stages[last].extension->extend(displacement, reduction);

        if (const double s = (time - stages[last].start) / stages[last].blend; last > 0 && s < 1)
          {
            // Three derivatives of this step vanish at its ends.
            const double  share = s * s * s * s * (35 + s * (-84 + s * (70 - 20 * s)));
            const Scratch before(zero);
            displace(before, time, last - 1, reduction);
            combine(displacement, {{share, displacement}, {1 - share, before}});
          }
      }

      void apply(const Vector                    &displacement,
                 const Points                    &reference,
                 const std::vector<unsigned int> &rows,
                 Points                          &positions) const
      {
        for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
          {
            const double *const shifts = layout->part(displacement, axis);
            for (std::size_t i = 0; i < rows.size(); ++i)
              positions[axis][i] = reference[axis][i] + shifts[rows[i]];
          }
      }

      const Origin              origin;
      std::vector<BoundaryList> lists;
      std::vector<Wall>         walls;

      std::optional<LocalMesh>   mesh;
      std::optional<BlockLayout> layout;
      std::optional<Assembler>   assembler;
      Vector                     zero;
      std::vector<Stage>         stages;

      /** Of the nodes that move() is asked for. */
      std::vector<unsigned int> unknowns;
    };

    const Registration<Motion, BoundaryMotion> boundary(
      "boundary",
      "Formulas move some boundaries, and the inside follows smoothly.");
  } // namespace
} // namespace tideline
