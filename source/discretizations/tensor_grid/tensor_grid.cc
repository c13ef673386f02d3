#include <tideline/parameters/registry.h>

#include "discretizations/discretization.h"
#include "discretizations/nodal_values.h"
#include "discretizations/root_watch.h"
#include "discretizations/tensor_grid/figures.h"
#include "discretizations/tensor_grid/grid_system.h"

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
        , order(std::stoi(
            section.choice("Order", "4", {"2", "4"}, "The finite differences have this order.")))
      {}

      void set_up() override
      {
        std::vector<Axis> axes;
        for (const GridAxis &axis : read_grid_axes(context, given, "a tensor grid", 4, 100))
          axes.push_back({axis});
        const Section motion = context.root.subsection("Motion");
        box.emplace(
          context.model,
          Stretching(context.motion, motion.text("Type", "none", ""), motion.origin("Type")),
          axes,
          order,
          context.solvers);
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
        check_initial_state(state, context.model, positions);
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

      std::string settings_that_keep_bounds() const override
      {
        return order > 2 ? "Discretization/tensor-grid/Order = 2" : "";
      }

      const Vector &layout() const override { return grid_system->zero; }

      std::vector<unsigned int> entry_numbers(unsigned int /*block*/) const override
      {
        return figures->numbers;
      }

      /** The nodes and the keys say all. */
      std::uint64_t connectivity_digest() const override { return 0; }

      void serialize(Archive &archive) override { roots.serialize(archive); }

    private:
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
