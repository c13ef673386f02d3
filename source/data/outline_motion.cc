#include <tideline/parameters/registry.h>

#include "data/outline.h"
#include "data/registration.h"
#include "formula/data_function.h"
#include "meshes/nodal_mesh.h"
#include "motions/frame_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>

namespace tideline::data
{
  namespace
  {
    /** A flat domain passes through outlines, and the plane inside it bends least. */
    class OutlineMotion : public Motion, public StartsFromOutline
    {
    public:
      OutlineMotion(const Section &section, const Context &context)
        : Motion(context)
        , frames(section,
                 context,
                 "These CSV files of x and y, or these masks, each give one closed curve. They are "
                 "separated by ';'.")
        , segmenter(section, 2)
        , resolution(section.integer(
            "Resolution",
            30,
            "The motion follows details down to the domain's width divided by this number.",
            4,
            150))
        , resolution_origin(section.origin("Resolution"))
      {}

      const Polyline &first_outline() const override
      {
        const std::lock_guard lock(mutex);
        plan();
        return first;
      }

      void move(const double time, const Points &reference, Points &positions) const override
      {
        blend(time, reference, positions, [](const double part, double /*length*/) {
          return std::pair(1 - part, part);
        });
      }

      void velocity(const double time, const Points &reference, Points &velocities) const override
      {
        blend(time, reference, velocities, [](double /*part*/, const double length) {
          return std::pair(-1 / length, 1 / length);
        });
      }

      std::vector<Formula> driving_formulas() const override
      {
        const std::lock_guard lock(mutex);
        plan();
        return switches_at(times);
      }

    private:
      /** The part of an outline's width by which the motion may miss it. */
      static constexpr double max_miss = 0.02;

      /** Some points at the start and at the end of a stage. */
      struct Passage
      {
        std::uint64_t digest;
        std::size_t   stage;
        Points        from, to;
      };

      void plan() const
      {
        if (!times.empty())
          return;
        if (context.space_dimension != 2)
          throw InputError(frames.files_origin, "outlines move a flat domain; set Dimension = 2");
        frames.check();
        first = read_outline(frames.files[0], segmenter, frames.files_origin);
        OutlineTracker      tracker(first, resolution);
        std::vector<double> ends = {frames.times[0]};
        for (std::size_t k = 1; k < frames.files.size(); ++k)
          {
            if (const double miss =
                  tracker.advance_to(read_outline(frames.files[k], segmenter, frames.files_origin));
                !(miss < max_miss))
              throw InputError(resolution_origin,
                               fmt::format("the motion misses the outline in '{}' by {:.0f}% of "
                                           "its width; raise this key, or add outlines in between",
                                           frames.files[k].string(),
                                           100 * miss));
            for (std::size_t n_left = tracker.stages.size() + 1 - ends.size(); n_left > 0; --n_left)
              ends.push_back(frames.times[k] -
                             (frames.times[k] - ends.back()) * double(n_left - 1) / double(n_left));
          }
        stages = std::move(tracker.stages);
        times  = ends;
      }

      Points after(const OutlineTracker::Stage &stage, Points points) const
      {
        for (std::size_t i = 0; i < points.size(); ++i)
          for (const Warp &warp : stage)
            {
              const Place moved = warp(place_of(points, i));
              points[0][i]      = moved[0];
              points[1][i]      = moved[1];
            }
        return points;
      }

      /** Each position takes all earlier warps, so the last few sets of points are kept. */
      const Passage &passage(const Points &reference, const std::size_t stage) const
      {
        const std::uint64_t digest =
          digest_of(reference[1], reference.size(), digest_of(reference[0], reference.size()));
        auto known = std::find_if(passages.begin(), passages.end(), [&](const Passage &one) {
          return one.digest == digest && one.stage == stage;
        });
        if (known != passages.end())
          {
            passages.splice(passages.begin(), passages, known);
            return *known;
          }
        known       = std::find_if(passages.begin(), passages.end(), [&](const Passage &one) {
          return one.digest == digest && one.stage < stage;
        });
        Points from = known != passages.end() ? known->to : reference;
        for (std::size_t k = known != passages.end() ? known->stage + 1 : 0; k < stage; ++k)
          from = after(stages[k], std::move(from));
        if (passages.size() == 8)
          passages.pop_back();
        return passages.emplace_front(Passage{digest, stage, from, after(stages[stage], from)});
      }

      /** `weigh` gets the part of the stage that has passed and its length, and gives the weights
       * of its ends. */
      template <typename Weigh>
      void blend(const double  time,
                 const Points &reference,
                 Points       &result,
                 const Weigh  &weigh) const
      {
        const std::lock_guard lock(mutex);
        plan();
        const std::size_t stage =
          std::lower_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
        const double length = times[stage + 1] - times[stage];
        const auto [a, b]   = weigh((time - times[stage]) / length, length);
        const Passage &own  = passage(reference, stage);
        for (unsigned int axis = 0; axis < 2; ++axis)
          for (std::size_t i = 0; i < reference.size(); ++i)
            result[axis][i] = a * own.from[axis][i] + b * own.to[axis][i];
      }

      const FrameTimes   frames;
      const Segmenter    segmenter;
      const unsigned int resolution;
      const Origin       resolution_origin;

      // Every plugin is made, also to list its keys, so the files are read at the first use.
      mutable std::mutex                         mutex;
      mutable Polyline                           first;
      mutable std::vector<OutlineTracker::Stage> stages;
      mutable std::vector<double>                times;
      mutable std::list<Passage>                 passages;
    };

    const Registration<Motion, OutlineMotion> outline_motion(
      "outlines",
      "The domain passes through closed curves or masks, whose points need not match.");
  } // namespace
} // namespace tideline::data
