#ifndef tideline_discretizations_finite_element_watchdog_h
#define tideline_discretizations_finite_element_watchdog_h

#include <tideline/algebra/archive.h>

#include "discretizations/finite_element/semi_discrete.h"

namespace tideline::finite_element
{
  /** Looks for reasons not to trust a solution. All processes get the same answers. */
  class Watchdog
  {
  public:
    explicit Watchdog(const SemiDiscrete &system);

    /** Throws an InvalidTime if a formula takes a root of a species that is clearly negative. */
    void check_initial(const State &state) const;

    /** Each kind of warning is given once. */
    std::vector<std::string> new_warnings(const State &state);

    void serialize(Archive &archive);

  private:
    /** Where advection outweighs diffusion in a cell, Galerkin solutions oscillate. */
    std::optional<std::string> check_peclet_number(const State &state) const;

    /** `sizes` holds the largest value of each species so far, and is updated. */
    std::optional<std::string> check_roots(const State &state, std::vector<double> &sizes) const;

    const SemiDiscrete &system;
    const Space        &space;
    std::vector<double> largest_so_far;
    bool                warned_of_peclet = false;
    bool                warned_of_roots  = false;
  };
} // namespace tideline::finite_element

#endif
