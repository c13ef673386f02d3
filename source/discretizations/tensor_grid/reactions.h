#ifndef tideline_discretizations_tensor_grid_reactions_h
#define tideline_discretizations_tensor_grid_reactions_h

#include "discretizations/tensor_grid/box_grid.h"

namespace tideline::tensor_grid
{
  /** The reactions and their derivatives at the nodes. Any thread may call any function. */
  class Reactions
  {
  public:
    /** Gets the values of some nodes from `first` on, for one species after the other. */
    using Receiver = std::function<
      void(unsigned int species, std::size_t first, std::size_t n, const double *values)>;

    explicit Reactions(const BoxGrid &grid);

    /** Whether f has a part that does not depend on u. */
    bool has_source() const;

    bool source_depends_on_time() const;

    /** Whether nothing adds to the species or takes from it. */
    bool is_closed(unsigned int species) const;

    /** Sets the part without u. Throws an InvalidTime if it is not finite. */
    void evaluate_source(Vector &source, double time) const;

    /**
     * Passes on f, given that part or null, in threads. It has read the nodes of `u` before it
     * passes them on. Throws a StepFailure if a value is not finite.
     */
    void evaluate(double          time,
                  const Vector   &u,
                  const Vector   *source,
                  const Receiver &receive) const;

    /** Passes on df_species/du_other, in threads. A slope that is not finite counts as zero. */
    void differentiate(double          time,
                       const Vector   &u,
                       unsigned int    species,
                       unsigned int    other,
                       const Receiver &receive) const;

    bool couples(unsigned int species, unsigned int other) const;

    /** A bound on the real parts of the eigenvalues of df/du, at all nodes. */
    double growth_rate(double time, const Vector &u) const;

  private:
    using Work =
      std::function<void(const Arguments &, std::size_t first, std::size_t n, double *buffer)>;

    /** Calls `work` for pieces of the grid, with a buffer of `n_buffers` times their size. */
    void in_pieces(double time, const Vector *u, std::size_t n_buffers, const Work &work) const;

    const BoxGrid &grid;

    /** For each species. */
    std::vector<std::vector<Field>>   sources;
    std::vector<Field>                dependent;
    std::vector<std::vector<Formula>> derivatives;
  };
} // namespace tideline::tensor_grid

#endif
