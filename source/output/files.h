#ifndef tideline_output_files_h
#define tideline_output_files_h

#include <filesystem>
#include <string_view>

/** Each of these throws a RunError that names the file and the cause. */
namespace tideline
{
  void make_folder(const std::filesystem::path &path);

  /** The file is whole, or else as it was: it is put in place by renaming. */
  void write_file(const std::filesystem::path &path, std::string_view content);

  /** The file gains all of `content`, or none of it. */
  void append_to_file(const std::filesystem::path &path, std::string_view content);
} // namespace tideline

#endif
