#include "app/command_line.h"
#include "app/examples.h"
#include "app/signals.h"
#include "base/collective.h"
#include "base/parallel.h"
#include "base/process.h"
#include "driver/plugin_libraries.h"

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <fmt/format.h>

#include <iostream>

namespace
{
  using namespace tideline;
  namespace MPI = dealii::Utilities::MPI;

  void list_plugins(std::ostream &out)
  {
    std::string family;
    for (const PluginName &plugin : registered_plugins())
      {
        if (std::exchange(family, plugin.family) != plugin.family)
          out << family << '\n';
        out << fmt::format("  {:<18} {}\n", plugin.name, plugin.description);
      }
  }

  void simulate(const CommandLine &line, std::ostream &out)
  {
    using Command = CommandLine::Command;

    Simulation::Options options = line.options;
    options.log                 = line.quiet ? nullptr : &out;
    options.warnings            = &std::cerr;
    options.interrupted         = is_interrupted;
    options.finds_all_mistakes  = line.command == Command::check;
    if (line.command == Command::sweep)
      {
        catch_interruptions();
        return sweep(options, line.sweep);
      }

    dealii::MultithreadInfo::set_thread_limit(
      line.n_threads.value_or(MPI::n_mpi_processes(MPI_COMM_WORLD) > 1 ? 1 : n_usable_cores()));
    if (line.command == Command::converge || line.command == Command::compare)
      {
        catch_interruptions();
        return run_study(options, [&](StudyResult &result) {
          line.command == Command::compare ? compare(result, options) :
                                             converge(result, options, line.convergence);
        });
      }

    Simulation simulation(options);
    if (line.command == Command::list)
      return list_plugins(out);
    if (line.command == Command::parameters)
      return simulation.print_parameters(out);
    if (line.command == Command::check)
      return simulation.check();
    catch_interruptions();
    if (const Summary summary = simulation.run(); summary.status != "finished")
      throw RunError(summary.message);
  }

  void execute(const CommandLine &line, std::ostream &out)
  {
    using Command = CommandLine::Command;

    if (line.command == Command::help)
      out << CommandLine::usage();
    else if (line.command == Command::version)
      out << "tideline " TIDELINE_VERSION " (interface " TIDELINE_INTERFACE_VERSION
             ", deal.II " DEAL_II_PACKAGE_VERSION ", " TIDELINE_FLAVOUR ")\n";
    else if (line.command == Command::combinations)
      out << combinations();
    else if (line.command == Command::new_example && line.example.empty())
      list_examples(out);
    else if (line.command == Command::new_example)
      on_first_process(MPI_COMM_WORLD, [&] { copy_example(line.example, out); });
    else
      simulate(line, out);

    // A run may lose its log, but these commands have no other result.
    if (line.command == Command::parameters || line.command == Command::list ||
        line.command == Command::combinations)
      on_first_process(MPI_COMM_WORLD, [&] {
        if (!out.flush())
          throw RunError("cannot write to the standard output; check where it leads");
      });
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
      std::cerr << explain(error) << std::endl;
      if (MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        MPI_Abort(MPI_COMM_WORLD, 1);
      return 1;
    }
}
