#ifndef tideline_base_text_file_h
#define tideline_base_text_file_h

#include <tideline/base/errors.h>

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace tideline
{
  /** Opens an input file, or throws an InputError at the value that names it. */
  std::ifstream open_input(const std::filesystem::path &path, const Origin &named_at);

  /**
   * Text in UTF-8 with plain line ends and typography, however it was saved: UTF-8, UTF-16 or
   * Windows-1252. Nothing if the bytes are not text.
   */
  std::optional<std::string> decode_text(const std::string &bytes);

  /** A file of modest size, decoded. */
  std::string read_text(const std::filesystem::path &path, const Origin &named_at);

  std::vector<std::string> lines_of(const std::string &text);

  /** The path of a file as a user has named it, perhaps with Windows's backslashes. */
  std::filesystem::path find_input(const std::filesystem::path &folder, const std::string &name);

  /** Replaces dashes and signs of multiplication. They stay in paths, so decoding leaves them. */
  std::string plain_operators(std::string text);

  /** Replaces the spaces, minus signs and quotes of typeset text by ASCII. */
  std::string plain_typography(std::string text);
} // namespace tideline

#endif
