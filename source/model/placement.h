#ifndef tideline_model_placement_h
#define tideline_model_placement_h

#include "model/model.h"

namespace tideline
{
  /**
   * A model laid out on the labels of a mesh: where each species lives, and its formulas in pieces
   * that no longer use inside(). It knows no cells.
   */
  class Placement
  {
  public:
    /** The formulas of one key, where they hold. */
    struct Piece
    {
      unsigned int         species;
      Location             location;
      std::vector<Formula> formulas;
      Origin               origin;

      /** On faces: the zones out of which the normal points, where a name has said so. */
      std::set<unsigned int> behind = {};
    };

    /** An integral as a sum of pieces. An outflow also takes in the rows with Dirichlet values
     * there. */
    struct Integrand
    {
      std::vector<Piece> pieces;
      unsigned int       species   = 0;
      Location           dirichlet = {true, {}};
    };

    /**
     * An unknown on moving fronts, which takes the place of a variable in the formulas there: the
     * curvature, the bending, or a species' normal derivative.
     */
    struct FrontField
    {
      std::string name;

      /** Its formula is the factor with which it enters its own equation. */
      Piece where;

      /** For each patch, the zone out of which its normal points. */
      std::map<unsigned int, unsigned int> sides;

      /** Of a normal derivative: terms whose sum vanishes, and whether the species' rows join them.
       */
      std::vector<Piece> sources = {}, fluxes = {};
      bool               has_rows = false;
    };

    /** Throws an InputError with all that does not fit. */
    Placement(const Model &model, const MeshLabels &labels);

    /** Divides a species' location where inside() differs. Throws if they use a species that is
     * absent. */
    std::vector<Piece> split(const Piece &whole) const;

    /**
     * For each patch of a piece, the zone out of which its normal points; or that from which it
     * takes a species' gradient.
     */
    std::map<unsigned int, unsigned int> sides(const Piece                &piece,
                                               std::optional<unsigned int> of_gradient = {}) const;

    /** Whether a partition ties the species to one with a Storage, or it has one itself. */
    bool has_storage(unsigned int species) const;

    /** For each species. */
    std::vector<Location> supports;

    /** Reactions and fluxes that are not zero, and can be taken at nodes. */
    std::vector<Piece> sources;

    /** Those that use gradients or normals; and Model::coupled_flux(). */
    std::vector<Piece> gradient_sources;
    std::vector<Piece> coupled_fluxes;

    /** Where two Dirichlet conditions meet, the earlier one in this list wins. */
    std::vector<Piece> dirichlet;

    /** The entries of D, and then those of a drift that is part of S. */
    std::vector<Piece> diffusions;

    /** The speed at which a species leaves, where that is given and so is part of S. */
    std::vector<Piece> open_boundaries;

    /** H where it is not zero, for each species that has_storage(). */
    std::vector<Piece> storages;

    /** For each of the model's integrals; and for each of its derived fields. */
    std::vector<Integrand>          integrands;
    std::vector<std::vector<Piece>> fields;

    /** The inputs of a driven motion. With a speed, they cover the `fronts`. */
    std::vector<Piece> laws;
    Location           fronts;

    /** The curvature, if any front feels it, comes last. */
    std::vector<FrontField> front_fields;

    std::vector<Piece> initial_values;
    std::vector<Piece> exact_solutions;

  private:
    Location find_support(const Species &species) const;

    /** Whether a species has values in a zone, or on a patch. */
    bool touches(unsigned int species, bool is_patch, unsigned int label) const;

    /** The value of inside(region) that a piece sees in one of its zones or patches. */
    double inside(const std::string &region, const Piece &piece, unsigned int label) const;

    /** Throws if a piece needs a species, or its normal derivative, where that is not known. */
    void check_presence(unsigned int species,
                        bool         with_normal_derivative,
                        const Piece &piece) const;

    void place_conditions(unsigned int species);

    void place_open_boundary(Piece piece);

    /** Throws if Dirichlet values at one place depend on each other. */
    void check_dirichlet_circles() const;

    /** The zones behind the interfaces among some names. */
    std::set<unsigned int> zones_behind(const std::vector<std::string> &names,
                                        const Origin                   &origin) const;

    /** A formula where all its species live; if that is nowhere, inside() must tell. */
    Piece where_defined(const Formula &formula, const Origin &origin) const;

    Integrand place_integral(const Scalars::UsedIntegral &used) const;
    Integrand place_outflow(const Scalars::UsedIntegral &used) const;

    /** Returns the patches on which a partition ties the species to another. */
    std::set<unsigned int> tied_patches(unsigned int species) const;

    void check_ties() const;

    /** Sets `laws`, `fronts` and `front_fields`. */
    void place_drive();
    void place_speeds();

    /** These add to `front_fields`, where they are needed. */
    void place_normal_derivative(unsigned int species);
    void place_pressure_inside(unsigned int zone);
    void place_curvature();

    /** What enters a species through some faces of these zones, by its derivatives there. */
    Piece inflow(unsigned int                  species,
                 const Location               &faces,
                 const std::set<unsigned int> &zones) const;

    const Model     &model;
    const MeshLabels labels;
  };

  /** The variable for the velocity of the material relative to the mesh. */
  std::string relative_velocity_name(unsigned int axis);
} // namespace tideline

#endif
