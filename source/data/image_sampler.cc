#include "data/field.h"

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    class ImageSampler : public Sampler
    {
    public:
      ImageSampler(Image given, const ImageFrame &frame)
        : image(std::move(given))
        , frame(frame)
      {
        dimension = image.dimension();
        spacing   = *std::min_element(&frame.pixel_size[0], &frame.pixel_size[0] + dimension);
        for (const double value : image.values)
          digest = digest_of(&value, 1, digest);
        const auto [low, high] = std::minmax_element(image.values.begin(), image.values.end());
        whole                  = {*low, *high};
      }

      Sample at(const Place &place) const override
      {
        const Place index = index_of(place), inside = clamped(index);
        double      distance = 0;
        for (unsigned int axis = 0; axis < dimension; ++axis)
          distance = std::max(distance, std::abs(index[axis] - inside[axis]) - 0.5);
        return {blend(inside), distance};
      }

      Interval range(const Place &low, const Place &high) const override
      {
        // The extremes lie on the lines through the pixels' centres and along the box's sides.
        const Place first = clamped(index_of(low)), last = clamped(index_of(high));
        if ((last[0] - first[0] + 1) * (last[1] - first[1] + 1) * (last[2] - first[2] + 1) >
            max_searched_pixels)
          return whole;
        const auto next = [&](double &index, const unsigned int axis) {
          index = index < last[axis] ? std::min(std::floor(index) + 1, last[axis]) : HUGE_VAL;
        };
        Interval result{HUGE_VAL, -HUGE_VAL};
        Place    index;
        for (index[2] = first[2]; index[2] <= last[2]; next(index[2], 2))
          for (index[1] = first[1]; index[1] <= last[1]; next(index[1], 1))
            for (index[0] = first[0]; index[0] <= last[0]; next(index[0], 0))
              {
                const double value = blend(index);
                result             = {std::min(result.low, value), std::max(result.high, value)};
              }
        return result;
      }

    private:
      static constexpr double max_searched_pixels = 2000;

      /** Whole numbers are the centres of pixels. */
      Place index_of(const Place &place) const
      {
        Place index;
        for (unsigned int axis = 0; axis < dimension; ++axis)
          index[axis] = (place[axis] - frame.lower_corner[axis]) / frame.pixel_size[axis] - 0.5;
        return index;
      }

      Place clamped(Place index) const
      {
        for (unsigned int axis = 0; axis < 3; ++axis)
          index[axis] = std::clamp(index[axis], 0., double(image.size[axis] - 1));
        return index;
      }

      /** In steps that keep equal pixels' value to the last bit. */
      double blend(const Place &index) const
      {
        std::array<double, 8> values = {};
        for (unsigned int corner = 0; corner < 1U << dimension; ++corner)
          {
            Image::Index pixel = {};
            for (unsigned int axis = 0; axis < dimension; ++axis)
              pixel[axis] =
                std::min(long(index[axis]) + (corner >> axis & 1U), image.size[axis] - 1);
            values[corner] = image.values[image.offset(pixel)];
          }
        for (unsigned int axis = dimension; axis-- > 0;)
          for (unsigned int corner = 0; corner < 1U << axis; ++corner)
            values[corner] += (index[axis] - std::floor(index[axis])) *
                              (values[corner + (1U << axis)] - values[corner]);
        return values[0];
      }

      const Image      image;
      const ImageFrame frame;
      Interval         whole = {};
    };
  } // namespace

  std::unique_ptr<Sampler> sample_image(Image image, const ImageFrame &frame)
  {
    return std::make_unique<ImageSampler>(std::move(image), frame);
  }
} // namespace tideline::data
