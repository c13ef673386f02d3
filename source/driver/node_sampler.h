#ifndef tideline_driver_node_sampler_h
#define tideline_driver_node_sampler_h

#include "discretizations/discretization.h"
#include "guards/samples.h"

namespace tideline
{
  /**
   * A Sampler of the coordinates, the species, the unknown scalars, and some masks over the nodes
   * of the Grid. A species counts as zero in regions where it does not live.
   */
  class NodeSampler
  {
  public:
    /** It takes every node of this process. Species are NaN outside a front. */
    NodeSampler(const Discretization &discretization, const Model &model, Samples masks);

    /**
     * It takes about so many nodes from all over the mesh, and from where each mask is set, by
     * their numbers, so that all processes get the same. Those outside a front are left out.
     */
    NodeSampler(const NodeSampler &all, std::size_t n_wanted, MPI_Comm communicator);

    Samples operator()(const State &state) const;

    /** Only the coordinates, all taken from the given mesh. */
    Samples places(MPI_Comm communicator) const;

  private:
    /** The values of an array at the samples, with zeros for those of other processes. */
    std::vector<double> pick(const double *values) const;

    /** The same for an array that has only the values at `own_nodes`. */
    std::vector<double> spread(const double *values) const;

    const Discretization          &discretization;
    unsigned int                   n_blocks;
    std::vector<std::string>       species, scalars;
    std::shared_ptr<const Samples> masks;

    /** Zero for all nodes. */
    std::size_t n_samples = 0;

    /** For each sample that this process owns: its place among the samples, and its node. */
    std::vector<std::size_t>  own_samples;
    std::vector<unsigned int> own_nodes;
  };
} // namespace tideline

#endif
