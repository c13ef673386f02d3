#include "checkpoint/slots.h"

#include <tideline/base/errors.h>

#include "base/files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>
#include <utility>

namespace tideline
{
  Slots::Slots(std::filesystem::path folder)
    : folder(std::move(folder))
  {}

  std::vector<std::filesystem::path> Slots::files() const
  {
    static const std::regex            slot(R"(\d{10}\.checkpoint)");
    std::vector<std::filesystem::path> found;
    for (const std::string &name : list_folder(folder))
      if (std::regex_match(name, slot))
        found.insert(found.begin(), folder / name);
    return found;
  }

  Record Slots::load(std::vector<std::string> &damaged)
  {
    for (const std::filesystem::path &file : files())
      if (std::optional<Record> record = Record::decode(read_file(file).value_or(""), file))
        {
          last_good = file;
          return std::move(*record);
        }
      else
        damaged.push_back(file.string());
    if (damaged.empty())
      throw InputError({folder.string(), 0, ""}, "there is no checkpoint; check the folder");
    throw InputError({fmt::format("{}", fmt::join(damaged, ", ")), 0, ""},
                     "the checkpoint is damaged or unreadable, and there is no older good one; "
                     "restore it from a backup, or start again with --overwrite");
  }

  void Slots::save(const Record &record)
  {
    const std::vector<std::filesystem::path> old = files();
    const unsigned long long    number = old.empty() ? 1 : std::stoull(old[0].stem().string()) + 1;
    const std::filesystem::path fresh  = folder / fmt::format("{:010}.checkpoint", number);
    write_file(fresh, record.encode(), /*durable=*/true);
    for (const std::filesystem::path &file : old)
      if (file != last_good)
        remove_file(file);
    last_good = fresh;
  }

  void Slots::clear() const
  {
    make_folder(folder);
    for (const std::filesystem::path &file : files())
      remove_file(file);
  }
} // namespace tideline
