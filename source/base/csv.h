#ifndef tideline_base_csv_h
#define tideline_base_csv_h

#include <tideline/base/errors.h>

#include <filesystem>
#include <vector>

namespace tideline
{
  /**
   * The rows of a table of numbers, as spreadsheets and scripts save it: with commas, semicolons,
   * tabs or spaces, with decimal points or commas, and perhaps under a title and a header. A header
   * picks the wanted `columns` by name; without those names the table must have just so many.
   */
  std::vector<std::vector<double>> read_csv(const std::filesystem::path    &path,
                                            const Origin                   &named_at,
                                            const std::vector<std::string> &columns);

  /** The same for lines that have been read from `file`. */
  std::vector<std::vector<double>> parse_csv(const std::vector<std::string> &lines,
                                             const std::string              &file,
                                             const std::vector<std::string> &columns);
} // namespace tideline

#endif
