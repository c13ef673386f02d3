#ifndef tideline_studies_variation_h
#define tideline_studies_variation_h

#include <tideline/driver/simulation.h>

namespace tideline
{
  /** A definition or a key, with the values that a sweep gives it. */
  struct Variation
  {
    std::string              name;
    bool                     is_definition;
    std::vector<std::string> values;
  };

  /** Every combination of some variations' values. The last one varies fastest. */
  class Combinations
  {
  public:
    /** Reads each `name=values`, as given to `--vary`. Throws an InputError. */
    Combinations(const std::vector<std::string> &texts, const Simulation::Options &common);

    std::size_t size() const { return n_runs; }

    /** For each variation. */
    std::vector<std::string> values(std::size_t run) const;

    /** Such as `k = 2, Time/End = 1`. */
    std::string describe(std::size_t run) const;

    Simulation::Options applied_to(Simulation::Options options, std::size_t run) const;

    std::vector<Variation> variations;

  private:
    std::size_t n_runs = 1;
  };
} // namespace tideline

#endif
