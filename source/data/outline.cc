#include "data/outline.h"

#include <tideline/parameters/registry.h>

#include "base/csv.h"
#include "data/borders.h"
#include "data/meshing.h"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/point_xy.hpp>
#include <boost/geometry/geometries/ring.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    Polyline outline_of_mask(const std::filesystem::path &path,
                             const Segmenter             &segmenter,
                             const Origin                &origin)
    {
      Segmentation all = segmenter.read(path, origin);
      for (int &label : all.labels)
        label = std::min(label, 0);
      const std::vector<Polyline> lines =
        trace_borders(all, segmenter.frame, 2 * segmenter.frame.pixel_size.norm());
      if (lines.size() != 1)
        throw InputError(
          origin,
          fmt::format("'{}' has {} borders instead of one outline; remove specks, fill holes, and "
                      "leave a margin of Background around the shape",
                      path.string(),
                      lines.size()));
      return lines[0];
    }

    bool crosses_itself(const Polyline &outline)
    {
      const double length = length_of(outline);
      boost::geometry::model::ring<boost::geometry::model::d2::point_xy<double>> ring;
      for (const Place &point : outline)
        ring.emplace_back((point[0] - outline[0][0]) / length, (point[1] - outline[0][1]) / length);
      return boost::geometry::intersects(ring);
    }

    /** The lower and the upper corner. */
    std::array<Place, 2> bounds_of(const std::vector<Place> &points)
    {
      std::array<Place, 2> bounds = {points[0], points[0]};
      for (const Place &point : points)
        for (unsigned int axis = 0; axis < 3; ++axis)
          std::tie(bounds[0][axis], bounds[1][axis]) = std::pair(
            std::min(bounds[0][axis], point[axis]), std::max(bounds[1][axis], point[axis]));
      return bounds;
    }

    class OutlineMesh : public Mesh
    {
    public:
      OutlineMesh(const Section &section, const Context &context)
        : context(context)
        , origin(section.origin("Path"))
        , path(section.path("Path",
                            "This CSV file of x and y, or this mask, gives the outline. By default "
                            "it is the first one of the motion."))
        , segmenter(section, 2)
        , cell_size(section)
      {}

      CoarseMesh create() const override { return fill(nullptr); }

      CoarseMesh fill(const StartsFromOutline *motion) const
      {
        if (context.dimension != 2)
          throw InputError(context.origin, "an outline bounds a flat domain; set Dimension = 2");
        if (path.empty() && motion == nullptr)
          throw InputError(origin, "is empty; name a file, or set Motion/Type = outlines");
        const Polyline given =
          path.empty() ? motion->first_outline() : read_outline(path, segmenter, origin);
        const double size = cell_size.for_measure(area_of(given), 2);
        Polyline     line = coarsened(given, size, 0.02 * size);
        set_area(line, area_of(given));
        CoarseMesh mesh = mesh_between(
          {line}, [](const Place &) { return 1; }, size);
        mesh.regions.clear();
        return mesh;
      }

    private:
      const Context               context;
      const Origin                origin;
      const std::filesystem::path path;
      const Segmenter             segmenter;
      const CellSize              cell_size;
    };

    const Registration<Mesh, OutlineMesh> outline_mesh("outline", "The mesh fills a closed curve.");
  } // namespace

  Polyline read_outline(const std::filesystem::path &path,
                        const Segmenter             &segmenter,
                        const Origin                &origin)
  {
    Polyline outline;
    if (is_image(path))
      outline = outline_of_mask(path, segmenter, origin);
    else
      {
        for (const Csv::Row &row : Csv::read(path, origin, 2).rows_named({"x", "y"}))
          outline.push_back(segmenter.frame.place(to_place(row)));
        const double rounding = 1e-9 * length_of(outline);
        outline.push_back(outline[0]);
        outline.erase(
          std::unique(outline.begin(),
                      outline.end(),
                      [&](const Place &a, const Place &b) { return (a - b).norm() <= rounding; }),
          outline.end());
        outline.back() = outline[0];
      }
    if (outline.size() < 4 ||
        !(std::abs(area_of(outline)) > 1e-6 * std::pow(length_of(outline), 2)) ||
        crosses_itself(outline))
      throw InputError(origin,
                       fmt::format("the outline in '{}' encloses nothing, or crosses itself; list "
                                   "its points in their order along the curve",
                                   path.string()));
    if (area_of(outline) < 0)
      std::reverse(outline.begin(), outline.end());
    return outline;
  }

  CoarseMesh create_for(const Mesh              &plugin,
                        const StartsFromOutline *motion,
                        const Origin            &motion_origin)
  {
    const auto *const filler = dynamic_cast<const OutlineMesh *>(&plugin);
    CoarseMesh        mesh   = filler != nullptr ? filler->fill(motion) : plugin.create();
    if (motion == nullptr || mesh.vertices.empty())
      return mesh;

    const auto [low, high]         = bounds_of(motion->first_outline());
    const auto [own_low, own_high] = bounds_of(mesh.vertices);
    if (std::max((low - own_low).norm(), (high - own_high).norm()) > 0.03 * (high - low).norm())
      throw InputError(
        motion_origin,
        fmt::format("the first outline reaches from ({:.4g}, {:.4g}) to ({:.4g}, {:.4g}), but the "
                    "mesh from ({:.4g}, {:.4g}) to ({:.4g}, {:.4g}); "
                    "set Mesh/Type = outline, or give both the same Pixel size",
                    low[0],
                    low[1],
                    high[0],
                    high[1],
                    own_low[0],
                    own_low[1],
                    own_high[0],
                    own_high[1]));
    return mesh;
  }
} // namespace tideline::data
