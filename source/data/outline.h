#ifndef tideline_data_outline_h
#define tideline_data_outline_h

#include "data/polyline.h"
#include "data/segmentation.h"

namespace tideline::data
{
  /** One closed, anticlockwise curve, from a CSV file or a mask. Throws an InputError at anything
   * else. */
  Polyline read_outline(const std::filesystem::path &path,
                        const Segmenter             &segmenter,
                        const Origin                &origin);

  /** A motion that knows the shape of the given mesh. */
  class StartsFromOutline
  {
  public:
    virtual ~StartsFromOutline() = default;

    virtual const Polyline &first_outline() const = 0;
  };

  /** The mesh of a plugin. If the motion starts from an outline, the mesh takes that, or must fit
   * it. */
  CoarseMesh create_for(const Mesh              &plugin,
                        const StartsFromOutline *motion,
                        const Origin            &motion_origin);
} // namespace tideline::data

#endif
