#include "data/image.h"

#include "base/memory.h"

#include <fmt/format.h>

#include <cstring>

#ifndef TIDELINE_WITHOUT_TIFF
#  include <tiffio.h>
#endif

namespace tideline::data
{
#ifndef TIDELINE_WITHOUT_TIFF
  namespace
  {
    /** An open file. Meanwhile libtiff prints nothing, and its errors are counted. */
    class TiffFile
    {
    public:
      explicit TiffFile(const std::filesystem::path &path)
        : on_error(
            TIFFSetErrorHandler([](const char *, const char *, va_list) { has_failed = true; }))
        , on_warning(TIFFSetWarningHandler(nullptr))
      {
        has_failed = false;
        tiff       = TIFFOpen(path.c_str(), "rm");
      }

      ~TiffFile()
      {
        if (tiff != nullptr)
          TIFFClose(tiff);
        TIFFSetErrorHandler(on_error);
        TIFFSetWarningHandler(on_warning);
      }

      TiffFile(const TiffFile &)            = delete;
      TiffFile &operator=(const TiffFile &) = delete;

      void check() const
      {
        if (tiff == nullptr || has_failed)
          throw ImageFault("is damaged, cut short, or compressed in an unknown way; save it again");
      }

      template <typename Value>
      Value get(const std::uint32_t tag, Value fallback = {}) const
      {
        TIFFGetField(tiff, tag, &fallback);
        return fallback;
      }

      TIFF *tiff = nullptr;

    private:
      static inline thread_local bool has_failed = false;
      const TIFFErrorHandler          on_error, on_warning;
    };

    template <typename Value>
    double stored_sample(const unsigned char *row, const std::size_t k)
    {
      Value value;
      std::memcpy(&value, row + k * sizeof(Value), sizeof(Value));
      return double(value);
    }

    /** Gives the sample of a row that has this number. */
    std::function<double(const unsigned char *, std::size_t)> sample_reader(
      const unsigned int bits,
      const unsigned int format)
    {
      if (bits == 1 || bits == 2 || bits == 4)
        return [bits](const unsigned char *row, const std::size_t k) {
          return row[k * bits / 8] >> (8 - bits - k * bits % 8) & ((1U << bits) - 1);
        };
      static const std::map<std::pair<unsigned int, unsigned int>,
                            double (*)(const unsigned char *, std::size_t)>
        readers = {{{8, SAMPLEFORMAT_UINT}, stored_sample<std::uint8_t>},
                   {{8, SAMPLEFORMAT_INT}, stored_sample<std::int8_t>},
                   {{16, SAMPLEFORMAT_UINT}, stored_sample<std::uint16_t>},
                   {{16, SAMPLEFORMAT_INT}, stored_sample<std::int16_t>},
                   {{32, SAMPLEFORMAT_UINT}, stored_sample<std::uint32_t>},
                   {{32, SAMPLEFORMAT_INT}, stored_sample<std::int32_t>},
                   {{64, SAMPLEFORMAT_UINT}, stored_sample<std::uint64_t>},
                   {{64, SAMPLEFORMAT_INT}, stored_sample<std::int64_t>},
                   {{32, SAMPLEFORMAT_IEEEFP}, stored_sample<float>},
                   {{64, SAMPLEFORMAT_IEEEFP}, stored_sample<double>}};
      if (readers.count({bits, format}) == 0)
        throw ImageFault(fmt::format(
          "has samples of {} bits in the format {}; save it with 8, 16 or 32 bits", bits, format));
      return readers.at({bits, format});
    }

