#ifndef tideline_base_files_h
#define tideline_base_files_h

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/** Files that we write. A change that fails throws a RunError that names the file and the cause. */
namespace tideline
{
  void make_folder(const std::filesystem::path &path);

  /**
   * The file is whole, or else as it was: it is put in place by renaming. A `durable` file also
   * survives a crash of the machine, and takes longer.
   */
  void write_file(const std::filesystem::path &path,
                  std::string_view             content,
                  bool                         durable = false);

  /** The same for content in parts, which spares joining them. */
  void write_file(const std::filesystem::path         &path,
                  const std::vector<std::string_view> &parts,
                  bool                                 durable = false);

  /** The file gains all of `content`, or none of it. */
  void append_to_file(const std::filesystem::path &path, std::string_view content);

  void truncate_file(const std::filesystem::path &path, std::uintmax_t size);

  void remove_file(const std::filesystem::path &path);

  /** Nothing if it cannot be read. */
  std::optional<std::string> read_file(const std::filesystem::path &path);

  /** The names in a folder, in order; none if it cannot be read. */
  std::vector<std::string> list_folder(const std::filesystem::path &path);

  /** The system releases the lock when the process ends, even by a kill. */
  class FileLock
  {
  public:
    enum class Status
    {
      held,
      held_by_another,
      not_supported
    };

    explicit FileLock(const std::filesystem::path &path);
    FileLock(const FileLock &)            = delete;
    FileLock &operator=(const FileLock &) = delete;
    ~FileLock();

    Status status = Status::held;

  private:
    const int descriptor;
  };
} // namespace tideline

#endif
