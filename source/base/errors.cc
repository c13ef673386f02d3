#include <tideline/base/errors.h>

namespace tideline
{
  std::string Origin::annotate(const std::string &message) const
  {
    std::string prefix;
    if (!file.empty())
      prefix = file + (line > 0 ? ":" + std::to_string(line) : "") + ": ";
    if (!key.empty())
      prefix += key + ": ";
    return prefix + message;
  }

  InputError::InputError(const Origin &origin, const std::string &message)
    : std::runtime_error(origin.annotate(message))
  {}

  InvalidTime::InvalidTime(const double time, const std::string &message)
    : RunError(message)
    , time(time)
  {}
} // namespace tideline
