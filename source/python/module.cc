#include "base/host.h"
#include "base/process.h"
#include "output/summary_formats.h"
#include "python/recording.h"

#include <deal.II/base/multithread_info.h>

#include <pybind11/iostream.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>

#include <chrono>
#include <mutex>

namespace tideline::python
{
  namespace py = pybind11;

  namespace
  {
    /** mpi4py may have done it. The processes that Python starts later must not inherit our part.
     */
    void start_mpi()
    {
      int has_started = 0, level = 0;
      MPI_Initialized(&has_started);
      if (has_started != 0)
        return;
      const KeptEnvironment kept;
      skip_mpi_daemon_if_alone();
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level);
      py::module_::import("atexit").attr("register")(py::cpp_function([starter = getpid()] {
        int has_ended = 0;
        MPI_Finalized(&has_ended);
        if (has_ended == 0 && getpid() == starter)
          MPI_Finalize();
      }));
    }

    /** Lets Python's signal handlers run during a run, and keeps what they raise. */
    class SignalWatch
    {
    public:
      bool has_raised()
      {
        // Another thread may hold the interpreter for milliseconds, and a step takes microseconds.
        if (const auto now = std::chrono::steady_clock::now();
            !raised && now - last_look > std::chrono::milliseconds(50))
          {
            last_look = now;
            const py::gil_scoped_acquire interpreter;
            if (PyErr_CheckSignals() != 0)
              raised = std::make_exception_ptr(py::error_already_set());
          }
        return raised != nullptr;
      }

      std::exception_ptr raised;

    private:
      std::chrono::steady_clock::time_point last_look = std::chrono::steady_clock::now();
    };

    py::tuple to_python(const Frame &frame)
    {
      py::dict nodes;
      for (const auto &[name, column] : frame.nodes)
        nodes[py::str(name)] = py::array_t<double>(py::ssize_t(column.size()), column.data());
      return py::make_tuple(
        frame.time,
        nodes,
        py::array_t<std::int32_t>(
          {frame.cell_nodes.size() / frame.nodes_per_cell, std::size_t(frame.nodes_per_cell)},
          frame.cell_nodes.data()));
    }

    /** A path in a message need not be UTF-8. */
    void raise_as(const char *name, const std::exception &error)
    {
      PyErr_SetObject(py::module_::import("tideline").attr(name).ptr(),
                      py::bytes(error.what()).attr("decode")("utf-8", "replace").ptr());
    }

    py::tuple run_for_python(const std::string              &file,
                             const std::vector<std::string> &settings,
                             const std::vector<std::string> &definitions,
                             const std::vector<double>      &times,
                             const std::string              &output,
                             const bool                      resume,
                             const bool                      overwrite,
                             const unsigned int              n_threads,
                             const bool                      is_verbose)
    {
      // A notebook shows sys.stdout, and not the process's own output.
      std::ostream                               log(nullptr);
      std::optional<py::scoped_ostream_redirect> to_stdout;
      if (is_verbose)
        to_stdout.emplace(log);

      SignalWatch         signals;
      Simulation::Options options{file, settings, output, resume, overwrite, MPI_COMM_SELF};
      options.log          = is_verbose ? &log : nullptr;
      options.interrupted  = [&] { return signals.has_raised(); };
      options.definitions  = definitions;
      options.writes_files = !output.empty();

      Recording recording;
      {
        // Gmsh, MPI and the thread limit belong to the whole process, so runs take turns.
        static std::mutex            turn;
        const py::gil_scoped_release others_may_work;
        const std::lock_guard        lock(turn);
        if (dealii::MultithreadInfo::n_threads() != n_threads)
          dealii::MultithreadInfo::set_thread_limit(n_threads);
        recording = record_run(options, times);
      }
      if (signals.raised)
        std::rethrow_exception(signals.raised);

      py::list frames;
      for (const Frame &frame : recording.frames)
        frames.append(to_python(frame));
      return py::make_tuple(to_json(recording.summary),
                            recording.statistics,
                            recording.last ? py::object(to_python(*recording.last)) : py::none(),
                            recording.samples,
                            frames);
    }
  } // namespace
} // namespace tideline::python

PYBIND11_MODULE(_native, module)
{
  using namespace tideline;

  python::start_mpi();
  module.attr("version") = TIDELINE_VERSION;
  module.def("run", python::run_for_python);

  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 prescribes the signature
  pybind11::register_local_exception_translator([](std::exception_ptr thrown) {
    try
      {
        std::rethrow_exception(std::move(thrown));
      }
    catch (const InputError &error)
      {
        python::raise_as("InputError", error);
      }
    catch (const RunError &error)
      {
        python::raise_as("RunError", error);
      }
  });
}
