#include "base/files.h"

#include <tideline/base/errors.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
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

    std::error_code write(const std::filesystem::path         &path,
                          const std::vector<std::string_view> &parts,
                          const std::ios::openmode             mode)
    {
      errno = 0;
      std::ofstream file(path, std::ios::binary | mode);
      for (const std::string_view part : parts)
        file << part;
      file.close();
      return file ? std::error_code() :
                    std::error_code(errno != 0 ? errno : EIO, std::generic_category());
    }

    /** Waits until a file or a folder is on the disk, where the file system can tell. */
    std::error_code synchronize(const std::filesystem::path &path)
    {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      if (descriptor < 0)
        return {errno, std::generic_category()};
      const int error = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
      close(descriptor);
      return {error, std::generic_category()};
    }
  } // namespace

  void make_folder(const std::filesystem::path &path)
  {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    check(error, path);
  }

  void write_file(const std::filesystem::path &path,
                  const std::string_view       content,
                  const bool                   durable)
  {
    write_file(path, std::vector{content}, durable);
  }

  void write_file(const std::filesystem::path         &path,
                  const std::vector<std::string_view> &parts,
                  const bool                           durable)
  {
    const std::filesystem::path draft =
      path.parent_path() / ("." + path.filename().string() + ".tideline-draft");
    std::error_code error = write(draft, parts, std::ios::trunc);
    if (!error && durable)
      error = synchronize(draft);
    if (!error)
      std::filesystem::rename(draft, path, error);
    if (!error && durable)
      error = synchronize(path.parent_path());
    if (std::error_code ignored; error)
      std::filesystem::remove(draft, ignored);
    check(error, path);
  }

  void append_to_file(const std::filesystem::path &path, const std::string_view content)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    check(error, path);
    error = write(path, {content}, std::ios::app);
    if (std::error_code ignored; error)
      std::filesystem::resize_file(path, size, ignored);
    check(error, path);
  }

  void truncate_file(const std::filesystem::path &path, const std::uintmax_t size)
  {
    std::error_code error;
    std::filesystem::resize_file(path, size, error);
    check(error, path);
  }

  void remove_file(const std::filesystem::path &path)
  {
    std::error_code error;
    std::filesystem::remove(path, error);
    check(error, path);
  }

  std::optional<std::string> read_file(const std::filesystem::path &path)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    std::string          content(error ? 0 : size, '\0');
    if (error || !std::ifstream(path, std::ios::binary)
                    .read(content.data(), static_cast<std::streamsize>(size)))
      return std::nullopt;
    return content;
  }

  std::vector<std::string> list_folder(const std::filesystem::path &path)
  {
    std::vector<std::string> names;
    std::error_code          ignored;
    for (const auto &entry : std::filesystem::directory_iterator(path, ignored))
      names.push_back(entry.path().filename());
    std::sort(names.begin(), names.end());
    return names;
  }

  FileLock::FileLock(const std::filesystem::path &path)
    : descriptor(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666))
  {
    if (descriptor < 0)
      check({errno, std::generic_category()}, path);
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0)
      status = errno == EWOULDBLOCK ? Status::held_by_another : Status::not_supported;
  }

  FileLock::~FileLock()
  {
    close(descriptor);
  }
} // namespace tideline
