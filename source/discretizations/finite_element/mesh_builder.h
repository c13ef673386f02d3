#ifndef tideline_discretizations_finite_element_mesh_builder_h
#define tideline_discretizations_finite_element_mesh_builder_h

#include "discretizations/discretization.h"
#include "meshes/mesh_choice.h"

namespace tideline::finite_element
{
  /** Reads the keys of the mesh and of its elements, and builds it with the labels that a run
   * needs. */
  class MeshBuilder
  {
  public:
    explicit MeshBuilder(const Discretization::Context &context);

    /** Also sets Discretization::connectivity_digest(). Throws an InputError if the keys do not
     * fit. */
    NodalMesh build(std::uint64_t &digest) const;

    unsigned int degree    = 1;
    bool         is_lumped = false;
    bool         is_fitted = false;

  private:
    CoarseMesh create_coarse_mesh() const;

    void check_fitting() const;

    NodalMesh refined_mesh() const;

    /** Whether anything may name a region, or a face that is not one of the mesh's own boundaries.
     */
    bool needs_labels(const MeshLabels &labels) const;

    /** Where Mesh/Position puts the nodes. */
    Points reshaped(const NodalMesh &mesh) const;

    /** The rules see the mesh's own nodes, and the axis is found among the `places`. */
    void label(NodalMesh &mesh, const Points &places) const;

    const Discretization::Context context;
    const MeshChoice              given;
    const Section                 section;
  };
} // namespace tideline::finite_element

#endif
