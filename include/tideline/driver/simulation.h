#ifndef tideline_driver_simulation_h
#define tideline_driver_simulation_h

#include <tideline/base/errors.h>
#include <tideline/base/interface.h>
#include <tideline/meshes/own_mesh.h>
#include <tideline/model/term.h>
#include <tideline/output/observer.h>
#include <tideline/output/summary.h>

#include <deal.II/base/mpi.h>

#include <functional>
#include <memory>
#include <ostream>

namespace tideline
{
  /**
   * A run from its parameters to its results: all that the program does. MPI must be initialized,
   * and all processes of the communicator call each function together.
   */
  class Simulation
  {
  public:
    struct Options
    {
      /** Empty: all defaults. */
      std::filesystem::path file = {};

      /** They override the file, in the form of --set: "Time/Tolerance=1e-8". */
      std::vector<std::string> settings = {};

      /** It overrides Output/Directory. With neither, and no file, nothing is written. */
      std::filesystem::path directory = {};

      /** As --resume and --overwrite. */
      bool resume    = false;
      bool overwrite = false;

      MPI_Comm communicator = MPI_COMM_WORLD;

      /** For progress, and for warnings. Only the first process writes. */
      std::ostream *log      = nullptr;
      std::ostream *warnings = nullptr;

      /** Asked between steps. True on any process ends the run with a checkpoint. */
      std::function<bool()> interrupted = [] { return false; };

      /** After a mistake in the keys, build the mesh all the same, to list its mistakes too. */
      bool finds_all_mistakes = false;

      /** They override single Definitions, in the form of --define: "k=3". */
      std::vector<std::string> definitions = {};

      /** With false there is no output folder, whatever the file and `directory` say. */
      bool writes_files = true;

      /** It takes the place of Mesh/Type. from_triangulation() makes one. */
      std::optional<OwnMesh> mesh = {};

      /** They join the equations. cell_term() and face_term() make them. */
      std::vector<std::shared_ptr<const Term>> terms = {};
    };

    /** Reads the parameters. Throws an InputError that lists the mistakes. */
    explicit Simulation(const Options &options);

    ~Simulation();

    /** Lets one more observer watch the run. The name is that of its part of a checkpoint. */
    void attach(const std::string &name, std::shared_ptr<Observer> observer);

    void print_parameters(std::ostream &out) const;

    /** Sets up all that run() would, and writes no file. Throws an InputError. */
    void check();

    /**
     * Throws an InputError before anything is written. Later failures are in the summary, and leave
     * the output so far intact. A simulation runs once.
     */
    Summary run();

    /** The output folder; empty if there is none. */
    const std::filesystem::path &directory() const;

    /** After run(): the last good state. Throws a RunError if there was none. */
    const State &state() const;

    /** After check() or run(): gives the nodes, and a state's values on them. */
    const Evaluator &evaluator() const;

  private:
    class Implementation;

    const std::unique_ptr<Implementation> implementation;
  };
} // namespace tideline

#endif
