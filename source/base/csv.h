#ifndef tideline_base_csv_h
#define tideline_base_csv_h

#include <tideline/base/errors.h>

#include <filesystem>
#include <optional>
#include <vector>

namespace tideline
{
  /**
   * A table of numbers, as spreadsheets and scripts save it: with commas, semicolons, tabs or
   * spaces, with decimal points or commas, and perhaps under a title and a header. Faults throw an
   * InputError.
   */
  class Csv
  {
  public:
    using Row = std::vector<double>;

    /** Its rows have at least `n_columns` numbers. */
    Csv(std::vector<std::string> lines, std::string file, std::size_t n_columns);

    static Csv read(const std::filesystem::path &path,
                    const Origin                &named_at,
                    std::size_t                  n_columns);

    /** The place of the column of this name, which may have a unit or other words beside it. */
    std::optional<std::size_t> find(const std::string &name) const;

    /** Of these columns. Other columns may hold anything. */
    std::vector<Row> rows(const std::vector<std::size_t> &places) const;

    /** The header picks the columns. Without one, the table must have just so many. */
    std::vector<Row> rows_named(const std::vector<std::string> &names) const;

    /** Of a row that rows() has returned. */
    Origin origin(std::size_t row) const;

    /** The names of the columns, or none. */
    std::vector<std::string> header;

    /** The number of columns. */
    std::size_t width = 0;

  private:
    std::vector<std::string> fields_at(std::size_t line) const;

    void find_header();

    [[noreturn]] void refuse(std::size_t line, const std::string &message) const;

    std::vector<std::string> lines;
    std::string              file;
    char                     separator = ',';

    /** The lines with the rows, and that of the header. */
    std::vector<std::size_t> row_lines;
    std::size_t              header_line = 0;
  };
} // namespace tideline

#endif
