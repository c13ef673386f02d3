#ifndef tideline_discretizations_finite_element_driven_configuration_h
#define tideline_discretizations_finite_element_driven_configuration_h

#include "discretizations/finite_element/driven/driven_system.h"

namespace tideline::finite_element
{
  /** All that follows from the time and the mesh's blocks of a state. All processes must call each
   * function together. */
  class DrivenSystem::Configuration
  {
  public:
    /** Throws a StepFailure if a cell is inverted, or a coefficient is bad. */
    Configuration(const DrivenSystem &system, double time, const Vector &y);

    /** Sets q and f of the whole system. `y` has these mesh blocks, and `f` may be null. */
    void evaluate(Vector &q, Vector *f, const Vector &y) const;

    /** Sets the Dirichlet values. */
    void constrain(Vector &y) const;

    /** What the laws ask of the velocity, less the velocity: at the skeleton's owned nodes, or
     * without one at all. */
    Points law_rows(const Scene &scene) const;

    /** These are computed when they are first needed. */
    const Skeleton::Shape     &shape() const;
    const BlockMatrix         &laplacian() const;
    const std::vector<double> &thickness() const;

    /** The length beside which errors of the positions count. */
    double length() const;

    /** Its speed, and its place. */
    std::pair<double, std::string> fastest_node() const;

    std::optional<unsigned int> vanished_zone() const;

    /** Where the boundary has crossed itself, unless it may. */
    std::optional<Place> self_contact() const;

    const DrivenSystem                              &system;
    const std::shared_ptr<const GeneralSystem::View> species;
    const Operators                                 &operators;

  private:
    /** At the points of the plain rule. */
    const std::vector<double> &volumes() const;

    mutable std::optional<Skeleton::Shape> known_shape;
    mutable std::shared_ptr<BlockMatrix>   known_laplacian;
    mutable std::vector<double>            known_thickness, known_volumes;
  };
} // namespace tideline::finite_element

#endif
