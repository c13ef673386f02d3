#ifndef tideline_discretizations_evaluator_h
#define tideline_discretizations_evaluator_h

#include <tideline/algebra/system.h>
#include <tideline/base/points.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace tideline
{
  /** Figures of a solution. All processes hold the same. */
  struct Statistics
  {
    struct OfSpecies
    {
      double mass = 0;
      double min  = 0;
      double max  = 0;
    };

    double                 measure = 0;
    std::vector<OfSpecies> species;

    /** By column name. A fixed probe has no value while it is outside. */
    std::vector<std::pair<std::string, std::optional<double>>> probes;

    /** For each species that does not live in all cells: the measure of where it does. */
    std::map<unsigned int, double> measures = {};

    /** Those of Output/Quantities, the variables and the stored amounts, by name. */
    std::vector<std::pair<std::string, double>> quantities = {};
  };

  /** Figures of one species that cost too much to compute in every step. */
  struct Norms
  {
    double                l2_norm = 0;
    std::optional<double> l2_error;
    std::optional<double> max_error;

    /** Of finite elements: the L2 error in space, as that of interpolating the solution. */
    std::optional<double> estimated_error = {};
  };

  /** What output needs of this process's part of the mesh. */
  struct Grid
  {
    Points reference;

    /** For each node its number in the whole mesh, if this process owns it. */
    std::vector<std::optional<unsigned int>> numbers;

    /** This process's own cells, as VTK has them. */
    std::uint8_t              cell_type      = 0;
    unsigned int              nodes_per_cell = 0;
    std::vector<std::int32_t> cell_nodes;

    /** In the whole mesh. */
    std::size_t n_nodes = 0;
    std::size_t n_cells = 0;

    /** Where some species live, as cells or faces in the same form as those above. */
    struct Support
    {
      std::vector<unsigned int> species;
      bool                      is_on_faces    = false;
      std::uint8_t              cell_type      = 0;
      unsigned int              nodes_per_cell = 0;
      std::vector<std::int32_t> cell_nodes;
    };

    /** Of the species that do not live in all cells. */
    std::vector<Support> supports = {};

    /** If the run uses regions: for each cell the highest id of one that holds it, or -1. */
    std::optional<std::vector<std::int32_t>> cell_regions = {};

    /** How often the mesh has been replaced. All else may have changed with it. */
    unsigned int n_remeshings = 0;

    /** By id, for those regions that have a name. */
    std::map<std::int32_t, std::string> region_names = {};
  };

  /** A solution on the nodes of a Grid. Values are NaN where a species does not live. */
  struct NodalValues
  {
    Points                           positions;
    std::vector<std::vector<double>> species;
  };

  /**
   * A domain that covers only part of its Grid, as a mesh of its own: the nodes inside, which have
   * numbers, and then points of the front.
   */
  struct Cutout
  {
    Grid        grid;
    NodalValues values;

    /** Pairs of points, with the domain on their left. */
    std::vector<std::int32_t> front;
  };

  /** Arrays of equal length, each with its name. */
  using Columns = std::vector<std::pair<std::string, std::vector<double>>>;

  /** Turns states into figures and fields. All processes must call each function together. */
  class Evaluator
  {
  public:
    virtual ~Evaluator() = default;

    virtual Statistics statistics(const State &state) const = 0;

    /** For each species. */
    virtual std::vector<Norms> norms(const State &state) const = 0;

    virtual const Grid &grid() const = 0;

    virtual NodalValues nodal_values(const State &state) const = 0;

    /** Nothing if the domain is all of the grid. */
    virtual std::optional<Cutout> cutout(const State & /*state*/) const { return std::nullopt; }

    /** Those of Output/Fields, on the nodes of the grid. */
    virtual Columns derived_fields(const State & /*state*/) const { return {}; }

    /** Along Output/Profile: the distance, the coordinates, the species and the derived fields. */
    virtual Columns profile(const State & /*state*/) const { return {}; }
  };
} // namespace tideline

#endif
