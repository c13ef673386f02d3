#ifndef tideline_data_image_h
#define tideline_data_image_h

#include <tideline/meshes/mesh.h>
#include <tideline/parameters/section.h>

#include <array>

namespace tideline::data
{
  /** A picture, or a stack of them, with its stored values. */
  struct Image
  {
    /** From the left, from the bottom, and from the first slice. */
    using Index = std::array<long, 3>;

    unsigned int dimension() const { return size[2] > 1 ? 3 : 2; }

    /** Files store the top row first. */
    std::size_t offset(const Index &pixel) const
    {
      return (pixel[2] * size[1] + size[1] - 1 - pixel[1]) * size[0] + pixel[0];
    }

    /** Appends a pixel with one to four samples: grey or red, green and blue, and then the opacity.
     */
    void append(const double *samples, unsigned int n);

    /** Refuses a size that the memory cannot take. Throws an ImageFault. */
    void check_size() const;

    Index              size = {0, 0, 1};
    std::vector<float> values;

    /** The values are then the places in a palette, or 65536 red + 256 green + blue. */
    bool is_in_colour = false;
  };

  /** A fault in an image file, worded to follow the file's name. */
  class ImageFault : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** Where an image lies. */
  struct ImageFrame
  {
    ImageFrame(const Section &section, unsigned int dimension);

    /** Of a point that is given in pixels from the lower corner. */
    Place place(const Place &pixels) const;

    Place pixel_size, lower_corner;
  };

  /** By its name. Some are only recognised. */
  bool is_image(const std::filesystem::path &path);

  Image read_image(const std::filesystem::path &path, const Origin &origin);

  // The formats throw an ImageFault.
  Image read_png(const std::filesystem::path &path);
  Image read_tiff(const std::filesystem::path &path);
} // namespace tideline::data

#endif
