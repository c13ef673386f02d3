#ifndef tideline_driver_simulation_h
#define tideline_driver_simulation_h

#include "driver/problem.h"
#include "output/observer.h"
#include "output/summary.h"
#include "parameters/parameters.h"

#include <functional>
#include <ostream>

namespace tideline
{
  class Stepper;

  /** A run from a parameter file to its output folder. */
  class Simulation
  {
  public:
    struct Options
    {
      /** Empty: all defaults. */
      std::filesystem::path file;

      /** They override the file. */
      std::vector<Setting> overrides = {};

      MPI_Comm communicator = MPI_COMM_WORLD;

      /** For progress, and for warnings. Only the first process writes. */
      std::ostream *log      = nullptr;
      std::ostream *warnings = nullptr;

      /** Asked between steps. True on any process ends the run in good order. */
      std::function<bool()> interrupted = [] { return false; };
    };

    /** Reads the parameters. Throws an InputError that lists the mistakes. */
    explicit Simulation(const Options &options);

    void print_parameters(std::ostream &out) const;

    /** Sets up all that run() would, and writes no file. Throws an InputError. */
    void check();

    /**
     * Throws an InputError before anything is written. Later failures are in the summary, and leave
     * the output so far intact.
     */
    Summary run();

  private:
    void set_up();

    /** Returns the initial state, and warns of what is wrong with it. */
    State begin();

    void open_folder() const;

    void integrate(const Run &run, Stepper &stepper);

    void conclude(const Run &run, const State &state);

    /** Runs one part of the run, and records its failure if it is the first. */
    void guarded(const std::function<void()> &work);

    void say(const std::string &text) const;

    void warn(const std::string &text);

    Options                                options;
    Parameters                             parameters;
    const Problem                          problem;
    std::filesystem::path                  directory;
    std::vector<std::unique_ptr<Observer>> observers;
    Summary                                summary;
  };
} // namespace tideline

#endif
