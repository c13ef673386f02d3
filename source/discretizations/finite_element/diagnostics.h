#ifndef tideline_discretizations_finite_element_diagnostics_h
#define tideline_discretizations_finite_element_diagnostics_h

#include "discretizations/discretization.h"
#include "discretizations/finite_element/semi_discrete.h"

namespace tideline::finite_element
{
  /** All but the probes. */
  Statistics compute_statistics(const Space &space, const State &state);

  /** The norm is that of the mass matrix; the error is integrated exactly. */
  std::vector<Norms> compute_norms(const Space &space, const State &state);

  /** A warning if advection outweighs diffusion in a cell, where Galerkin solutions oscillate. */
  std::optional<std::string> check_peclet_number(const SemiDiscrete &system, const State &state);
} // namespace tideline::finite_element

#endif
