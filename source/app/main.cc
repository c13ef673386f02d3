#include <tideline/parameters/registry.h>

#include "app/command_line.h"
#include "base/process.h"
#include "driver/simulation.h"
#include "meshes/mesh.h"

#include <deal.II/base/multithread_info.h>

#include <fmt/format.h>

#include <csignal>
#include <iostream>

namespace
{
  using namespace tideline;
  namespace MPI = dealii::Utilities::MPI;

  volatile std::sig_atomic_t interrupted = 0;

  /** The first signal ends the run after this step; a second one ends it now. */
  void catch_interruptions()
  {
    struct sigaction action = {};
    action.sa_handler       = [](int /*signal*/) { interrupted = 1; };
    action.sa_flags         = SA_RESETHAND | SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM})
      sigaction(signal, &action, nullptr);
  }

  template <typename Family>
  void list(std::ostream &out, const std::string &title)
  {
    out << title << '\n';
    for (const auto &[name, entry] : Registry<Family>::entries())
      out << fmt::format("  {:<16}{}\n", name, entry.description);
  }

  void execute(const CommandLine &line, std::ostream &out)
  {
    using Command = CommandLine::Command;

    if (line.command == Command::help)
      out << CommandLine::usage();
    else if (line.command == Command::version)
      out << "tideline " TIDELINE_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
    else if (line.command == Command::list)
      {
        list<Mesh>(out, "Mesh/Type");
        list<Motion>(out, "Motion/Type");
        list<Discretization>(out, "Discretization/Type");
        list<Integrator>(out, "Time/Integrator");
      }
    else
      {
        dealii::MultithreadInfo::set_thread_limit(line.n_threads);
        Simulation simulation(
          {line.file, line.overrides, MPI_COMM_WORLD, line.quiet ? nullptr : &out, &std::cerr, [] {
             return interrupted != 0;
           }});
        if (line.command == Command::parameters)
          return simulation.print_parameters(out);
        if (line.command == Command::check)
          return simulation.check();
        catch_interruptions();
        if (const Summary summary = simulation.run(); summary.status != "finished")
          throw RunError(summary.message);
      }
  }
} // namespace

int main(int argc, char **argv)
{
  skip_mpi_daemon_if_alone();

  // PETSc, which deal.II starts, must not take our options for its own.
  int                         n_shown = 1;
  const MPI::MPI_InitFinalize mpi(n_shown, argv, 1);
  std::ostream                silent(nullptr);
  const bool                  is_first = MPI::this_mpi_process(MPI_COMM_WORLD) == 0;

  // All processes throw our own errors together, so one speaks for all.
  try
    {
      execute(CommandLine(argc, argv), is_first ? std::cout : silent);
      return 0;
    }
  catch (const InputError &error)
    {
      (is_first ? std::cerr : silent) << error.what() << std::endl;
      return 2;
    }
  catch (const RunError &error)
    {
      (is_first ? std::cerr : silent) << error.what() << std::endl;
      return 1;
    }
  catch (const std::exception &error)
    {
      const bool out_of_memory = dynamic_cast<const std::bad_alloc *>(&error) != nullptr;
      std::cerr << (out_of_memory ? "out of memory; use a coarser mesh" : error.what())
                << std::endl;
      if (MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        MPI_Abort(MPI_COMM_WORLD, 1);
      return 1;
    }
}
