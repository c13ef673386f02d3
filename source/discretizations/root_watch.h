#ifndef tideline_discretizations_root_watch_h
#define tideline_discretizations_root_watch_h

#include <tideline/algebra/archive.h>

#include "model/model.h"

namespace tideline
{
  /** Notices when a formula takes a root of a species that is clearly negative. */
  class RootWatch
  {
  public:
    explicit RootWatch(const Model &model);

    /** Throws an InvalidTime if it does. */
    void check_initial(const State &state) const;

    /** It warns once. */
    std::vector<std::string> new_warnings(const State &state);

    void serialize(Archive &archive);

  private:
    /** `sizes` holds the largest value of each species so far, and is updated. */
    std::optional<std::string> find_fault(const State &state, std::vector<double> &sizes) const;

    const Model        &model;
    std::vector<double> largest_so_far;
    bool                has_warned = false;
  };
} // namespace tideline

#endif
