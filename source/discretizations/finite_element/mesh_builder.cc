#include "discretizations/finite_element/mesh_builder.h"

#include "base/collective.h"
#include "base/memory.h"
#include "base/scramble.h"
#include "base/text.h"
#include "data/outline.h"
#include "discretizations/finite_element/file_hints.h"
#include "discretizations/finite_element/symmetry_axis.h"
#include "meshes/orientation.h"
#include "motions/mesh_motion.h"

namespace tideline::finite_element
{
  MeshBuilder::MeshBuilder(const Discretization::Context &context)
    : context(context)
    , given(context.root, context.model.dimension, context.model.space_dimension)
    , section(context.root.subsection("Discretization"))
  {
    degree    = section.integer("Degree",
                             1,
                             "The solution and the geometry have this polynomial degree. It may be "
                                "up to 2 on triangles and tetrahedra, and up to 4 on other cells.",
                             1,
                             4);
    is_fitted = section.choice("Advection",
                               "galerkin",
                               {"galerkin", "fitted"},
                               "This chooses how advection is discretized. The fitted scheme keeps "
                               "bounds at any Peclet number, but smears what travels.") == "fitted";
    is_lumped = section.choice("Mass matrix",
                               is_fitted ? "lumped" : "consistent",
                               {"consistent", "lumped"},
                               "A lumped mass matrix has the sum of each row on its diagonal. It "
                               "is the default with fitted advection.") == "lumped";
  }

  void MeshBuilder::check_fitting() const
  {
    const Model &model = context.model;
    if (model.expands())
      throw InputError(section.origin("Advection"),
                       "fitting cannot follow the flow of an expansion; use galerkin");
    if (degree > 1)
      throw InputError(section.origin("Advection"),
                       "fitting needs linear elements; set Degree = 1");
    for (const Species &species : model.species)
      if (species.diffusion.size() > 1 || model.has_nonlinear_diffusion(species) ||
          (!species.drift.empty() && !model.has_given_drift(species)))
        throw InputError(
          section.origin("Advection"),
          "fitting needs a scalar Diffusion and a Drift that use no species, which " +
            species.name + " lacks; use galerkin");
      else if (species.storage && !species.is_elliptic() && !model.material_velocity.empty())
        throw InputError(section.origin("Advection"),
                         "fitting cannot follow a Storage that the material carries, as that of " +
                           species.name + "; give the flow as its Drift, or use galerkin");
  }

  NodalMesh MeshBuilder::build(std::uint64_t &digest) const
  {
    if (is_fitted)
      check_fitting();
    NodalMesh mesh         = refined_mesh();
    digest                 = mesh.connectivity_digest();
    Points     places      = reshaped(mesh);
    const bool is_labelled = needs_labels(mesh.labels);
    if (is_labelled)
      label(mesh, places);
    mesh.nodes = std::move(places);
    if (is_labelled && mesh.element.dimension < mesh.nodes.dimension())
      mesh.orientations = orient_cells(mesh);

    // Stored values also mean something else under another symmetry or partition.
    digest += context.model.radial_power;
    for (const Species &species : context.model.species)
      digest += species.factor == 1 ? 0 : scramble(std::llround(1e9 * std::log(species.factor)));
    return mesh;
  }

  CoarseMesh MeshBuilder::create_coarse_mesh() const
  {
    CoarseMesh coarse =
      context.own_mesh != nullptr ?
        *context.own_mesh :
        data::create_for(*given.plugin,
                         dynamic_cast<const data::StartsFromOutline *>(&context.motion),
                         context.root.subsection("Motion").origin("Type"));
    const unsigned int dimension = context.model.dimension;
    if (lower_case(given.section.text("Type", "box", "")) == "file")
      given.section.subsection("Cell shape").mark_unused("the file has its own");
    if (coarse.origin.key.empty())
      coarse.origin = given.section.origin("Type");
    reconcile(coarse, context.model, given.section);
    if (coarse.shape == CellShape::simplex && dimension > 1 && degree > 2)
      throw InputError(section.origin("Degree"),
                       "triangles and tetrahedra go up to degree 2; lower "
                       "it, or use hypercubes");
    if (coarse.shape == CellShape::simplex && dimension > 1 && degree == 2 && is_lumped)
      throw InputError(section.origin("Mass matrix"),
                       "lumping gives weights that are not positive on triangles and "
                       "tetrahedra of degree 2; use the consistent matrix, or hypercubes");
    if (context.model.radial_power > 0 && degree > 1 && is_lumped)
      throw InputError(section.origin("Mass matrix"),
                       "with a symmetry, lumping gives the axis no mass above degree 1; use "
                       "the consistent matrix");
    return coarse;
  }

