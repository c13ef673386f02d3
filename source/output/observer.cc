#include <tideline/output/observer.h>

#include "base/collective.h"
#include "base/files.h"

namespace tideline
{
  void Run::write_file(const std::string &name, const std::string &content) const
  {
    if (!directory.empty())
      on_first_process(communicator, [&] { tideline::write_file(directory / name, content); });
  }
} // namespace tideline
