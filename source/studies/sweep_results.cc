#include "studies/sweep_results.h"

#include "base/files.h"
#include "base/optional_parts.h"
#include "base/text.h"
#include "base/text_file.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

// The assembler copies the page into the library, which holds Chart.js for the report already.
asm(".pushsection .rodata\n.hidden tideline_sweep_page\n.global tideline_sweep_page\n"
    "tideline_sweep_page: .incbin \"" TIDELINE_SWEEP_FOLDER "/sweep.html\"\n"
    ".ascii \"<script>\"\n.incbin \"" TIDELINE_SWEEP_FOLDER "/sweep.js\"\n"
    ".asciz \"</script>\"\n.popsection");
extern "C" const char tideline_sweep_page;
extern "C" const char tideline_chart_js;

namespace tideline
{
  namespace
  {
    using Rows = std::vector<std::vector<std::string>>;

    /** With a header. Runs may differ in their columns, as they do if the species are varied. */
    Rows tabulate(const Combinations &combinations, const std::vector<Outcome> &outcomes)
    {
      std::vector<std::string> header;
      for (const Variation &variation : combinations.variations)
        header.push_back(variation.name);
      header.emplace_back("status");

      std::map<std::string, std::size_t> columns;
      for (const Outcome &outcome : outcomes)
        for (const auto &figure : outcome.figures)
          if (columns.emplace(figure.first, header.size()).second)
            header.push_back(figure.first);

      // A varied definition keeps its name, even if that is `time`.
      for (auto name = header.begin(); name != header.end(); ++name)
        while (std::find(header.begin(), name, *name) != name)
          *name = "final_" + *name;

      Rows rows = {header};
      for (std::size_t run = 0; run < outcomes.size(); ++run)
        {
          std::vector<std::string> &row = rows.emplace_back(combinations.values(run));
          row.push_back(outcomes[run].status);
          row.resize(header.size());
          for (const auto &[name, value] : outcomes[run].figures)
            row[columns[name]] = value;
        }
      return rows;
    }

    std::string to_csv(Rows rows)
    {
      std::string text;
      for (std::vector<std::string> &row : rows)
        {
          for (std::string &field : row)
            if (field.find_first_of(",\"") != std::string::npos)
              field = '"' + boost::replace_all_copy(field, "\"", "\"\"") + '"';
          text += fmt::format("{}\n", fmt::join(row, ","));
        }
      return text;
    }
  } // namespace

  Outcome Outcome::read(const std::filesystem::path &folder)
  {
    const auto summary =
      nlohmann::json::parse(read_file(folder / "summary.json").value_or(""), nullptr, false);
    if (!summary.is_object())
      return {};
    Outcome outcome{summary.value("status", "running"),
                    summary.value("message", ""),
                    summary.value("warnings", std::vector<std::string>()),
                    {}};
    if (outcome.status == "running")
      outcome.status = "interrupted";

    const std::vector<std::string> lines =
      lines_of(read_file(folder / "statistics.csv").value_or(""));
    if (lines.size() > 1)
      {
        const std::vector<std::string> names = split(lines[0], ',');
        std::vector<std::string>       last  = split(lines.back(), ',');
        last.resize(names.size());
        for (std::size_t i = 0; i < names.size(); ++i)
          outcome.figures.emplace_back(names[i], last[i]);
      }
    return outcome;
  }

  std::filesystem::path folder_of_run(const std::size_t run, const std::size_t n_runs)
  {
    return fmt::format("runs/{:0{}}", run + 1, std::to_string(n_runs).size());
  }

  void write_sweep_results(const std::filesystem::path &folder,
                           const std::string           &title,
                           const Combinations          &combinations,
                           const std::vector<Outcome>  &outcomes)
  {
    const Rows rows = tabulate(combinations, outcomes);
    write_file(folder / "sweep.csv", to_csv(rows));
    if (!has_report)
      return;

    nlohmann::json data = {{"title", title},
                           {"varied", combinations.variations.size()},
                           {"columns", rows[0]},
                           {"runs", nlohmann::json::array()}};
    for (std::size_t run = 0; run < outcomes.size(); ++run)
      data["runs"].push_back(
        {{"fields", rows[run + 1]},
         {"folder", folder_of_run(run, outcomes.size()).string()},
         {"hasReport", outcomes[run].has_ended() && !outcomes[run].figures.empty()},
         {"message", outcomes[run].message},
         {"warnings", outcomes[run].warnings}});

    // Without a '<' nothing can end the script.
    const std::string json = boost::replace_all_copy(
      data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "<", "\\u003c");
    std::string page = &tideline_sweep_page;
    write_file(
      folder / "report.html",
      page.insert(
        page.find("<script>"),
        fmt::format(R"(<script type="application/json" id="data">{}</script><script>{}</script>)",
                    json,
                    &tideline_chart_js)));
  }
} // namespace tideline
