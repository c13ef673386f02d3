#ifndef tideline_discretizations_embedded_boundary_front_fits_h
#define tideline_discretizations_embedded_boundary_front_fits_h

#include "discretizations/embedded_boundary/domain.h"

namespace tideline::embedded_boundary
{
  /**
   * At each vertex of a front, the cubic through the boundary value that best fits a species on the
   * inside. It gives the normal derivative, and the values of nodes that the front uncovers.
   */
  class FrontFits
  {
  public:
    /** Of 1, x, y, x^2, x y, y^2, x^3, ..., in cells from the vertex. */
    using Polynomial = std::array<double, 10>;

    explicit FrontFits(const Domain &domain);

    /** From the values at all nodes of the grid, and at the domain's boundary points. */
    std::vector<Polynomial> fit(const double *u, const std::vector<double> &boundary_values) const;

    /** Of the fit that is nearest to the foot. */
    double value(const std::vector<Polynomial> &fits,
                 const Front::Foot             &foot,
                 const Point                   &at) const;

    std::vector<double> normal_derivatives(const std::vector<Polynomial> &fits) const;

  private:
    /** An unknown, and its weight in each coefficient but the first. */
    struct Sample
    {
      unsigned int          node;
      std::array<double, 9> weights;
    };

    Polynomial monomials(const Point &offset) const;

    void add_samples(const Front::Vertex &vertex);

    const Domain &domain;

    /** Those of each vertex, one after the other. */
    std::vector<Sample>      samples;
    std::vector<std::size_t> starts = {0};
  };
} // namespace tideline::embedded_boundary

#endif
