#ifndef tideline_solvers_bicgstab_h
#define tideline_solvers_bicgstab_h

#include "solvers/block_preconditioner.h"
#include "solvers/iteration.h"

namespace tideline
{
  /**
   * BiCGStab from zero, preconditioned from the left. `sizes` are the root mean squares of the
   * species, as for species_scales().
   */
  IterationResult solve_by_bicgstab(const ShiftedMatrix       &matrix,
                                    Precision                  precision,
                                    Vector                    &x,
                                    const Vector              &rhs,
                                    const BlockPreconditioner &preconditioner,
                                    const std::vector<double> &sizes,
                                    const IterationControl    &control);
} // namespace tideline

#endif
