#ifndef tideline_discretizations_finite_element_driven_ripples_h
#define tideline_discretizations_finite_element_driven_ripples_h

#include "discretizations/finite_element/driven/configuration.h"

namespace tideline::finite_element
{
  /**
   * How short ripples of the fronts behave. One with the wave number k decays at the rate
   * a k + b k^2 + c k^3 + d k^4: through the flux that its crests gather, through the curvature in
   * the speed, through the curvature in a Dirichlet value, and through the bending. All processes
   * must call each function together.
   */
  class Ripples
  {
  public:
    /** `species` are the blocks of the GeneralSystem. */
    Ripples(const DrivenSystem::Configuration &configuration, const Vector &species);

    /** The largest rate of growth where the cells resolve it; and that of the shortest ripples that
     * they hold. */
    double rate_of_resolved() const;
    double rate_of_shortest() const;

    /** At the points of the skeleton's `front_rule`. */
    std::vector<double> a, b, c, d, highest_wave_numbers;

  private:
    double growth(const std::size_t point, const double k) const
    {
      return -k * (a[point] + k * (b[point] + k * (c[point] + k * d[point])));
    }

    MPI_Comm communicator;
  };
} // namespace tideline::finite_element

#endif
