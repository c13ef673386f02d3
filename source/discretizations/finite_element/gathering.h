#ifndef tideline_discretizations_finite_element_gathering_h
#define tideline_discretizations_finite_element_gathering_h

#include "discretizations/finite_element/space.h"
#include "discretizations/whole_field.h"

namespace tideline::finite_element
{
  /** As Discretization::gather(). */
  WholeField gather_species(const Space &space, const NodalValues &nodal, const std::string &name);
} // namespace tideline::finite_element

#endif
