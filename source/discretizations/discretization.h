#ifndef tideline_discretizations_discretization_h
#define tideline_discretizations_discretization_h

#include <tideline/algebra/system.h>
#include <tideline/motions/motion.h>

#include "model/model.h"

#include <cstdint>
#include <optional>

namespace tideline
{
  /** Figures of a solution. All processes hold the same. */
  struct Statistics
  {
    struct OfSpecies
    {
      double mass = 0;
      double min  = 0;
      double max  = 0;
    };

    double                 measure = 0;
    std::vector<OfSpecies> species;

    /** By column name. A fixed probe has no value while it is outside. */
    std::vector<std::pair<std::string, std::optional<double>>> probes;
  };

  /** Figures of one species that cost too much to compute in every step. */
  struct Norms
  {
    double                l2_norm = 0;
    std::optional<double> l2_error;
    std::optional<double> max_error;
  };

  /** What output needs of this process's part of the mesh. */
  struct Grid
  {
    Points reference;

    /** For each node its number in the whole mesh, if this process owns it. */
    std::vector<std::optional<unsigned int>> numbers;

    /** This process's own cells, as VTK has them. */
    std::uint8_t              cell_type      = 0;
    unsigned int              nodes_per_cell = 0;
    std::vector<std::int32_t> cell_nodes;

    /** In the whole mesh. */
    std::size_t n_nodes = 0;
    std::size_t n_cells = 0;
  };

  /** A solution on the nodes of a Grid. */
  struct NodalValues
  {
    Points                           positions;
    std::vector<std::vector<double>> species;
  };

  /**
   * The family of plugins that turn a model and a motion into a System, and its states back into
   * fields. All processes must call each function together.
   */
  class Discretization
  {
  public:
    struct Context
    {
      Section      root;
      const Model &model;
      Motion      &motion;
      MPI_Comm     communicator;
    };

    virtual ~Discretization() = default;

    /** Builds the mesh. Throws an InputError if the model does not fit it. */
    virtual void set_up() = 0;

    virtual const System &system() const = 0;

    virtual State initial_state(double time) const = 0;

    virtual Statistics statistics(const State &state) const = 0;

    virtual std::vector<Norms> norms(const State &state) const = 0;

    virtual const Grid &grid() const = 0;

    virtual NodalValues nodal_values(const State &state) const = 0;

    /** Reasons not to trust the state. Each is given once in a run. */
    virtual std::vector<std::string> new_warnings(const State &state) = 0;
  };
} // namespace tideline

#endif
