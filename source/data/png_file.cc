#include "data/image.h"

#include "base/text.h"

#ifndef TIDELINE_WITHOUT_PNG
#  include <png.h>
#endif

namespace tideline::data
{
#ifndef TIDELINE_WITHOUT_PNG
  namespace
  {
    /** libpng reports a fault by a long jump, which must pass no destructor. */
    class PngDecoder
    {
    public:
      explicit PngDecoder(const std::filesystem::path &path)
        : file(std::fopen(path.c_str(), "rb"), std::fclose)
        , png(png_create_read_struct(
            PNG_LIBPNG_VER_STRING,
            &failure,
            [](png_structp own, const char *message) {
              *static_cast<std::string *>(png_get_error_ptr(own)) = message;
              png_longjmp(own, 1);
            },
            [](png_structp, const char *) {}))
        , info(png_create_info_struct(png))
      {}

      ~PngDecoder() { png_destroy_read_struct(&png, &info, nullptr); }

      PngDecoder(const PngDecoder &)            = delete;
      PngDecoder &operator=(const PngDecoder &) = delete;

      template <typename Work>
      void guarded(const Work &work)
      {
        if (!file || info == nullptr)
          throw ImageFault("cannot be opened; check the path");
        if (setjmp(png_jmpbuf(png)) != 0)
          throw ImageFault("is damaged or cut short (" + excerpt(failure) + "); save it again");
        work();
      }

      std::string                                 failure;
      std::unique_ptr<std::FILE, int (*)(FILE *)> file;
      png_structp                                 png;
      png_infop                                   info;
    };
  } // namespace

  Image read_png(const std::filesystem::path &path)
  {
    PngDecoder        decoder(path);
    png_struct *const png  = decoder.png;
    png_info *const   info = decoder.info;
    decoder.guarded([&] {
      png_init_io(png, decoder.file.get());
      png_read_info(png, info);
    });
    Image image;
    image.size = {png_get_image_width(png, info), png_get_image_height(png, info), 1};
    image.check_size();

    // Deflate shrinks by a factor of 1032 at most.
    if (double(png_get_rowbytes(png, info)) * double(image.size[1]) >
        1100 * double(file_size(path)))
      throw ImageFault("claims more pixels than it has room for; save it again");
    decoder.guarded([&] {
      png_set_packing(png);
      png_set_interlace_handling(png);
      png_read_update_info(png, info);
    });
    const std::size_t      row_bytes = png_get_rowbytes(png, info);
    std::vector<png_byte>  bytes(row_bytes * image.size[1]);
    std::vector<png_bytep> rows;
    for (std::size_t first = 0; first < bytes.size(); first += row_bytes)
      rows.push_back(&bytes[first]);
    decoder.guarded([&] { png_read_image(png, rows.data()); });

    png_color *palette   = nullptr;
    int        n_colours = 0;
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(png, info, &palette, &n_colours);
    image.is_in_colour = std::any_of(palette, palette + n_colours, [](const png_color &one) {
      return one.red != one.green || one.red != one.blue;
    });

    const unsigned int    n = png_get_channels(png, info), width = png_get_bit_depth(png, info) / 8;
    std::array<double, 4> samples = {};
    for (const png_byte *byte = bytes.data(); byte < bytes.data() + bytes.size();)
      {
        for (unsigned int k = 0; k < n; ++k, byte += width)
          samples[k] = width == 2                               ? 256 * byte[0] + byte[1] :
                       *byte < n_colours && !image.is_in_colour ? palette[*byte].red :
                                                                  *byte;
        image.append(samples.data(), n);
      }
    return image;
  }
#else
  Image read_png(const std::filesystem::path & /*path*/)
  {
    throw ImageFault(
      "needs libpng, and this tideline was built without it; build it again with libpng");
  }
#endif
} // namespace tideline::data
