#include "output/summary.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace tideline
{
  std::string Summary::to_json() const
  {
    using Json = nlohmann::ordered_json;

    Json json = {{"format", 1},
                 {"status", status},
                 {"time", time},
                 {"nodes", n_nodes},
                 {"integrator", integrator},
                 {"steps", n_steps},
                 {"rejected_steps", n_rejected}};
    if (!statistics.species.empty())
      json["measure"] = statistics.measure;
    json["seconds"] = {
      {"setup", setup_seconds}, {"time_loop", time_loop_seconds}, {"output", output_seconds}};
    json["species"] = Json::object();
    for (std::size_t s = 0; s < statistics.species.size(); ++s)
      {
        const Statistics::OfSpecies &figures = statistics.species[s];
        Json                        &entry = json["species"][species[s]] = {
                                 {"mass", figures.mass}, {"min", figures.min}, {"max", figures.max}};
        if (s < norms.size())
          for (const auto &[key, value] : {std::pair{"l2_norm", std::optional(norms[s].l2_norm)},
                                           {"l2_error", norms[s].l2_error},
                                           {"max_error", norms[s].max_error}})
            if (value)
              entry[key] = *value;
      }
    json["warnings"] = warnings;
    if (!message.empty())
      json["message"] = message;
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  }

  std::string Summary::to_text() const
  {
    std::string text = fmt::format("{} at t = {:.6g} after {} step{} ({} rejected).\n",
                                   status == "finished" ? "Finished" : "Stopped",
                                   time,
                                   n_steps,
                                   n_steps == 1 ? "" : "s",
                                   n_rejected);
    for (std::size_t s = 0; s < norms.size(); ++s)
      {
        const Statistics::OfSpecies &figures = statistics.species[s];
        text += fmt::format("  {}: mass {:.6g} min {:.6g} max {:.6g} L2 norm {:.6g}",
                            species[s],
                            figures.mass,
                            figures.min,
                            figures.max,
                            norms[s].l2_norm);
        text += norms[s].l2_error ? fmt::format(" L2 error {:.3e}\n", *norms[s].l2_error) : "\n";
      }
    return text;
  }
} // namespace tideline
