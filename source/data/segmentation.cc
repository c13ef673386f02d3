#include "data/segmentation.h"

#include "base/text.h"

#include <boost/container/small_vector.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    /** The labels of a grey image are mostly thin: few have a pixel amid its like. */
    bool looks_grey(const Segmentation &all)
    {
      std::map<int, bool> is_thick;
      Image::Index        pixel = {};
      for (pixel[2] = 0; pixel[2] < all.image.size[2]; ++pixel[2])
        for (pixel[1] = 0; pixel[1] < all.image.size[1]; ++pixel[1])
          for (pixel[0] = 0; pixel[0] < all.image.size[0]; ++pixel[0])
            if (const int label = all.at(pixel); label >= 0 && !is_thick[label])
              is_thick[label] = std::all_of(pixel.begin(), pixel.begin() + 2, [&](long &index) {
                const int before = (--index, all.at(pixel)), after = (index += 2, all.at(pixel));
                --index;
                return before == label && after == label;
              });
      const auto n_thin = std::count_if(
        is_thick.begin(), is_thick.end(), [](const auto &entry) { return !entry.second; });
      return n_thin > 3 && 2 * std::size_t(n_thin) > is_thick.size();
    }
  } // namespace

  int Segmentation::at(const Image::Index &pixel) const
  {
    for (int axis = 0; axis < 3; ++axis)
      if (pixel[axis] < 0 || pixel[axis] >= image.size[axis])
        return -2 - 2 * axis - (pixel[axis] < 0 ? 0 : 1);
    return labels[image.offset(pixel)];
  }

  int Segmentation::smoothed_at(const Place &pixels) const
  {
    // A kernel of the fourth order, since a Gaussian would shrink whatever is round.
    constexpr long                           width   = 8;
    constexpr double                         sigma   = 1.15;
    std::array<std::array<double, width>, 3> weights = {};
    std::array<std::array<long, width>, 3>   indices = {};
    for (unsigned int axis = 0; axis < 3; ++axis)
      {
        if (!(pixels[axis] > 0 && pixels[axis] < double(image.size[axis])))
          return background;
        for (long k = 0, index = std::lround(pixels[axis]) - width / 2; k < width; ++k, ++index)
          {
            const double square = std::pow((double(index) + 0.5 - pixels[axis]) / sigma, 2);
            weights[axis][k]    = (3 - square) * std::exp(-square / 2);
            indices[axis][k]    = std::clamp(index, 0L, image.size[axis] - 1);
          }
      }

    boost::container::small_vector<std::pair<double, int>, 8> votes;
    for (long k = 0; k < width; ++k)
      for (long j = 0; j < width; ++j)
        for (long i = 0; i < width; ++i)
          {
            const int label = labels[image.offset({indices[0][i], indices[1][j], indices[2][k]})];
            auto      vote  = std::find_if(
              votes.begin(), votes.end(), [&](const auto &one) { return one.second == label; });
            (vote != votes.end() ? *vote : votes.emplace_back(0, label)).first +=
              weights[0][i] * weights[1][j] * weights[2][k];
          }
    return std::max_element(votes.begin(), votes.end())->second;
  }

  Segmenter::Segmenter(const Section &section, const unsigned int dimension)
    : dimension(dimension)
    , frame(section, std::max(dimension, 2U))
  {
    if (const std::string text = section.text("Threshold",
                                              "",
                                              "Pixels above this value get the label 1, and the "
                                              "others 0. Without it each value is a label.");
        !text.empty())
      threshold = section.parse("Threshold", text, {}).constant();
    if (const std::string text = section.text("Background",
                                              "0",
                                              "Pixels with this label lie outside the domain. With "
                                              "none the whole image is the domain.");
        lower_case(text) != "none")
      background = section.parse("Background", text, {}).constant();
  }

  Segmentation Segmenter::read(const std::filesystem::path &path, const Origin &origin) const
  {
    const auto refuse = [&](const std::string &fault) {
      throw InputError(origin, fmt::format("'{}' {}", path.string(), fault));
    };
    Segmentation result{read_image(path, origin), {}};
    if (result.image.dimension() != dimension)
      refuse(result.image.dimension() == 3 ? "is a stack; set Dimension = 3, or save one slice" :
                                             "is one flat image; set Dimension = 2");
    if (threshold && result.image.is_in_colour)
      refuse("is in colour, and a Threshold needs grey values; save one channel");

    result.labels.reserve(result.image.values.size());
    for (const float value : std::exchange(result.image.values, {}))
      {
        const double label = threshold ? double(value > *threshold) : value;
        if (label != background && !(label >= 0 && label <= 0x1p24 && label == std::floor(label)))
          refuse(fmt::format("has the value {:.6g}, which is no label; give a Threshold", label));
        result.labels.push_back(label == background ? Segmentation::background : int(label));
      }
    if (*std::max_element(result.labels.begin(), result.labels.end()) < 0)
      refuse("holds nothing but the background; check Background and Threshold");
    if (looks_grey(result))
      refuse("has many values that fill only thin lines, as a grey or a blurred image does; give a "
             "Threshold");
    return result;
  }
} // namespace tideline::data