  NodalMesh MeshBuilder::refined_mesh() const
  {
    const unsigned int dimension = context.model.dimension;
    CoarseMesh         coarse;
    collectively(context.communicator, [&] { coarse = create_coarse_mesh(); });
    const Element element(dimension, coarse.shape, degree);
    const bool    divides = coarse.shape == CellShape::hypercube && dimension > 1 &&
                         !needs_labels({}) && coarse.periodic_vertices.empty();
    MPI_Comm sharing = divides ? context.communicator : MPI_COMM_SELF;

    // The mesh, and a few dozen matrices for each species.
    const double n_entries =
      std::pow(element.n_nodes(), 2) *
      (coarse.shape == CellShape::simplex ? 1. / (dimension * dimension) : 0.6);
    const double n_cells =
      share_of_machine(sharing) *
      std::ldexp(coarse.cells.size(), static_cast<int>(dimension * given.n_refinements));
    collectively(context.communicator, [&] {
      check_memory(n_cells,
                   500 + 150 * n_entries * double(context.model.names.size()),
                   given.section.origin(given.n_refinements > 0 ? "Refinements" : "Type"));
    });
    NodalMesh mesh = make_nodal_mesh(
      std::move(coarse), element, context.model.space_dimension, given.n_refinements, sharing);

    for (const std::string &warning : mesh.coarse.warnings)
      context.model.warn(mesh.coarse.origin.annotate(warning));

    // Only now is it known which of a file's groups lie inside, and labels need the whole mesh.
    if (mesh.is_divided() && needs_labels(mesh.labels))
      return make_nodal_mesh(
        std::move(mesh.coarse), element, context.model.space_dimension, given.n_refinements);
    return mesh;
  }

  bool MeshBuilder::needs_labels(const MeshLabels &labels) const
  {
    if (context.own_mesh != nullptr || !context.model.own_terms.empty())
      return true;
    const auto *const        motion = dynamic_cast<const MeshMotion *>(&context.motion);
    std::vector<std::string> names =
      motion != nullptr ? motion->boundary_names() : std::vector<std::string>();
    for (const Species &species : context.model.species)
      for (const std::vector<Condition> *conditions : {&species.dirichlet, &species.flux})
        for (const Condition &condition : *conditions)
          names.insert(
            names.end(), condition.boundaries.names.begin(), condition.boundaries.names.end());

    const bool has_inner_group =
      std::any_of(labels.boundaries.begin(), labels.boundaries.end(), [](const Boundary &one) {
        return one.has_inner_faces && one.patches.empty();
      });
    return !given.regions.entries.empty() || !given.boundaries.entries.empty() ||
           context.model.find_use_of_labels() ||
           std::any_of(names.begin(), names.end(), [&](const std::string &name) {
             return has_inner_group || name.find('|') != std::string::npos;
           });
  }

  Points MeshBuilder::reshaped(const NodalMesh &mesh) const
  {
    if (!given.reshaping.position.empty() &&
        lower_case(context.root.subsection("Motion").text("Type", "none", "")) == "frames")
      throw InputError(given.reshaping.origin,
                       "the frames of the motion give the nodes their places; remove this key");
    Points places;
    collectively(context.communicator, [&] { places = given.reshaping.apply_to(mesh); });
    return places;
  }

  void MeshBuilder::label(NodalMesh &mesh, const Points &places) const
  {
    std::vector<bool> is_on_axis;
    if (context.model.radial_power > 0)
      {
        Points positions = places;
        if (dynamic_cast<const MeshMotion *>(&context.motion) == nullptr)
          collectively(context.communicator,
                       [&] { context.motion.move(context.start, places, positions); });
        is_on_axis = SymmetryAxis(positions, MPI_COMM_SELF, {}).holds_node;
      }
    for (const std::string &warning : label_mesh(mesh, given.regions, given.boundaries, is_on_axis))
      context.model.warn(warning);
  }
} // namespace tideline::finite_element
