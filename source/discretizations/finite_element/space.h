#ifndef tideline_discretizations_finite_element_space_h
#define tideline_discretizations_finite_element_space_h

#include <tideline/motions/motion.h>

#include "algebra/block_matrix.h"
#include "assembly/edge_assembler.h"
#include "assembly/fold_detector.h"
#include "assembly/subdomain.h"
#include "discretizations/finite_element/own_term_cells.h"
#include "discretizations/finite_element/symmetry_axis.h"
#include "discretizations/nodal_values.h"
#include "model/placement.h"

#include <mutex>

namespace tideline::finite_element
{
  /** The values of each species on all nodes of a LocalMesh; NaN where it does not live. */
  struct NodalFields : std::vector<std::vector<double>>
  {
    /** The first of the model's scalars. */
    std::vector<double> scalars;
  };

  /** The values of each of the Placement's front fields, on all nodes of a LocalMesh. */
  using FrontValues = std::vector<std::vector<double>>;

  /**
   * All that does not change in a run: the mesh, and the model laid out on it. Each term is
   * assembled on its own Subdomain, and then added to the blocks of the species that it concerns.
   */
  class Space
  {
  public:
    struct Term
    {
      unsigned int         species;
      const Subdomain     &where;
      std::vector<Formula> formulas;
      Origin               origin;

      /** See Placement::Piece. */
      std::set<unsigned int> behind = {};

      Placement::Piece piece() const { return {species, where.location, formulas, origin, behind}; }
    };

    /** A Dirichlet condition with the owned nodes that it covers, and their rows in the block. */
    struct Side
    {
      unsigned int              species;
      Field                     value;
      std::vector<unsigned int> nodes;
      std::vector<unsigned int> rows;

      /** If the value is no given function of the place and the time. */
      std::optional<Term> dependent = {};
    };

    /** The formulas of its `term` are the species that it may read. */
    struct PlacedOwnTerm
    {
      const OwnTerm           &own;
      Term                     term;
      std::vector<OwnTermCell> cells;
    };

    Space(const Model     &model,
          const Motion    &motion,
          const NodalMesh &given,
          bool             lumped,
          bool             is_fitted,
          MPI_Comm         communicator,
          SolverContext   &solvers);

    MPI_Comm communicator() const { return layout.communicator(); }

    /** Where a species lives; and where its block does, which is more if a partition ties it. */
    const Subdomain &support(const unsigned int species) const { return *supports[species]; }
    const Subdomain &home_of_block(const unsigned int block) const { return *homes[block]; }

    unsigned int block_of(const unsigned int species) const { return model.species[species].block; }

    /** Fetches the ghosts of `u`, and fills in periodic nodes. */
    void spread(const Vector &u, NodalFields &fields) const;

    /** The time, and the scalars that `fields` holds. */
    Arguments uniform_variables(double time, const NodalFields &fields) const;

    /** The coordinates, and those species that `fields` holds. */
    NodalVariables variables(const Points &positions, const NodalFields &fields = {}) const;

    /** For each unknown of a subdomain, ghosts included, its number in the block of a species. */
    const std::vector<unsigned int> &rows_of(const Subdomain &where, unsigned int species) const;

    /** The entry of a species at an owned node of the mesh. */
    double &entry(Vector &v, unsigned int species, unsigned int node) const;

    /** Adds a multiple of values at the owned unknowns of `where` to a species' block of `dst`. */
    void add_rows(Vector          &dst,
                  unsigned int     species,
                  double           factor,
                  const Subdomain &where,
                  const double    *values) const;

    /** Adds factor A `values` in the same way. A belongs to `where`, and `values` has its ghosts.
     */
    void add_product(Vector             &dst,
                     unsigned int        species,
                     double              factor,
                     const Subdomain    &where,
                     const SparseMatrix &A,
                     const double       *values) const;

    /** Whether a matrix on this subdomain is one for the species' block as it is. */
    bool fills_block(const Subdomain &where, const unsigned int species) const
    {
      return &where == homes[block_of(species)];
    }

    /**
     * `assemble` adds to a matrix on `where`, for the equation of one species and the values of
     * another. This adds the result to `target`, which belongs to their blocks.
     */
    void add_matrix(SparseMatrix                              &target,
                    unsigned int                               species,
                    unsigned int                               other,
                    const Subdomain                           &where,
                    const std::function<void(SparseMatrix &)> &assemble) const;

    /** As Snapshot::locate_maximum(). */
    std::string locate_maximum(const Vector &v, const Points &positions) const;

    /** For formulas at points of faces. Unlike one point, its rule sees their products with the
     * shape functions. */
    std::unique_ptr<const Assembler> face_assembler(const Subdomain &faces) const
    {
      return faces.make_assembler(mesh, mesh.element.degree + 1 + model.radial_power / 2, lumped);
    }

    /** These make the subdomains that are new, so all processes must call them together. */
    const Subdomain  &subdomain_at(const Location &location) const;
    std::vector<Term> place(const std::vector<Placement::Piece> &pieces) const;

    /** Each PlacedOwnTerm::term. */
    std::vector<Term> reach_of_own_terms() const;

    /** Hold this to call the motion. Only formulas are known to bear several threads. */
    std::unique_lock<std::mutex> take_turn_with_motion() const;

    const Model    &model;
    const Motion   &motion;
    const bool      lumped;
    const bool      is_fitted;
    const LocalMesh mesh;
    const Placement placement;

  private:
    /** Pairs of a subdomain's slot and the same entry's slot in a block. */
    using SlotPairs = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

    mutable std::map<Location, Subdomain> subdomains;
    std::vector<const Subdomain *>        supports, homes;

    // These are filled on demand, by any thread. The numbers in their keys are blocks.
    mutable std::map<std::pair<const Subdomain *, unsigned int>, std::vector<unsigned int>>
      row_maps;
    mutable std::map<std::tuple<const Subdomain *, unsigned int, unsigned int>, SlotPairs>
                                 slot_maps;
    mutable std::recursive_mutex maps_mutex;

  public:
    const Subdomain &whole;

    /** As in Placement. The manufactured sources are those of add_manufactured_load(). */
    const std::vector<Term> sources, gradient_sources, coupled_fluxes, diffusions, initial_values,
      exact_solutions, manufactured, open_boundaries, storages;

    const std::vector<PlacedOwnTerm> own_terms;

    /** The pieces of each integral, and of each derived field. */
    const std::vector<std::vector<Term>> integrands, derived_fields;

    /** Where two Dirichlet conditions meet, the later one in this list wins. */
    const std::vector<Side> dirichlet;

    const BlockLayout  layout;
    const FoldDetector folds;
    const Vector       zero;

    /** If it suits the whole mesh. */
    std::optional<EdgeAssembler> edges;

    /** With a symmetry. It is set once the motion can be called. */
    std::optional<SymmetryAxis> axis;

  private:
    /** Fills `supports` and `homes`, and returns the whole mesh. */
    const Subdomain &place_species();

    std::vector<Side> place_dirichlet_values();

    std::vector<PlacedOwnTerm> place_own_terms(const NodalMesh &given) const;

    template <typename Item, typename Pieces>
    std::vector<std::vector<Term>> place_each(const std::vector<Item> &items,
                                              const Pieces            &pieces_of);

    BlockLayout make_layout(SolverContext &solvers) const;

    const SlotPairs &slots_of(const Subdomain &where,
                              unsigned int     species,
                              unsigned int     other) const;

    const bool         motion_is_formula = !motion.formulas().empty();
    mutable std::mutex motion_mutex;
  };
} // namespace tideline::finite_element

#endif
