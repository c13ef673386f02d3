#ifndef tideline_checkpoint_record_h
#define tideline_checkpoint_record_h

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace tideline
{
  /** The content of a checkpoint. doc/checkpoints.md describes its file. */
  struct Record
  {
    std::string encode() const;

    /**
     * Nothing if the bytes are damaged. Throws an InputError that names `file` if they are whole,
     * but of a later format.
     */
    static std::optional<Record> decode(const std::string           &bytes,
                                        const std::filesystem::path &file);

    std::map<std::string, std::vector<double>> numbers;
    std::map<std::string, std::string>         texts;
  };
} // namespace tideline

#endif
