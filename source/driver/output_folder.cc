#include "driver/output_folder.h"

#include "base/collective.h"
#include "output/film.h"
#include "output/summary_formats.h"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace tideline
{
  namespace
  {
    const std::string parameters_header =
      "# Written by tideline: every value in force. Running this file repeats the run.";
  }

  OutputFolder::OutputFolder(const std::filesystem::path &path,
                             const Origin                &named_at,
                             const Purpose                purpose,
                             MPI_Comm                     communicator,
                             Warn                         warn)
    : path(path)
    , purpose(purpose)
    , communicator(communicator)
    , warn(std::move(warn))
    , slots(path / "checkpoint")
  {
    on_first_process(communicator, [&] { claim(named_at); });
  }

  void OutputFolder::claim(const Origin &named_at)
  {
    const auto refuse = [&](const std::string &message) {
      throw InputError(named_at, fmt::format("'{}' {}", path.string(), message));
    };
    if (std::string first_line; std::getline(std::ifstream(path / "parameters.prm"), first_line) &&
                                first_line != parameters_header)
      refuse("holds a parameters.prm that tideline did not write, and the run would overwrite it; "
             "choose another folder");

    // Only a run that was killed early may have an empty checkpoint folder.
    const auto has_nothing_to_resume = [&] {
      std::error_code ignored;
      return slots.files().empty() &&
             (!is_directory(slots.folder, ignored) || holds_finished_run());
    };
    if (purpose == Purpose::resume && has_nothing_to_resume())
      refuse("holds no checkpoint to resume from; check the folder, or run without --resume");

    make_folder(path);
    lock.emplace(path / ".lock");
    if (lock->status == FileLock::Status::held_by_another)
      refuse("is in use by another run; wait for it, or choose another folder with --output");
    if (lock->status == FileLock::Status::not_supported)
      warn(named_at.annotate("this file system has no locks, so a second run in this folder "
                             "would not be noticed"));

    if (purpose == Purpose::start && !slots.files().empty() && !holds_finished_run())
      refuse("holds the checkpoint of an unfinished run; go on with --resume, discard it with "
             "--overwrite, or choose another folder with --output");
  }

  bool OutputFolder::holds_finished_run() const
  {
    return status_in(read_file(path / "summary.json").value_or("")) == "finished";
  }

  std::optional<Record> OutputFolder::load_checkpoint()
  {
    std::optional<Record>    record;
    std::vector<std::string> damaged;
    const bool               exists = on_any_process(communicator, !slots.files().empty());
    if (exists)
      collectively(communicator, [&] { record = slots.load(damaged); });
    else
      warn(slots.folder.string() +
           ": the run ended before its first checkpoint, so it starts again");
    for (const std::string &file : damaged)
      warn(file + ": this checkpoint is damaged, so the run resumes from an older one");
    return record;
  }

  void OutputFolder::begin(const Parameters &parameters, const Summary &summary) const
  {
    on_first_process(communicator, [&] {
      // First, so that a kill cannot leave an old checkpoint beside new output.
      if (purpose != Purpose::resume)
        {
          slots.clear();
          write_file(path / Film::file_name, "");
        }
      std::ostringstream text;
      text << parameters_header << '\n';
      if (purpose == Purpose::resume)
        text << "# The run was resumed. Its summary warns of values that were different before.\n";
      parameters.print(text);
      write_file(path / "summary.json", to_json(summary));
      write_file(path / "parameters.prm", text.str());
    });
  }

  void OutputFolder::save_checkpoint(const Record &record)
  {
    on_first_process(communicator, [&] { slots.save(record); });
  }

  void OutputFolder::write_summary(const Summary &summary) const
  {
    on_first_process(communicator, [&] { write_file(path / "summary.json", to_json(summary)); });
  }
} // namespace tideline
