#ifndef tideline_parameters_parameter_file_h
#define tideline_parameters_parameter_file_h

#include <tideline/base/errors.h>

#include <filesystem>
#include <string>
#include <vector>

namespace tideline
{
  /** The names of a key's sections, then its own. */
  using KeyPath = std::vector<std::string>;

  /** A value as the user gave it. Without a path it is a statement that cannot be read, and why. */
  struct Setting
  {
    KeyPath     path;
    std::string value;
    Origin      origin;

    /** What a relative path in the value starts from. */
    std::filesystem::path folder;

    /** If the value was a list in JSON: its items, whose separator only the key knows. */
    std::vector<std::string> items = {};
  };

  /** A path as users write it: `Time/Step size`. */
  std::string join(const KeyPath &path);

  /**
   * The form in which paths are compared. Spacing does not matter, nor does letter case outside the
   * names of species.
   */
  KeyPath canonical(KeyPath path);

  /**
   * Reads a file in deal.II's format or its JSON form, and those that it includes. A later setting
   * overrides an earlier one.
   */
  std::vector<Setting> read_parameter_file(const std::filesystem::path &path);

  /** The same for text that has been read from there. */
  std::vector<Setting> parse_parameter_file(const std::string           &text,
                                            const std::filesystem::path &path);

  /** Reads `Section/Key=value`, as given to `--set`. */
  Setting read_override(const std::string &assignment);

  std::vector<Setting> read_overrides(const std::vector<std::string> &assignments);
} // namespace tideline

#endif
