#include <tideline/parameters/registry.h>

#include "algebra/kernels.h"
#include "interpolation/spline.h"
#include "meshes/files/mesh_file.h"
#include "motions/frame_times.h"
#include "motions/mesh_motion.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

namespace tideline
{
  namespace
  {
    /** The cells, whatever their order and that of their corners. */
    std::vector<Corners> connectivity(const CoarseMesh &mesh)
    {
      std::vector<Corners> cells = mesh.cells;
      for (Corners &cell : cells)
        std::sort(cell.begin(), cell.end());
      std::sort(cells.begin(), cells.end());
      return cells;
    }

    /** Each node follows a piecewise cubic through its places in some mesh files. */
    class Frames : public MeshMotion, private FrameTimes
    {
    public:
      Frames(const Section &section, const Context &context)
        : MeshMotion(context)
        , FrameTimes(section,
                     context,
                     "These Gmsh files, separated by ';', hold the given mesh at several "
                     "times, with the same nodes and cells.")
        , is_monotone(
            section.choice(
              "Interpolation",
              "spline",
              {"spline", "monotone"},
              "This chooses how nodes move between the files. A spline is smoother, while monotone "
              "keeps each coordinate between those of neighbouring files.") == "monotone")
        , interpolation_origin(section.origin("Interpolation"))
      {}

      void attach(const NodalMesh &mesh, const LocalMesh &local) override
      {
        const std::vector<unsigned int> &nodes = local.given_nodes;
        check();
        spline.emplace(times);
        const std::vector<Corners> cells = connectivity(mesh.coarse);
        for (const std::filesystem::path &file : files)
          {
            const CoarseMesh frame =
              read_mesh(file, mesh.element.dimension, context.space_dimension, files_origin);
            if (mesh.coarse.curve || connectivity(frame) != cells)
              throw InputError(files_origin,
                               fmt::format("'{}' does not have the cells of the given mesh; "
                                           "use one frame as Mesh/file/Path, and change only "
                                           "the positions of nodes",
                                           file.string()));
            displacements.push_back(mesh.displacements_to(frame).select(nodes));
          }
        if (is_monotone)
          find_velocities();
      }

      std::pair<std::string, bool> doubt() const override
      {
        return {
          interpolation_origin.annotate(
            "the spline swings far beyond the frames; set this key to monotone, or add frames"),
          !is_monotone && rings()};
      }

      void move(const double time, const Points &reference, Points &positions) const override
      {
        blend(time, false, reference, positions);
      }

      /** A step must not pass over a frame: a brief change may lie there. */
      std::vector<Formula> driving_formulas() const override { return switches_at(times); }

      void velocity(const double time, const Points &reference, Points &velocities) const override
      {
        blend(time, true, reference, velocities);
      }

    private:
      void find_velocities()
      {
        frame_velocities       = displacements;
        const std::size_t last = times.size() - 1;
        for (std::size_t frame = 0; frame <= last; ++frame)
          for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
            for (std::size_t node = 0; node < displacements[0].size(); ++node)
              {
                const auto length = [&](const std::size_t i) { return times[i + 1] - times[i]; };
                const auto secant = [&](const std::size_t i) {
                  return (displacements[i + 1][axis][node] - displacements[i][axis][node]) /
                         length(i);
                };
                const std::size_t left  = frame > 0 ? frame - 1 : 0,
                                  right = std::min(frame, last - 1);
                frame_velocities[frame][axis][node] =
                  monotone_slope(length(left), secant(left), length(right), secant(right));
              }
      }

      /**
       * Whether a coordinate leaves the range of its frames by more than a fifth of the largest
       * such range.
       */
      bool rings() const
      {
        std::vector<Points> halfway(times.size() - 1, displacements[0]);
        const Points        zero(context.space_dimension, displacements[0].size());
        for (std::size_t i = 0; i < halfway.size(); ++i)
          blend((times[i] + times[i + 1]) / 2, false, zero, halfway[i]);

        double range = 0, excess = 0;
        for (unsigned int axis = 0; axis < context.space_dimension; ++axis)
          for (std::size_t node = 0; node < zero.size(); ++node)
            {
              const auto [low, high] = std::minmax_element(
                displacements.begin(), displacements.end(), [&](const Points &a, const Points &b) {
                  return a[axis][node] < b[axis][node];
                });
              range = std::max(range, (*high)[axis][node] - (*low)[axis][node]);
              for (const Points &between : halfway)
                excess = std::max({excess,
                                   between[axis][node] - (*high)[axis][node],
                                   (*low)[axis][node] - between[axis][node]});
            }
        return range > 0 && excess > range / 5;
      }

      /** Sets the positions at a time, or their derivative. */
      void blend(const double  time,
                 const bool    derivative,
                 const Points &reference,
                 Points       &result) const
      {
        std::vector<std::pair<double, const Points *>> parts = {{derivative ? 0 : 1, &reference}};
        if (is_monotone)
          {
            const std::size_t i =
              std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
            const double                length = times[i + 1] - times[i];
            const std::array<double, 4> weights =
              hermite_weights((time - times[i]) / length, length, derivative);
            for (const std::size_t end : {0, 1})
              parts.insert(parts.end(),
                           {{weights[2 * end], &displacements[i + end]},
                            {weights[2 * end + 1], &frame_velocities[i + end]}});
          }
        else
          {
            // A frame's weight falls fourfold with each frame in between.
            const std::vector<double> weights = spline->weights(time, derivative);
            for (std::size_t frame = 0; frame < weights.size(); ++frame)
              if (std::abs(weights[frame]) > 1e-30)
                parts.emplace_back(weights[frame], &displacements[frame]);
          }

        for (unsigned int axis = 0; axis < reference.dimension(); ++axis)
          {
            std::vector<kernels::Term> terms(parts.size());
            std::transform(parts.begin(), parts.end(), terms.begin(), [&](const auto &part) {
              return kernels::Term{part.first, (*part.second)[axis]};
            });
            kernels::combine(reference.size(), terms.data(), terms.size(), result[axis]);
          }
      }

      const bool                 is_monotone;
      const Origin               interpolation_origin;
      std::optional<CubicSpline> spline;
      std::vector<Points>        displacements;
      std::vector<Points>        frame_velocities;
    };

    const Registration<Motion, Frames> frames(
      "frames",
      "A smooth path through mesh files that differ only in their "
      "nodes' positions.");
  } // namespace
} // namespace tideline
