#include "report/report.h"

#include "base/files.h"
#include "base/text.h"
#include "output/film.h"

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include <fstream>

// The assembler copies files into the library, as one string. CMake gives the paths.
#define TIDELINE_FILE(path) ".incbin \"" path "\"\n.byte 10\n"
#define TIDELINE_OWN_FILE(name) TIDELINE_FILE(TIDELINE_PAGE_FOLDER "/" name)
#define TIDELINE_EMBED(name, files)                                                                \
  asm(".pushsection .rodata\n.hidden " #name "\n.global " #name "\n" #name ":\n" files             \
      ".byte 0\n.popsection");                                                                     \
  extern "C" const char name

TIDELINE_EMBED(tideline_page, TIDELINE_OWN_FILE("page.html"));
TIDELINE_EMBED(tideline_three_js, TIDELINE_FILE(TIDELINE_THREE_JS));
TIDELINE_EMBED(tideline_chart_js, TIDELINE_FILE(TIDELINE_CHART_JS));
// clang-format off
TIDELINE_EMBED(tideline_page_js,
               TIDELINE_OWN_FILE("scales.js")
               TIDELINE_OWN_FILE("shapes.js")
               TIDELINE_OWN_FILE("film.js")
               TIDELINE_OWN_FILE("camera.js")
               TIDELINE_OWN_FILE("painter.js")
               TIDELINE_OWN_FILE("panel.js")
               TIDELINE_OWN_FILE("plot.js")
               TIDELINE_OWN_FILE("player.js")
               TIDELINE_OWN_FILE("page.js"));
// clang-format on

namespace tideline
{
  namespace
  {
    /** With the scripts and the plots, the page then stays under 20 MB. */
    constexpr double max_film_bytes = 15.5e6;
    constexpr double max_plotted    = 40000;

    /** The pictures as a list, of which every few are left out if they are too many. */
    std::string pictures_of(const std::filesystem::path &file)
    {
      std::vector<std::string> lines;
      double                   n_bytes = 0;
      std::ifstream            stream(file);
      for (std::string line; std::getline(stream, line) && !stream.eof();)
        n_bytes += double(lines.emplace_back(std::move(line)).size());

      for (auto stride =
             static_cast<std::size_t>(std::max(std::ceil(n_bytes / max_film_bytes), 1.));
           ;
           ++stride)
        {
          // A picture without a mesh uses the last one given, so that one stays too.
          std::string        list;
          const std::string *mesh = nullptr;
          for (std::size_t i = 0; i < lines.size(); ++i)
            {
              const bool has_mesh = lines[i].find("\"mesh\":{") != std::string::npos;
              mesh                = has_mesh ? &lines[i] : mesh;
              if (i % stride != 0 && i + 1 < lines.size())
                continue;
              if (const std::string *earlier = std::exchange(mesh, nullptr);
                  earlier != nullptr && !has_mesh)
                list += "," + *earlier;
              list += "," + lines[i];
            }
          if (double(list.size()) <= max_film_bytes || stride >= lines.size())
            return "[" + list.erase(0, 1) + "]";
        }
    }

    /** The columns by name, with evenly many rows left out of a long table. */
    nlohmann::ordered_json columns_of(const std::filesystem::path &file, const double max_rows)
    {
      std::ifstream stream(file);
      const auto    n_rows = std::count(std::istreambuf_iterator<char>(stream), {}, '\n') - 1;
      std::string   line;
      std::getline(stream.seekg(0), line);
      const std::vector<std::string> names  = split(line, ',');
      const auto                     stride = static_cast<long>(
        1 + double(n_rows) / std::min(max_rows, max_plotted / double(names.size() + 1)));

      auto columns = nlohmann::ordered_json::object();
      for (long row = 0; row < n_rows && std::getline(stream, line); ++row)
        if (row % stride == 0 || row + 1 == n_rows)
          {
            std::vector<std::string> fields = split(line, ',');
            fields.resize(names.size());
            for (std::size_t i = 0; i < names.size(); ++i)
              columns[names[i]].push_back(
                fields[i].empty() ? NAN : std::strtod(fields[i].c_str(), nullptr));
          }
      return columns;
    }
  } // namespace

  void write_report(const std::filesystem::path &folder,
                    const std::string           &title,
                    const Study                 *study)
  {
    nlohmann::ordered_json data = {
      {"title", title},
      {"summary",
       nlohmann::ordered_json::parse(
         read_file(folder / "summary.json").value_or("{}"), nullptr, false)},
      {"parameters", read_file(folder / "parameters.prm").value_or("").substr(0, 300000)},
      {"statistics", columns_of(folder / "statistics.csv", 2000)},
      {"profiles", columns_of(folder / "profiles.csv", max_plotted)}};
    if (study != nullptr)
      {
        data["study"] = {{"title", study->title},
                         {"table", study->table},
                         {"abscissa", study->abscissa},
                         {"curves", nlohmann::json::array()}};
        for (const Study::Curve &curve : study->curves)
          data["study"]["curves"].push_back({curve.name, curve.points});
      }

    // Without a '<' nothing can end the script, and the page shows all text as text.
    std::string scripts;
    for (const auto &[id, json] :
         {std::pair{"data", data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)},
          {"pictures", pictures_of(folder / Film::file_name)}})
      scripts +=
        std::string(R"(<script type="application/json" id=")") + id + "\">" +
        (json.find('<') == std::string::npos ? json :
                                               boost::replace_all_copy(json, "<", "\\u003c")) +
        "</script>\n";
    for (const char *code : {&tideline_three_js, &tideline_chart_js, &tideline_page_js})
      scripts += "<script>" + std::string(code) + "</script>\n";

    std::string page = &tideline_page;
    write_file(folder / "report.html", page.insert(page.rfind("</body>"), scripts));
  }
} // namespace tideline
