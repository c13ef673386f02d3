#ifndef tideline_report_report_h
#define tideline_report_report_h

#include <filesystem>
#include <string>
#include <vector>

namespace tideline
{
  /** The result of a study, as the report shows it. */
  struct Study
  {
    struct Curve
    {
      std::string                            name;
      std::vector<std::pair<double, double>> points;
    };

    std::string title;

    /** What the terminal has shown. */
    std::string table;

    /** Errors against this, on logarithmic axes. */
    std::string        abscissa;
    std::vector<Curve> curves;
  };

  /** Makes report.html from the other files of an output folder. */
  void write_report(const std::filesystem::path &folder,
                    const std::string           &title,
                    const Study                 *study = nullptr);
} // namespace tideline

#endif
