#ifndef tideline_interop_solution_h
#define tideline_interop_solution_h

#include <tideline/driver/simulation.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/vector.h>

namespace tideline
{
  /**
   * A copy of one species at one time, for DataOut and VectorTools. Its triangulation holds the
   * moved cells on which the species lives, so `dim` is one less for a species on a boundary. Their
   * material ids are those of their regions, and the boundary ids are the mesh's.
   *
   * All processes construct it together, and each gets the whole. It throws a RunError unless the
   * run has finite elements of these dimensions.
   */
  template <int dim, int spacedim = dim>
  class Solution
  {
  public:
    /** At the end of a run. */
    Solution(const Simulation &simulation, const std::string &species);

    /** In an Observer. */
    Solution(const Run &run, const State &state, const std::string &species);

    Solution(Solution &&other) noexcept;
    ~Solution();

    /** It has FE_Q or FE_SimplexP. */
    const dealii::DoFHandler<dim, spacedim> &dof_handler() const;

    const dealii::Vector<double> &vector() const;

    /** It curves the cells as the run did. */
    const dealii::Mapping<dim, spacedim> &mapping() const;

  private:
    struct Implementation;

    std::unique_ptr<Implementation> implementation;
  };
} // namespace tideline

#endif
