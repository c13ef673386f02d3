#include "output/files.h"

#include <tideline/base/errors.h>

#include <fmt/format.h>

#include <cerrno>
#include <fstream>

namespace tideline
{
  namespace
  {
    void check(const std::error_code &error, const std::filesystem::path &path)
    {
      if (error)
        throw RunError(fmt::format("cannot write '{}': {}; free some space, or "
                                   "choose another folder with --output",
                                   path.string(),
                                   error.message()));
    }

    std::error_code write(const std::filesystem::path &path,
                          const std::string_view       content,
                          const std::ios::openmode     mode)
    {
      errno = 0;
      std::ofstream file(path, std::ios::binary | mode);
      file << content;
      file.close();
      return file ? std::error_code() :
                    std::error_code(errno != 0 ? errno : EIO, std::generic_category());
    }
  } // namespace

  void make_folder(const std::filesystem::path &path)
  {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    check(error, path);
  }

  void write_file(const std::filesystem::path &path, const std::string_view content)
  {
    const std::filesystem::path draft =
      path.parent_path() / ("." + path.filename().string() + ".tideline-draft");
    std::error_code error = write(draft, content, std::ios::trunc);
    if (!error)
      std::filesystem::rename(draft, path, error);
    if (std::error_code ignored; error)
      std::filesystem::remove(draft, ignored);
    check(error, path);
  }

  void append_to_file(const std::filesystem::path &path, const std::string_view content)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    check(error, path);
    error = write(path, content, std::ios::app);
    if (std::error_code ignored; error)
      std::filesystem::resize_file(path, size, ignored);
    check(error, path);
  }
} // namespace tideline
