#ifndef tideline_data_segmentation_h
#define tideline_data_segmentation_h

#include "data/image.h"

#include <optional>

namespace tideline::data
{
  /** The label of each pixel. Negative ones lie outside the domain. */
  struct Segmentation
  {
    static constexpr int background = -1;

    /** Beyond the image it is -2, -3, ... for the sides xmin, xmax, ... */
    int at(const Image::Index &pixel) const;

    /** At a point that is given in pixels: the label that has the most weight nearby. */
    int smoothed_at(const Place &pixels) const;

    /** Without values. */
    Image            image;
    std::vector<int> labels;
  };

  /** The keys that turn an image into labels. */
  struct Segmenter
  {
    Segmenter(const Section &section, unsigned int dimension);

    /** Throws an InputError unless the image has this dimension, and something in it. */
    Segmentation read(const std::filesystem::path &path, const Origin &origin) const;

    unsigned int          dimension;
    ImageFrame            frame;
    std::optional<double> threshold, background;
  };
} // namespace tideline::data

#endif
