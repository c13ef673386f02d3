#ifndef tideline_model_term_h
#define tideline_model_term_h

#include <tideline/meshes/mesh.h>

#include <memory>
#include <optional>

namespace tideline
{
  /**
   * The family of plugins that Equation/Terms chooses from. Each adds an integral over cells or
   * faces to the right-hand side of one species. Most terms derive from CellTerm or FaceTerm in
   * interop/terms.h, which do the work of this class with FEValues.
   */
  class Term
  {
  public:
    struct Context
    {
      unsigned int dimension;
      unsigned int space_dimension;
    };

    /** What a term adds to, and where. */
    struct Target
    {
      // NOLINTBEGIN(google-explicit-constructor): a species' name alone is a target
      Target(const char *species)
        : species(species)
      {}

      Target(std::string species, std::string places = "all", const bool is_linear = false)
        : species(std::move(species))
        , places(std::move(places))
        , is_linear(is_linear)
      {}
      // NOLINTEND(google-explicit-constructor)

      std::string species;

      /** The regions, or of a term on faces the boundaries, as a parameter file lists them. */
      std::string places = "all";

      /** It is linear in the species, up to a given part. More integrators then serve it. */
      bool is_linear = false;
    };

    /** One cell at one time. Its nodes are those of FE_Q or FE_SimplexP, in their order. */
    struct Cell
    {
      double time = 0;

      /** For a term on faces: the face's number in the cell, and the id of its boundary or -1. */
      unsigned int face        = 0;
      int          boundary_id = -1;

      /** The highest id of a region that holds it, or -1. */
      int region_id = -1;

      /** Of the nodes: where they are now, and in the given mesh. */
      std::vector<Place> positions;
      std::vector<Place> reference;

      /** A species at the nodes. Throws an InputError unless it lives wherever the term acts. */
      std::function<const std::vector<double> &(const std::string &)> values;
    };

    /** Integrates the term on one cell after the other. */
    class Worker
    {
    public:
      virtual ~Worker() = default;

      /** Moves to a cell, which lives until the next call. Its values may change meanwhile. */
      virtual void reinit(const Cell &cell) = 0;

      /** Sets the integral of the term against each shape function. */
      virtual void integrate(std::vector<double> &rows) = 0;

      /**
       * Sets their derivatives by the nodal values of the term's own species, row by row. If it
       * returns false, differences take their place.
       */
      virtual bool differentiate(std::vector<double> & /*entries*/) { return false; }
    };

    Term(Target target, const bool is_on_faces, const Context &dimensions)
      : target(std::move(target))
      , is_on_faces(is_on_faces)
      , dimensions(dimensions)
    {}

    virtual ~Term() = default;

    /** Only one of a term's workers is called at a time. */
    virtual std::unique_ptr<Worker> make_worker(CellShape shape, unsigned int degree) const = 0;

    const Target target;
    const bool   is_on_faces;

    /** Those for which it is written. */
    const Context dimensions;
  };
} // namespace tideline

#endif
