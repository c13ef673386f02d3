#ifndef tideline_meshes_mesh_choice_h
#define tideline_meshes_mesh_choice_h

#include <tideline/meshes/mesh.h>
#include <tideline/parameters/section.h>

#include "meshes/labelling.h"
#include "meshes/reshaping.h"

#include <memory>

namespace tideline
{
  /** The keys of the section Mesh. */
  struct MeshChoice
  {
    MeshChoice(const Section &root, unsigned int dimension, unsigned int space_dimension);

    const Section         section;
    unsigned int          n_refinements;
    std::unique_ptr<Mesh> plugin;
    NamingRules           regions;
    NamingRules           boundaries;
    Reshaping             reshaping;
  };
} // namespace tideline

#endif
