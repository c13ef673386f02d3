#ifndef tideline_model_model_h
#define tideline_model_model_h

#include <tideline/algebra/system.h>
#include <tideline/parameters/section.h>

#include "formula/data_function.h"
#include "model/drive.h"
#include "model/quantities.h"
#include "model/scalars.h"

#include <mutex>
#include <optional>

namespace tideline
{
  class Parameters;
  class Term;

  /** A term that a user has written in C++. */
  struct OwnTerm
  {
    std::shared_ptr<const Term> term;
    unsigned int                species;
    Origin                      origin;

    /** Only formulas are known to bear several threads. */
    std::shared_ptr<std::mutex> mutex = std::make_shared<std::mutex>();
  };

  /**
   * The equations dH/dt + div(H a + u b - D grad u - sum C grad v) = f for each species, with their
   * boundary conditions. It knows no mesh.
   */
  struct Model
  {
    /** Reads the keys that other keys depend on first, and sets the scope. */
    explicit Model(Parameters &parameters);

    /** Must follow, once the motion is made. That needs the scope, and may add to the equations. */
    void complete(const Motion &motion);

    /** Whether the species' diffusion depends on the solution or on normals, and so is no part of
     * S. */
    bool has_nonlinear_diffusion(const Species &one) const;

    /**
     * For a domain without regions: for each species, the patches of its Dirichlet conditions and
     * then of its fluxes. Throws an InputError with all names that do not fit.
     */
    std::vector<std::vector<std::vector<unsigned int>>> assign(
      const std::vector<Boundary> &boundaries) const;

    /** Whether a formula uses a species' gradient; that or its value; or those of any species. */
    bool uses_gradient(const Formula &formula, unsigned int s) const;
    bool uses(const Formula &formula, unsigned int s) const;
    bool uses_species(const Formula &formula) const;

    /** Whether a formula uses nothing of the solution. */
    bool is_given(const Formula &formula) const;

    /** Whether it uses gradients or normals, which jump at nodes. */
    bool needs_points(const Formula &formula) const;

    /** All variables that have a value at a point, but inside() and the integrals. */
    std::vector<std::string> point_variables() const;

    /** Whether the species has a drift that is given at the nodes, and so is part of S. */
    bool has_given_drift(const Species &one) const;

    /** For each axis: sum C grad v, less what an expansion carries, and less u b unless that is
     * part of S. Empty if there is no such flux. */
    std::vector<Formula> coupled_flux(const Species &one) const;

    /** The formula where all gradients vanish, as they do at an extremum; and without normals. */
    Formula without_gradients(const Formula &formula) const;

    /** Whether S has a part that is not symmetric. */
    bool has_advection() const;

    /** A key that only finite elements serve, beside those that need labels. */
    std::optional<Origin> find_use_of_cells() const;

    /** A key that takes the equation beyond the form d/dt (M u) + S u = F. */
    std::optional<Origin> find_use_of_general_form() const;

    /** A key that needs regions, interfaces or a symmetry, if there is one. */
    std::optional<Origin> find_use_of_labels() const;

    /** Whether a partition ties the species to another. */
    bool is_tied(const Species &one) const;

    /** All formulas that enter the equation after the start, with their keys. */
    std::vector<std::pair<Formula, Origin>> data() const;

    /** The hardest forcing among the species, and a key that causes it. */
    std::pair<System::Forcing, Origin> forcing() const;

    unsigned int             dimension;
    unsigned int             space_dimension;
    unsigned int             random_seed;
    std::vector<std::string> names;
    std::vector<Species>     species;

    /** dx_u, dy_u, ..., dn_u, species by species; nx, ..., curvature; and the user's variables. */
    std::vector<std::string> gradient_names;
    std::vector<std::string> shape_names;
    std::vector<std::string> variable_names;

    /** They are added after complete(), and the functions above do not know them. */
    std::vector<OwnTerm> own_terms;

    Scalars    scalars;
    Quantities quantities;

    /** For each block, the name of its first species. */
    std::vector<std::string> block_names;

    /** 1 or 2 if x is the radius of a cylinder or a sphere, and otherwise 0. */
    unsigned int radial_power = 0;
    Origin       symmetry_origin;

    /** a, for each axis; empty if the material follows the mesh. */
    std::vector<Formula> material_velocity;
    Origin               velocity_origin;

    /** If the solution moves the mesh. */
    std::optional<Drive> drive;

    /** Whether the material also moves with minus the gradient of a pressure. */
    bool expands() const { return drive && drive->pressure; }

    bool   manufacture_source;
    Origin manufacture_origin;

    /** The tables and the fields. */
    const Functions &data_functions() const;

    /** Shows a warning about the input. */
    void warn(const std::string &text) const;

  private:
    /** Whether Equation/Material velocity leaves it to the motion. */
    bool has_default_material = true;

    void read_material(const Section &equation);
    void read_symmetry(const Section &equation);

    /** Sets each species' block and factor. */
    void tie_partitioned_species();

    /** Fills `scalars` with the integrals of all formulas. */
    void collect_integrals();

    /** Notes a mistake if the initial value of a species or a scalar needs one on the `path` to it.
     */
    bool check_initial_value(const std::string &name, std::vector<std::string> &path) const;

    Parameters &parameters;
  };

  /** The variable for a species' derivative along an axis. */
  std::string gradient_name(const std::string &species, unsigned int axis);

  /** nx, ny or nz. */
  std::string normal_name(unsigned int axis);

  /** The variable for a species' outward normal derivative. */
  std::string normal_derivative_name(const std::string &species);
} // namespace tideline

#endif
