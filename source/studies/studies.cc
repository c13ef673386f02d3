#include "studies/studies.h"

#include "base/files.h"
#include "base/host.h"
#include "base/optional_parts.h"

#include <deal.II/base/mpi.h>

namespace tideline
{
  void run_study(const Simulation::Options                &options,
                 const std::function<void(StudyResult &)> &study)
  {
    if (dealii::Utilities::MPI::n_mpi_processes(options.communicator) > 1)
      throw InputError("tideline: a study runs on one process; leave out mpiexec");

    const OwnSettings     settings;
    std::filesystem::path folder;
    {
      Simulation simulation(options);
      if (const Summary summary = simulation.run(); summary.status != "finished")
        throw RunError(summary.message);
      folder = simulation.directory();
    }

    // What has been found is kept, whatever stops the rest.
    StudyResult result;
    result.log      = options.log;
    const auto save = [&] {
      write_file(folder / result.csv_name, result.csv);
      if (has_report)
        write_report(folder, options.file.filename(), &result);
    };
    try
      {
        study(result);
      }
    catch (const std::exception &)
      {
        if (!result.csv_name.empty())
          save();
        throw;
      }
    save();
  }
} // namespace tideline
