#ifndef tideline_discretizations_finite_element_file_hints_h
#define tideline_discretizations_finite_element_file_hints_h

#include <tideline/meshes/mesh.h>

#include "model/model.h"

namespace tideline::finite_element
{
  /** Decides whether a file's periodic sides are joined, and warns where the file and the model
   * disagree. */
  void reconcile(CoarseMesh &mesh, const Model &model, const Section &mesh_section);
} // namespace tideline::finite_element

#endif
