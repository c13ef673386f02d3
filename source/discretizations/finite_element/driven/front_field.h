#ifndef tideline_discretizations_finite_element_driven_front_field_h
#define tideline_discretizations_finite_element_driven_front_field_h

#include "discretizations/finite_element/driven/scalar_solver.h"
#include "discretizations/finite_element/terms/gradient_term.h"

namespace tideline::finite_element
{
  /**
   * The equation of one of the Placement's front fields.
   *
   * A normal derivative is what closes the balance of its species' rows on the front, which doubles
   * its order. The Skeleton gives the rows of the curvature and the bending. All processes must
   * call each function together.
   */
  class FrontField
  {
  public:
    FrontField(const Space &space, std::size_t number);

    /** Whether it is the curvature or the bending, and no normal derivative. */
    bool is_of_shape() const { return placed.sources.empty(); }
    bool is_curvature() const { return is_of_shape() && placed.name == "curvature"; }
    bool is_bending() const { return is_of_shape() && !is_curvature(); }

    /** Of a normal derivative: the sum of its terms at the owned unknowns. */
    std::vector<double> loads(const Scene &scene) const;

    /** Adds a multiple of the rows that its species has there, if they are part of the equation. */
    void add_rows_of(const Vector &v, double factor, double *rows) const;

    /** Holds the rows' derivative by the field as its mass; for the curvature, also the Laplacian.
     */
    std::unique_ptr<ScalarSolver> make_solver(const Scene &scene) const;

    /** Its values as the cells give them. */
    std::vector<double> guess(const Scene &scene) const;

    const Space                 &space;
    const std::size_t            number;
    const Placement::FrontField &placed;
    const Space::Term            term;

  private:
    const std::unique_ptr<const Assembler> rule;
    const PointValues                      coefficient;
    const SubdomainLayout                  layout;
    const std::vector<Space::Term>         sources, fluxes;

    /** Each with the pairs of its rows and ours. */
    std::deque<GradientTerm>                                        terms;
    std::vector<std::vector<std::pair<unsigned int, unsigned int>>> shared_rows;
  };
} // namespace tideline::finite_element

#endif
