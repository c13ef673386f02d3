#ifndef tideline_tests_interop_runs_h
#define tideline_tests_interop_runs_h

#include <tideline/driver/simulation.h>
#include <tideline/interop/terms.h>

#include "support/case.h"

/** These tests use the installed headers as a program would, on any number of processes. */
namespace tideline::test
{
  using Terms = std::vector<std::shared_ptr<const Term>>;

  inline Simulation::Options options_of(const Settings        &settings,
                                        const Terms           &terms = {},
                                        std::optional<OwnMesh> mesh  = {})
  {
    Simulation::Options options;
    options.settings = settings;
    options.terms    = terms;
    options.mesh     = std::move(mesh);
    return options;
  }

  /** Throws unless the run finishes. */
  inline Summary finished(const Simulation::Options &options)
  {
    Summary summary = Simulation(options).run();
    if (summary.status != "finished")
      throw RunError(summary.message);
    return summary;
  }

  inline std::string failure_of_run(const Simulation::Options &options)
  {
    return failure_of([&] { finished(options); });
  }

  /** One for all processes, which is removed at the end. */
  struct ScratchFolder
  {
    ScratchFolder()
    {
      std::string name = std::filesystem::temp_directory_path() / "tideline-test-XXXXXX";
      is_owner         = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
      if (is_owner && mkdtemp(name.data()) == nullptr)
        throw RunError("cannot make " + name);
      path = dealii::Utilities::MPI::broadcast(MPI_COMM_WORLD, name);
    }

    ~ScratchFolder()
    {
      MPI_Barrier(MPI_COMM_WORLD);
      if (std::error_code ignored; is_owner)
        remove_all(path, ignored);
    }

    std::filesystem::path path;
    bool                  is_owner;
  };
} // namespace tideline::test

#endif
