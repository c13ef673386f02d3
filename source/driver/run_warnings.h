#ifndef tideline_driver_run_warnings_h
#define tideline_driver_run_warnings_h

#include "discretizations/bounds_watch.h"
#include "driver/problem.h"

namespace tideline
{
  /** Gathers from all parts of a run the reasons not to trust it. A reason may come more than once.
   */
  class RunWarnings
  {
  public:
    /** Call it once the problem is set up. */
    explicit RunWarnings(const Problem &problem);

    /** Call it before the first step, and after each one. */
    std::vector<std::string> after_step(const Stepper &stepper, const Statistics &statistics);

    /** Those that only the whole run can tell. The norms of its last state may be missing. */
    std::vector<std::string> at_end(const std::vector<Norms> &norms) const;

    void serialize(Archive &archive);

  private:
    /** Of an absolute tolerance that is too large for the initial values. */
    std::vector<std::string> check_absolute_tolerance(const Statistics &initial) const;

    /** Makes the watch that holds cells anew, if the mesh has been replaced. */
    void follow_mesh();

    const Problem                 &problem;
    std::optional<ResolutionWatch> resolution;
    unsigned int                   n_remeshings = 0;
    BoundsWatch                    bounds;
    std::set<std::string>          told_fields;

    /** A warning has named a fault of the mesh or the method, which explains a solution outside its
     * bounds. */
    bool has_found_cause = false;
  };
} // namespace tideline

#endif
