#ifndef tideline_data_field_h
#define tideline_data_field_h

#include "data/image.h"
#include "formula/data_function.h"
#include "meshes/files/raw_mesh.h"

namespace tideline::data
{
  /** Values over a part of space. */
  class Sampler
  {
  public:
    struct Sample
    {
      /** Outside, it is that of the nearest point. */
      double value;

      /** How far the place lies outside, in cells or pixels. */
      double distance;
    };

    virtual ~Sampler() = default;

    /** It serves one thread at a time. */
    virtual Sample at(const Place &place) const = 0;

    /** Bounds on the values within a box. */
    virtual Interval range(const Place &low, const Place &high) const = 0;

    unsigned int dimension = 0;

    /** The usual size of its cells or pixels. */
    double spacing = 0;

    std::uint64_t digest = 0;
  };

  /** Linear between the pixels' centres. */
  std::unique_ptr<Sampler> sample_image(Image image, const ImageFrame &frame);

  /** Of the mesh's values, at first or second order. Throws a MeshFault if it has none. */
  std::unique_ptr<Sampler> sample_mesh(files::RawMesh mesh, unsigned int space_dimension);
} // namespace tideline::data

#endif
