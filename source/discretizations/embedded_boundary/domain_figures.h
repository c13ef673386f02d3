#ifndef tideline_discretizations_embedded_boundary_domain_figures_h
#define tideline_discretizations_embedded_boundary_domain_figures_h

#include <tideline/discretizations/evaluator.h>

#include "discretizations/embedded_boundary/domain_system.h"
#include "discretizations/probe_points.h"

namespace tideline::embedded_boundary
{
  /**
   * What output shows of a domain. A species is bilinear on whole cells, and linear on the
   * triangles of cut ones, so integrals are of second order.
   */
  class DomainFigures : public Evaluator
  {
  public:
    DomainFigures(const GridModel &model, const ProbePoints &probes);

    Statistics statistics(const State &state) const override;

    std::vector<Norms> norms(const State &state) const override;

    const Grid &grid() const override { return box; }

    NodalValues nodal_values(const State &state) const override;

    std::optional<Cutout> cutout(const State &state) const override;

  private:
    class Solution;

    /** Points count the grid's nodes, and then the front's vertices. */
    using Triangle = std::array<unsigned int, 3>;

    /** Of one domain: what its points add to an integral, beyond the unknowns' own weights. */
    struct Rim
    {
      std::shared_ptr<const Domain>                domain;
      std::vector<std::pair<unsigned int, double>> weights;
      double                                       measure = 0;
    };

    const Rim &rim_of(const State &state) const;

    std::vector<Triangle> triangles_of(const Front::Piece &piece) const;

    Point place_of(const Domain &domain, unsigned int point) const;

    /** The points and their shares in the value at a place; none outside the domain. */
    std::vector<std::pair<unsigned int, double>> interpolation(const Domain &domain,
                                                               const Point  &place) const;

    const GridModel     &model;
    const CartesianGrid &cells;
    const ProbePoints   &probes;
    Grid                 box;
    mutable Rim          rim;
  };
} // namespace tideline::embedded_boundary

#endif
