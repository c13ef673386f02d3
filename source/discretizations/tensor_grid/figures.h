#ifndef tideline_discretizations_tensor_grid_figures_h
#define tideline_discretizations_tensor_grid_figures_h

#include <tideline/discretizations/evaluator.h>

#include "discretizations/probe_points.h"
#include "discretizations/tensor_grid/box_grid.h"

namespace tideline::tensor_grid
{
  /** What output shows of a grid. Its nodes include the copies at the ends of periodic axes. */
  class Figures : public Evaluator
  {
  public:
    /** Throws an InputError if a probe that rides with the grid is not in it. */
    Figures(const BoxGrid &box, const ProbePoints &probes);

    Statistics statistics(const State &state) const override;

    std::vector<Norms> norms(const State &state) const override;

    const Grid &grid() const override { return shown; }

    NodalValues nodal_values(const State &state) const override;

    /** For each of the BoxGrid's nodes, its number among those shown. */
    std::vector<unsigned int> numbers;

  private:
    bool holds(const std::vector<double> &point) const;

    void add_probe(Statistics                &statistics,
                   const std::string         &name,
                   const std::vector<double> &point,
                   const Vector              &u) const;

    const BoxGrid     &box;
    const ProbePoints &probes;
    Grid               shown;

    /** For each node shown, the BoxGrid's node that holds its value. */
    std::vector<unsigned int> holders;

    /** For each species, the weights of its integrals over the given box. */
    std::vector<std::vector<double>> quadratures;
  };
} // namespace tideline::tensor_grid

#endif
