#ifndef tideline_driver_output_folder_h
#define tideline_driver_output_folder_h

#include <tideline/output/summary.h>

#include "base/files.h"
#include "checkpoint/slots.h"
#include "parameters/parameters.h"

#include <mpi.h>

#include <functional>

namespace tideline
{
  /** A run's sole right to its folder, and the files there that no observer writes. */
  class OutputFolder
  {
  public:
    enum class Purpose
    {
      start,
      overwrite,
      resume
    };

    using Warn = std::function<void(const std::string &)>;

    /** Throws an InputError, and changes no file, if the folder is not free for this purpose. */
    OutputFolder(const std::filesystem::path &path,
                 const Origin                &named_at,
                 Purpose                      purpose,
                 MPI_Comm                     communicator,
                 Warn                         warn);

    /** The checkpoint to resume from; nothing if the run ended before it wrote one. */
    std::optional<Record> load_checkpoint();

    /** The point of no return: marks the folder as that of a running simulation. */
    void begin(const Parameters &parameters, const Summary &summary) const;

    void save_checkpoint(const Record &record);

    void write_summary(const Summary &summary) const;

  private:
    void claim(const Origin &named_at);

    bool holds_finished_run() const;

    const std::filesystem::path path;
    const Purpose               purpose;
    MPI_Comm                    communicator;
    const Warn                  warn;
    Slots                       slots;
    std::optional<FileLock>     lock;
  };
} // namespace tideline

#endif
