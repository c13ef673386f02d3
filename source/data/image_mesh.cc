#include <tideline/parameters/registry.h>

#include "base/scramble.h"
#include "base/text.h"
#include "data/borders.h"
#include "data/meshing.h"
#include "meshes/boundary_list.h"

#include <fmt/format.h>

#include <numeric>

namespace tideline::data
{
  namespace
  {
    /** Segments between neighbouring pixels of different labels: in each block of pixels, one for
     * each pair of labels. */
    std::vector<std::array<LabelledSimplices::Vertex, 2>> find_seeds(const Segmentation &all,
                                                                     const Place        &pixel_size)
    {
      constexpr long                                        block = 6;
      std::set<std::array<long, 5>>                         seen;
      std::vector<std::array<LabelledSimplices::Vertex, 2>> seeds;
      Image::Index                                          pixel = {};
      for (pixel[2] = 0; pixel[2] < all.image.size[2]; ++pixel[2])
        for (pixel[1] = 0; pixel[1] < all.image.size[1]; ++pixel[1])
          for (pixel[0] = 0; pixel[0] < all.image.size[0]; ++pixel[0])
            for (int way = 0, own = all.at(pixel); own >= 0 && way < 6; ++way)
              {
                Image::Index beside = pixel;
                beside[way / 2] += way % 2 == 0 ? -1 : 1;
                if (const int other = all.at(beside);
                    other < own &&
                    seen.insert({pixel[0] / block, pixel[1] / block, pixel[2] / block, own, other})
                      .second)
                  {
                    // Seeds that lay on a lattice would make flat cells.
                    Place from(
                      {double(pixel[0]) + 0.5, double(pixel[1]) + 0.5, double(pixel[2]) + 0.5}),
                      step;
                    for (unsigned int axis = 0; axis < 3; ++axis)
                      from[axis] += 0.4 * (uniform_random(3 * seeds.size() + axis) - 0.5);
                    step[way / 2] = way % 2 == 0 ? -1 : 1;
                    seeds.push_back({to_vertex(schur_product(from - step / 2, pixel_size)),
                                     to_vertex(schur_product(from + 1.5 * step, pixel_size))});
                  }
              }
      return seeds;
    }

    double measure_of(const CoarseMesh &mesh, const Corners &cell)
    {
      const auto edge = [&](const std::size_t k) {
        return mesh.vertices[cell[k]] - mesh.vertices[cell[0]];
      };
      const Place normal = cross_product_3d(edge(1), edge(2));
      return cell.size() == 3 ? normal.norm() / 2 : std::abs(normal * edge(3)) / 6;
    }

    class ImageMesh : public Mesh
    {
    public:
      ImageMesh(const Section &section, const Context &context)
        : context(context)
        , origin(section.origin("Path"))
        , path(section.path("Path",
                            "The mask or the label image is in this PNG or TIFF file. A solid "
                            "needs a stack in one TIFF file."))
        , segmenter(section, context.dimension)
        , cell_size(section)
      {
        for (const auto &[list, text] :
             read_boundary_entries(section,
                                   "Names",
                                   "These name the regions, as in 'nucleus: 2; cytoplasm: 1'. A "
                                   "region's id is its label.",
                                   "name: label', such as 'nucleus: 2"))
          if (const double label = section.parse("Names", text, {}).constant().value_or(-1);
              list.names.size() == 1 && label >= 0 && label <= 0x1p24 && label == std::floor(label))
            names[int(label)] = list.names[0];
          else
            section.reject("Names",
                           quote(text) + " needs one name, and a whole number as its label");
        names_origin = section.origin("Names");
      }

      CoarseMesh create() const override
      {
        if (path.empty())
          throw InputError(origin, "is empty; name an image");
        const Segmentation all        = segmenter.read(path, origin);
        const Place       &pixel_size = segmenter.frame.pixel_size;
        const double       of_pixel   = std::accumulate(
          &pixel_size[0], &pixel_size[0] + context.dimension, 1., std::multiplies<>());
        std::map<int, double> measures;
        double                total = 0;
        for (const int label : all.labels)
          if (label >= 0)
            {
              measures[label] += of_pixel;
              total += of_pixel;
            }
        for (const auto &[label, name] : names)
          if (measures.count(label) == 0)
            throw InputError(
              names_origin,
              fmt::format(
                "no pixel of the domain has the label {} of {}; correct it", label, quote(name)));

        const double size = cell_size.for_measure(total, context.dimension);
        CoarseMesh mesh = context.dimension == 2 ? mesh_picture(all, size) : mesh_stack(all, size);
        if (mesh.cells.empty())
          throw InputError(origin,
                           "the labels are too thin to be meshed; use an image with more pixels");
        mesh.origin       = origin;
        mesh.region_names = names;
        name_sides(mesh, all.image);
        compare(mesh, measures);
        return mesh;
      }

