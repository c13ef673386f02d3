#ifndef tideline_base_text_file_h
#define tideline_base_text_file_h

#include <tideline/base/errors.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace tideline
{
  /** Opens an input file, or throws an InputError at the value that names it. */
  std::ifstream open_input(const std::filesystem::path &path, const Origin &named_at);

  /**
   * The lines of a text file in UTF-8, however it was saved: UTF-8, UTF-16 or Windows-1252, with
   * any line ends.
   */
  std::vector<std::string> read_lines(const std::filesystem::path &path, const Origin &named_at);

  /** Replaces the spaces, minus signs and quotes of typeset text by ASCII. */
  std::string plain_typography(std::string text);
} // namespace tideline

#endif
