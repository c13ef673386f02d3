#include "driver/run_settings.h"

#include "base/collective.h"
#include "parameters/definitions.h"
#include "parameters/path_text.h"

namespace tideline
{
  std::vector<Setting> read_settings(const Simulation::Options &options)
  {
    if (!dealii::Utilities::MPI::job_supports_mpi())
      throw RunError(
        "a Simulation needs MPI; begin main() with a dealii::Utilities::MPI::MPI_InitFinalize");

    std::vector<Setting> settings;
    const auto add = [&](const KeyPath &path, const std::string &value, const std::string &source) {
      settings.push_back({path, value, {source, 0, ""}, {}});
    };

    // A file may repeat these two, and is refused later if it contradicts them.
    if (options.mesh)
      {
        add({"Dimension"}, std::to_string(options.mesh->dimension), "Options::mesh");
        add({"Space dimension"}, std::to_string(options.mesh->space_dimension), "Options::mesh");
      }
    if (!options.file.empty())
      collectively(options.communicator, [&] {
        for (const Setting &setting : read_parameter_file(options.file))
          settings.push_back(setting);
      });
    for (const Setting &setting : read_overrides(options.settings))
      settings.push_back(setting);
    for (const std::string &definition : options.definitions)
      redefine(settings, definition);
    if (!options.directory.empty())
      add({"Output", "Directory"}, path_to_text(options.directory), "--output");
    if (options.mesh)
      add({"Mesh", "Type"}, "program", "Options::mesh");
    return settings;
  }
} // namespace tideline
