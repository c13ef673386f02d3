#ifndef tideline_parameters_section_h
#define tideline_parameters_section_h

#include <tideline/base/errors.h>
#include <tideline/formula/formula.h>

#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace tideline
{
  class Parameters;

  /**
   * A section of the parameter file. Reading a key also declares it, so its
   * name, default and description are written once:
   *
   * @code
   * radius = section.real("Radius", "1", "The disc has this radius.", Section::positive);
   * @endcode
   *
   * A wrong value does not throw. It is recorded, the default is returned, and
   * the run stops with all mistakes listed once every key has been read.
   */
  class Section
  {
  public:
    enum Sign
    {
      any_sign,
      not_negative,
      positive
    };

    Section(Parameters &parameters, std::vector<std::string> names);

    Section subsection(const std::string &name) const;

    std::string text(const std::string &key,
                     const std::string &fallback,
                     const std::string &description) const;

    /** The same for a value whose parts are separated by ';', and may be a list in JSON. */
    std::string list(const std::string &key,
                     const std::string &fallback,
                     const std::string &description) const;

    /** A constant formula. */
    double real(const std::string &key,
                const std::string &fallback,
                const std::string &description,
                Sign               sign = any_sign) const;

    unsigned int integer(const std::string &key,
                         unsigned int       fallback,
                         const std::string &description,
                         unsigned int       min = 0,
                         unsigned int       max = std::numeric_limits<int>::max()) const;

    bool flag(const std::string &key, bool fallback, const std::string &description) const;

    /** One of `choices`, spelt as it is there. */
    std::string choice(const std::string              &key,
                       const std::string              &fallback,
                       const std::vector<std::string> &choices,
                       const std::string              &description) const;

    /**
     * Constant formulas separated by commas, one for each axis. A single value stands for that
     * value on each axis.
     */
    std::vector<double> point(const std::string &key,
                              const std::string &fallback,
                              unsigned int       dimension,
                              const std::string &description) const;

    /** Points separated by `;`. */
    std::vector<std::vector<double>> points(const std::string &key,
                                            const std::string &fallback,
                                            unsigned int       dimension,
                                            const std::string &description) const;

    /** A formula that may use the given variables. */
    Formula formula(const std::string              &key,
                    const std::string              &fallback,
                    const std::vector<std::string> &variables,
                    const std::string              &description) const;

    /** Exactly `n` formulas, separated by `;`. */
    std::vector<Formula> formulas(const std::string              &key,
                                  const std::string              &fallback,
                                  unsigned int                    n,
                                  const std::vector<std::string> &variables,
                                  const std::string              &description) const;

    /** An input file, found relative to the file that names it. */
    std::filesystem::path path(const std::string &key, const std::string &description) const;

    /** Input files, separated by `;` or `,`. */
    std::vector<std::filesystem::path> paths(const std::string &key,
                                             const std::string &description) const;

    /** Parses part of a key's value, for keys with a syntax of their own. */
    Formula parse(const std::string              &key,
                  const std::string              &part,
                  const std::vector<std::string> &variables) const;

    /** Records a mistake, worded as "what is wrong; what to do". */
    void reject(const std::string &key, const std::string &message) const;

    /** Warns about each value in this section that is not the default. */
    void mark_unused(const std::string &reason) const;

    /** For an InputError that shows only later, such as in a mesh file. */
    Origin origin(const std::string &key) const;

  private:
    std::vector<std::string> path_to(const std::string &key) const;

    std::optional<double> constant(const std::string &key, const std::string &part) const;

    std::vector<double> coordinates(const std::string &key,
                                    const std::string &part,
                                    unsigned int       dimension) const;

    Parameters              *parameters;
    std::vector<std::string> names;
  };

  /** The variables of formulas in the given mesh: t, X, Y, ... */
  std::vector<std::string> reference_variables(unsigned int space_dimension);

  /** The variables of formulas on the moving mesh: t, X, Y, ..., x, y, ... */
  std::vector<std::string> field_variables(unsigned int space_dimension);
} // namespace tideline

#endif
