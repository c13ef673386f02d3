#include <tideline/parameters/registry.h>

#include "base/memory.h"
#include "discretizations/discretization.h"
#include "discretizations/nodal_values.h"
#include "discretizations/root_watch.h"
#include "discretizations/tensor_grid/figures.h"
#include "discretizations/tensor_grid/grid_system.h"
#include "formula/compose.h"
#include "meshes/box.h"
#include "meshes/mesh_choice.h"

namespace tideline::tensor_grid
{
  namespace
  {
    /** Finite differences on the nodes of a box, which may stretch along its axes. */
    class TensorGrid : public Discretization
    {
    public:
      TensorGrid(const Section &section, const Context &context)
        : context(context)
        , given(context.root, context.model.dimension, context.model.space_dimension)
        , probes(context.root.subsection("Output"), context.model.space_dimension)
        , order(std::stoi(section.choice("Order", "4", {"2", "4"}, "Of the differences.")))
      {}

      void set_up() override
      {
        const Section section = context.root.subsection("Discretization");
        if (context.communicator != MPI_COMM_SELF)
          throw InputError(section.origin("Type"),
                           "a tensor grid runs on one process; use --threads instead of mpiexec");
        if (context.model.space_dimension != context.model.dimension)
          throw InputError(context.root.origin("Space dimension"),
                           "a tensor grid is flat; remove this key, or use finite elements");
        for (const char *key : {"Degree", "Mass matrix"})
          section.subsection(key).mark_unused("Discretization/Type is tensor-grid");

        const Section motion = context.root.subsection("Motion");
        box.emplace(
          context.model,
          Stretching(context.motion, motion.text("Type", "none", ""), motion.origin("Type")),
          make_axes(),
          order);
        figures.emplace(*box, probes);
        grid_system.emplace(*box);
      }

      const System &system() const override { return *grid_system; }

      State initial_state(const double time) const override
      {
        State  state{grid_system->at(time), grid_system->zero};
        Points positions = box->nodes;
        context.motion.move(time, box->nodes, positions);
        set_initial_values(state.u, context.model, time, box->nodes, positions, figures->numbers);
        state.snapshot->constrain(state.u);
        for (std::size_t s = 0; s < context.model.species.size(); ++s)
          require_finite(state.u.begin() + s * box->size(),
                         box->size(),
                         positions,
                         time,
                         context.model.species[s].initial_value.origin);
        check_initial_forcing(state);
        roots.check_initial(state);
        return state;
      }

      Statistics statistics(const State &state) const override
      {
        return figures->statistics(state);
      }

      std::vector<Norms> norms(const State &state) const override { return figures->norms(state); }

      const Grid &grid() const override { return figures->grid(); }

      NodalValues nodal_values(const State &state) const override
      {
        return figures->nodal_values(state);
      }

      std::vector<std::string> new_warnings(const State &state) override
      {
        return roots.new_warnings(state);
      }

      const Vector &layout() const override { return grid_system->zero; }

      std::vector<unsigned int> entry_numbers() const override { return figures->numbers; }

      /** The nodes and the keys say all. */
      std::uint64_t connectivity_digest() const override { return 0; }

      void serialize(Archive &archive) override { roots.serialize(archive); }

    private:
      std::vector<Axis> make_axes() const
      {
        const auto *const shape = dynamic_cast<const Box *>(given.plugin.get());
        if (shape == nullptr)
          throw InputError(given.section.origin("Type"),
                           "a tensor grid needs a box; choose that, or use finite elements");

        double n_nodes = 1;
        for (const double count : shape->counts)
          n_nodes *= std::ldexp(count, static_cast<int>(given.n_refinements)) + 1;
        const Origin size_origin =
          given.n_refinements > 0 ? given.section.origin("Refinements") : shape->origin;
        check_memory(n_nodes, 100 + 100 * double(context.model.species.size()), size_origin);
        if (n_nodes * double(context.model.species.size()) > 2e9)
          throw InputError(size_origin, "gives more than 2e9 values; use a coarser grid");

        std::vector<Axis> axes;
        for (unsigned int axis = 0; axis < shape->counts.size(); ++axis)
          {
            axes.push_back(
              {shape->lower[axis],
               shape->upper[axis],
               static_cast<unsigned int>(shape->counts[axis]) << given.n_refinements,
               std::count(shape->periodic_axes.begin(), shape->periodic_axes.end(), axis) > 0});
            if (axes.back().n_cells < 4)
              throw InputError(shape->origin,
                               "a tensor grid needs at least 4 cells along each axis; give more");
          }
        return axes;
      }

      const Context      context;
      const MeshChoice   given;
      const ProbePoints  probes;
      const unsigned int order;

      std::optional<BoxGrid>    box;
      std::optional<Figures>    figures;
      std::optional<GridSystem> grid_system;
      RootWatch                 roots{context.model};
    };

    const Registration<Discretization, TensorGrid> tensor_grid(
      "tensor-grid",
      "Differences of order 4 on a box that may stretch along its axes.");
  } // namespace
} // namespace tideline::tensor_grid