    private:
      CoarseMesh mesh_picture(const Segmentation &all, const double size) const
      {
        const ImageFrame &frame = segmenter.frame;
        return mesh_between(
          trace_borders(all, frame, size),
          [&](const Place &place) {
            const auto index = [&](const unsigned int axis) {
              return long(
                std::floor((place[axis] - frame.lower_corner[axis]) / frame.pixel_size[axis]));
            };
            return std::max(all.at({index(0), index(1), 0}), Segmentation::background);
          },
          size);
      }

      CoarseMesh mesh_stack(const Segmentation &all, const double size) const
      {
        // CGAL gets lengths in units of the narrowest side of a pixel.
        const ImageFrame &frame = segmenter.frame;
        const double      unit =
          std::min({frame.pixel_size[0], frame.pixel_size[1], frame.pixel_size[2]});
        const Place sides = frame.pixel_size / unit, extent({double(all.image.size[0]),
                                                             double(all.image.size[1]),
                                                             double(all.image.size[2])});
        CoarseMesh  mesh  = to_mesh(mesh_labelled_box(
          to_vertex(schur_product(extent, sides)),
          [&](const LabelledSimplices::Vertex &at) {
            return all.smoothed_at(Place({at[0] / sides[0], at[1] / sides[1], at[2] / sides[2]}));
          },
          find_seeds(all, sides),
          size / unit,
          std::max(0.12, 0.03 * size / unit)));
        for (Place &vertex : mesh.vertices)
          vertex = frame.lower_corner + unit * vertex;
        return mesh;
      }

      /** Faces on the image's own sides get the ids from 1. */
      void name_sides(CoarseMesh &mesh, const Image &image) const
      {
        std::vector<unsigned int> sides_of_vertex(mesh.vertices.size(), 0);
        for (unsigned int side = 0; side < 2 * context.dimension; ++side)
          {
            const unsigned int axis  = side / 2;
            const double       pixel = segmenter.frame.pixel_size[axis],
                         plane       = segmenter.frame.lower_corner[axis] +
                                 (side % 2 == 0 ? 0 : double(image.size[axis]) * pixel);
            mesh.boundary_names[int(side) + 1] =
              std::string{"xyz"[axis]} + (side % 2 == 0 ? "min" : "max");
            for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex)
              if (std::abs(mesh.vertices[vertex][axis] - plane) < 1e-2 * pixel)
                {
                  mesh.vertices[vertex][axis] = plane;
                  sides_of_vertex[vertex] |= 1U << side;
                }
          }
        mesh.boundary_ids = [sides_of_vertex](const Corners &face) {
          unsigned int common = -1;
          for (const unsigned int vertex : face)
            common &= sides_of_vertex[vertex];
          return std::vector{common == 0 ? 0 : std::ilogb(common) + 1};
        };
      }

      static void compare(CoarseMesh &mesh, const std::map<int, double> &measures)
      {
        for (const auto &[label, of_pixels] : measures)
          {
            double sum = 0;
            for (const unsigned int cell : mesh.regions[label])
              sum += measure_of(mesh, mesh.cells[cell]);
            if (std::abs(sum / of_pixels - 1) > 0.05)
              return mesh.warnings.push_back(
                fmt::format("the label {} has {:.0f}% of its pixels' size in the mesh; lower Cell "
                            "size, or use an image with more pixels",
                            label,
                            100 * sum / of_pixels));
          }
      }

      const Context               context;
      const Origin                origin;
      const std::filesystem::path path;
      const Segmenter             segmenter;
      const CellSize              cell_size;
      std::map<int, std::string>  names;
      Origin                      names_origin;
    };

    const Registration<Mesh, ImageMesh> image_mesh(
      "image",
      "The mesh is made from a mask or a label image, with a region for each label.");
  } // namespace
} // namespace tideline::data