    void append_page(const TiffFile &file, Image &image)
    {
      const unsigned int n       = file.get<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1),
                         colours = file.get<std::uint16_t>(TIFFTAG_PHOTOMETRIC, 1);
      if (n > 4 || colours > PHOTOMETRIC_PALETTE ||
          (n > 1 &&
           (colours != PHOTOMETRIC_RGB || file.get<std::uint16_t>(TIFFTAG_PLANARCONFIG, 1) != 1)))
        throw ImageFault("has several channels, or colours other than RGB; save one channel");
      if (file.get<std::uint16_t>(TIFFTAG_ORIENTATION, 1) != ORIENTATION_TOPLEFT)
        throw ImageFault("is stored turned or mirrored; save it again from ImageJ");
      if (file.get<std::uint32_t>(TIFFTAG_IMAGEWIDTH) != image.size[0] ||
          file.get<std::uint32_t>(TIFFTAG_IMAGELENGTH) != image.size[1])
        throw ImageFault("has pages of different sizes; save one stack");
      const auto sample = sample_reader(file.get<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1),
                                        file.get<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, 1));

      // A strip is a tile as wide as the page.
      const bool is_tiled = TIFFIsTiled(file.tiff) != 0;
      const long width    = is_tiled ? file.get<std::uint32_t>(TIFFTAG_TILEWIDTH) : image.size[0],
                 height =
                   std::min<long>(file.get<std::uint32_t>(
                                    is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, -1),
                                  image.size[1]);
      const tmsize_t n_bytes = is_tiled ? TIFFTileSize(file.tiff) : TIFFStripSize(file.tiff),
                     row_bytes =
                       is_tiled ? TIFFTileRowSize(file.tiff) : TIFFScanlineSize(file.tiff);
      if (width < 1 || height < 1 || n_bytes < height * row_bytes ||
          double(n_bytes) * (double(image.size[0]) / width + 1) > available_memory() / 4)
        throw ImageFault("has tiles or strips that the memory cannot take; save it again");

      std::vector<std::vector<unsigned char>> tiles((image.size[0] + width - 1) / width);
      std::array<double, 4>                   samples = {};
      for (long row = 0; row < image.size[1]; ++row)
        {
          for (std::size_t k = 0; row % height == 0 && k < tiles.size(); ++k)
            {
              tiles[k].resize(n_bytes);
              is_tiled ? TIFFReadTile(file.tiff, tiles[k].data(), k * width, row, 0, 0) :
                         TIFFReadEncodedStrip(file.tiff, row / height, tiles[k].data(), n_bytes);
              file.check();
            }
          for (long column = 0; column < image.size[0]; ++column)
            {
              for (unsigned int k = 0; k < n; ++k)
                samples[k] =
                  sample(&tiles[column / width][row % height * row_bytes], column % width * n + k);
              image.append(samples.data(), n);
            }
        }
    }

    /** ImageJ describes a stack in lines such as "frames=5". */
    long imagej_count(const TiffFile &file, const std::string &key)
    {
      const std::string description = file.get<const char *>(TIFFTAG_IMAGEDESCRIPTION, "");
      const std::size_t at          = description.find("\n" + key + "=");
      return description.rfind("ImageJ", 0) == 0 && at != std::string::npos ?
               std::strtol(&description[at + key.size() + 2], nullptr, 10) :
               1;
    }
  } // namespace

  Image read_tiff(const std::filesystem::path &path)
  {
    const TiffFile file(path);
    file.check();
    Image image;
    image.size = {file.get<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                  file.get<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                  TIFFNumberOfDirectories(file.tiff)};
    file.check();
    image.check_size();
    if (imagej_count(file, "channels") > 1 || imagej_count(file, "frames") > 1)
      throw ImageFault("holds several channels or times; save each in a file of its own");
    if (imagej_count(file, "images") > image.size[2])
      throw ImageFault("has fewer pages than slices, as ImageJ saves very large stacks; crop it, "
                       "or scale it down");

    // A preview is no slice.
    image.size[2] = 0;
    do
      if ((file.get<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0)
        {
          append_page(file, image);
          ++image.size[2];
        }
    while (TIFFReadDirectory(file.tiff) != 0);
    file.check();
    image.check_size();
    return image;
  }
#else
  Image read_tiff(const std::filesystem::path & /*path*/)
  {
    throw ImageFault(
      "needs libtiff, and this tideline was built without it; save the image as PNG");
  }
#endif
} // namespace tideline::data
