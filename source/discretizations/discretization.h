#ifndef tideline_discretizations_discretization_h
#define tideline_discretizations_discretization_h

#include <tideline/algebra/archive.h>
#include <tideline/discretizations/evaluator.h>
#include <tideline/motions/motion.h>

#include "algebra/solver_context.h"
#include "discretizations/resolution_watch.h"
#include "discretizations/whole_field.h"
#include "model/model.h"

namespace tideline
{
  /** A reaction or a flux without inside(), as the guards examine it. */
  struct NodalTerm
  {
    unsigned int species;
    Formula      formula;
    bool         is_flux = false;

    /** For each node of the Grid, whether the term acts there. Nothing if it does everywhere. */
    std::optional<std::vector<double>> mask = {};
  };

  /**
   * The family of plugins that turn a model and a motion into a System. All processes must call
   * each function together.
   */
  class Discretization : public Evaluator
  {
  public:
    struct Context
    {
      Section        root;
      const Model   &model;
      Motion        &motion;
      double         start;
      double         end;
      MPI_Comm       communicator;
      SolverContext &solvers;

      /** If a program has given one. */
      const CoarseMesh *own_mesh = nullptr;
    };

    /** Whether system() will have the capability MovingDomain. */
    virtual bool has_moving_front() const { return false; }

    /** Whether it can integrate the model's own terms. */
    virtual bool has_cells() const { return false; }

    /** Builds the mesh. Throws an InputError if the model does not fit it. */
    virtual void set_up() = 0;

    virtual const System &system() const = 0;

    virtual State initial_state(double time) const = 0;

    /** Reasons not to trust the state. Each is given once in a run. */
    virtual std::vector<std::string> new_warnings(const State &state) = 0;

    /** The sources, fluxes and initial values that it takes at nodes, without inside(). */
    virtual std::vector<InterpolatedField> interpolated_fields(const Model &model) const;

    /** The values of the variables that the model's quantities use. */
    virtual Arguments scalar_variables(const State &state) const
    {
      return Arguments().set("t", state.time());
    }

    /** Formulas of t among its own keys. */
    virtual std::vector<Field> driving_fields() const { return {}; }

    /** The reactions and fluxes that depend on the species. */
    virtual std::vector<NodalTerm> nodal_terms(const Model &model) const;

    /** The settings with which it keeps the equation's bounds, unless it has them already. */
    virtual std::string settings_that_keep_bounds() const { return ""; }

    /** After set_up(): whether it may replace its mesh; and if it wished to but cannot, why. */
    virtual bool        remeshes() const { return false; }
    virtual std::string reason_to_keep_mesh() const { return ""; }

    /** Gives up remeshing. Throws an InputError if the user has asked for it. */
    virtual void keep_mesh(const std::string & /*reason*/) {}

    /**
     * If the mesh needs it, replaces that and system(), and returns the state there. `complete`
     * must make that consistent; or, if it `is_first`, make it anew. On a failure all stays as it
     * was, with a warning.
     */
    virtual std::optional<State> remesh(const State & /*state*/,
                                        bool /*is_first*/,
                                        const std::function<void(State &)> & /*complete*/)
    {
      return std::nullopt;
    }

    /** Saves or loads a mesh that has replaced the given one. That may change layout(). */
    virtual void serialize_mesh(Archive & /*archive*/) {}

    virtual const Grid &given_grid() const { return grid(); }

    /** On one process, if it remeshes(): each species at those of some places where it has a value.
     */
    virtual std::vector<std::vector<double>> values_at(const State & /*state*/,
                                                       const NodalValues &places) const
    {
      return places.species;
    }

    /** Throws a RunError unless it has_cells(), and the species exists. */
    virtual WholeField gather(const State & /*state*/, const std::string & /*species*/) const
    {
      throw RunError("only finite elements give a Solution; use Evaluator::nodal_values()");
    }

    /** Those of nodal_values() at some nodes. */
    virtual NodalValues nodal_values_at(const State                     &state,
                                        const std::vector<unsigned int> &nodes) const;

    /** A vector like those of the system. */
    virtual const Vector &layout() const = 0;

    /** Of a mesh that the solution drives. They follow the scalars in a vector, and the species'
     * blocks in entry_numbers(). */
    virtual unsigned int n_mesh_blocks() const { return 0; }

    /** For each of this process's entries of one block, the number of its node in the Grid. */
    virtual std::vector<unsigned int> entry_numbers(unsigned int block) const = 0;

    /** Differs between meshes that join the same nodes to other cells or boundaries. */
    virtual std::uint64_t connectivity_digest() const = 0;

    virtual void serialize(Archive &archive) = 0;
  };

  /** The values at some of the nodes. */
  NodalValues select(const Points                           &positions,
                     const std::vector<std::vector<double>> &species,
                     const std::vector<unsigned int>        &nodes);
} // namespace tideline

#endif
