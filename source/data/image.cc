#include "data/image.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>

namespace tideline::data
{
  void Image::append(const double *samples, const unsigned int n)
  {
    // Where a pixel is transparent, nothing is there.
    const bool is_clear = n % 2 == 0 && samples[n - 1] == 0;
    if (!is_clear && n > 2 && !is_in_colour &&
        (samples[0] != samples[1] || samples[0] != samples[2]))
      {
        is_in_colour = true;
        for (float &grey : values)
          grey *= 0x010101;
      }
    values.push_back(float(is_clear ? 0 :
                           is_in_colour && n > 2 ?
                                      65536 * samples[0] + 256 * samples[1] + samples[2] :
                                      samples[0]));
  }

  void Image::check_size() const
  {
    // The values, their labels, and room for a growing vector.
    constexpr double bytes_per_pixel = 16, max_pixels = 1e9;
    if (const double n = double(size[0]) * double(size[1]) * double(size[2]);
        n < 1 || n > std::min(max_pixels, available_memory() / bytes_per_pixel))
      throw ImageFault(
        fmt::format("has {} x {} x {} pixels, and at most {:.2g} fit; crop it, or scale it down",
                    size[0],
                    size[1],
                    size[2],
                    std::min(max_pixels, available_memory() / bytes_per_pixel)));
  }

  ImageFrame::ImageFrame(const Section &section, const unsigned int dimension)
    : pixel_size(
        to_place(section.point("Pixel size",
                               "1",
                               dimension,
                               "A pixel has this length, or these lengths along the axes.")))
    , lower_corner(
        to_place(section.point("Lower corner",
                               "0",
                               dimension,
                               "The image's bottom left corner lies here, and y points up.")))
  {
    for (unsigned int axis = 0; axis < dimension; ++axis)
      if (!(pixel_size[axis] > 0))
        {
          section.reject("Pixel size", "is out of range; give lengths above zero");
          pixel_size[axis] = 1;
        }
  }

  Place ImageFrame::place(const Place &pixels) const
  {
    return lower_corner + schur_product(pixel_size, pixels);
  }

  bool is_image(const std::filesystem::path &path)
  {
    static const std::set<std::string> extensions = {
      ".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".gif", ".pgm"};
    return extensions.count(lower_case(path.extension())) > 0;
  }

  Image read_image(const std::filesystem::path &path, const Origin &origin)
  {
    std::string start(4, '\0');
    open_input(path, origin).read(start.data(), 4);
    try
      {
        if (start == "\x89PNG")
          return read_png(path);
        if (start.rfind("II", 0) == 0 || start.rfind("MM", 0) == 0)
          return read_tiff(path);
        throw ImageFault(fmt::format("is neither PNG nor TIFF; save it as one of them from ImageJ, "
                                     "or convert it by: convert \"{}\" \"{}-plain.png\"",
                                     path.filename().string(),
                                     path.stem().string()));
      }
    catch (const ImageFault &fault)
      {
        throw InputError(origin, fmt::format("'{}' {}", path.string(), fault.what()));
      }
  }
} // namespace tideline::data
