#include "driver/run_state.h"

#include "base/text.h"
#include "checkpoint/fingerprint.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace tideline
{
  namespace
  {
    template <typename Part>
    void serialize_part(Part &part, const RecordArchive &archive, const std::string &name)
    {
      RecordArchive own = archive.part(name);
      part.serialize(own);
    }

    std::string names_of(const Observers &observers)
    {
      std::string names;
      for (const auto &entry : observers)
        names += (names.empty() ? "" : ", ") + entry.first;
      return names;
    }

    /** Those in such a list that are not tideline's own, of which a release may add some. */
    std::string of_plugins(const std::string &names)
    {
      const std::set<std::string> own = {"animation", "nodes", "progress", "statistics", "times"};
      std::vector<std::string>    others;
      for (const std::string &name : split(names, ','))
        if (own.count(name) == 0)
          others.push_back(name);
      return fmt::format("{}", fmt::join(others, ", "));
    }

    Fingerprint fingerprint_of(const RunState &run)
    {
      return {run.parameters,
              *run.problem.discretization,
              *run.problem.motion,
              run.problem.time.start,
              run.communicator};
    }
  } // namespace

  Record RunState::save()
  {
    stepper->commit();
    Record record;
    fingerprint_of(*this).save(record, stepper->state().time());
    const StoredLayout layout(problem.model, *problem.discretization);
    layout.save(record);
    const RecordArchive archive(record, *problem.discretization, layout, stepper->state());
    serialize_mesh(archive);
    serialize_part(*problem.motion, archive, "motion");
    serialize_part(*problem.discretization, archive, "discretization");
    serialize(archive);
    record.texts["observers"] = names_of(observers);
    return record;
  }

  std::vector<std::string> RunState::load(Record &record)
  {
    const Fingerprint        fingerprint = fingerprint_of(*this);
    std::vector<std::string> warnings    = fingerprint.check_keys(record);
    fingerprint.check_mesh(record);

    if (const double time = RecordArchive::time_of(record); time > problem.time.end)
      throw InputError(parameters.origin({"Time", "End"}),
                       fmt::format("{} lies before the checkpoint at t = {}; give a later time",
                                   problem.time.end,
                                   time));

    // Watches look at the initial state, which a front has only until it is loaded.
    watches.emplace(problem);

    // The mesh decides the layout of the vectors.
    serialize_mesh(RecordArchive(
      record, *problem.discretization, StoredLayout(problem.model, *problem.discretization)));
    const StoredLayout layout(problem.model, *problem.discretization);
    layout.check(record, parameters.origin({"Species"}));

    // The motion and the discretization come first, because states are rebuilt with them.
    const RecordArchive archive(record, *problem.discretization, layout);
    serialize_part(*problem.motion, archive, "motion");
    fingerprint.check_motion(record);
    serialize_part(*problem.discretization, archive, "discretization");

    problem.start(stepper, archive.saved_state());
    serialize(archive);
    if (const std::string &old = record.texts.at("observers");
        of_plugins(old) != of_plugins(names_of(observers)))
      warnings.push_back(
        parameters.origin({"Plugin libraries"})
          .annotate(
            fmt::format("the observers are '{}', but the checkpoint has '{}'; a new one has not "
                        "seen the earlier steps, and what a missing one has gathered is dropped",
                        names_of(observers),
                        old)));
    return warnings;
  }

  void RunState::serialize_mesh(const RecordArchive &archive)
  {
    RecordArchive own = archive.part("remeshing");
    problem.discretization->serialize_mesh(own);
  }

  void RunState::serialize(const RecordArchive &archive)
  {
    // Another method finds nothing under its own name, and starts without a history.
    const Integrator::Properties method = problem.integrator->properties();
    serialize_part(
      *problem.integrator, archive, fmt::format("integrator/{}/{}", method.name, method.order));
    serialize_part(*stepper, archive, "stepper");
    serialize_part(*watches, archive, "warnings");
    serialize_part(problem.solvers, archive, "solvers");

    for (const auto &[name, observer] : observers)
      serialize_part(*observer, archive, "observers/" + name);

    // Loading adds to what this process has gathered so far.
    RecordArchive totals = archive.part("summary");
    Summary       saved  = summary;
    totals("warnings", saved.warnings);
    totals("setup seconds", saved.setup_seconds);
    totals("time loop seconds", saved.time_loop_seconds);
    totals("output seconds", saved.output_seconds);
    if (!archive.is_loading())
      return;
    for (const std::string &warning : saved.warnings)
      if (std::count(summary.warnings.begin(), summary.warnings.end(), warning) == 0)
        summary.warnings.push_back(warning);
    summary.setup_seconds += saved.setup_seconds;
    summary.time_loop_seconds += saved.time_loop_seconds;
    summary.output_seconds += saved.output_seconds;
  }
} // namespace tideline
