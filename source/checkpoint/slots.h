#ifndef tideline_checkpoint_slots_h
#define tideline_checkpoint_slots_h

#include "checkpoint/record.h"

namespace tideline
{
  /**
   * The numbered files of a checkpoint folder. A new one never replaces an old one, and the one
   * before it stays, in case the disk spoils the new one. Nothing here communicates.
   */
  class Slots
  {
  public:
    explicit Slots(std::filesystem::path folder);

    /** The newest first. */
    std::vector<std::filesystem::path> files() const;

    /**
     * The newest whole checkpoint. Adds the damaged ones that are newer to `damaged`. Throws an
     * InputError if there is none.
     */
    Record load(std::vector<std::string> &damaged);

    void save(const Record &record);

    /** Leaves the folder there, without checkpoints. */
    void clear() const;

    const std::filesystem::path folder;

  private:
    std::filesystem::path last_good;
  };
} // namespace tideline

#endif
