#ifndef tideline_data_registration_h
#define tideline_data_registration_h

#include "data/polyline.h"
#include "data/warp.h"

namespace tideline::data
{
  /** Carries the plane along so that one closed curve passes through others, by small warps. Points
   * need not correspond. */
  class OutlineTracker
  {
  public:
    /** The warps that follow each other within one stretch of time. */
    using Stage = std::vector<Warp>;

    OutlineTracker(const Polyline &first, unsigned int resolution);

    /** Adds stages that lead to the next outline in equal steps. Returns how far they miss it,
     * beside its size. */
    double advance_to(const Polyline &outline);

    std::vector<Stage> stages;

  private:
    /** Adds a warp that takes the curve this part of the way. */
    void pull(const Polyline &target, double part);

    /** Spreads the markers evenly again. They stay material points of the first outline. */
    void spread_markers();

    const Polyline     first;
    const unsigned int resolution;

    /** For each marker its place, and its length along the first outline. */
    Polyline            markers;
    std::vector<double> lengths;

    /** That of each point of the first outline. */
    std::vector<double> first_lengths;
  };
} // namespace tideline::data

#endif
