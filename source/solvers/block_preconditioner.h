#ifndef tideline_solvers_block_preconditioner_h
#define tideline_solvers_block_preconditioner_h

#include "solvers/multigrid.h"

namespace tideline
{
  /**
   * A preconditioner for any matrix. It inverts the coupling of the species at each node,
   * which is where stiff reactions sit. Then each species with stiff diffusion gets a multigrid
   * cycle.
   */
  class BlockPreconditioner
  {
  public:
    /** For each species its cycle, or null where the node's own entries will do. */
    using Cycles = std::vector<const Multigrid *>;

    /** `matrix` and the cycles must stay as they are until the last use. */
    void reinit(const ShiftedMatrix &matrix, const Cycles &cycles);

    /** The blocks between species are taken in this precision. */
    void vmult(Vector &dst, const Vector &src, Precision precision) const;

    Cycles cycles;

  private:
    /** Species with the same nodes, and for each pair of them an entry of each node's inverse. */
    struct Group
    {
      std::vector<unsigned int> species;
      std::vector<double>       inverses;
    };

    void invert_nodes();

    /** A species' part of `src`, less what the solved species in `dst` account for. */
    const double *remaining_rhs(unsigned int             species,
                                const Vector            &dst,
                                const Vector            &src,
                                const std::vector<bool> &is_solved,
                                Precision                precision,
                                LargeArray<double>      &storage) const;

    const ShiftedMatrix *matrix = nullptr;

    std::vector<Group> groups;
  };
} // namespace tideline

#endif
