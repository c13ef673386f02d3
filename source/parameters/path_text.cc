#include "parameters/path_text.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>

#include <charconv>

namespace tideline
{
  namespace
  {
    constexpr std::string_view scheme = "file:";
  }

  std::string path_to_text(const std::string &path)
  {
    if (decode_text(path) == path && trim(path) == path && path.rfind(scheme, 0) != 0 &&
        path.find_first_of("\"\n\\") == std::string::npos)
      return path;
    std::string text(scheme);
    for (const unsigned char byte : path)
      text += is_identifier(std::string("_") + char(byte)) || byte == '/' || byte == '.' ?
                std::string(1, char(byte)) :
                fmt::format("%{:02X}", byte);
    return text;
  }

  std::string path_from_text(const std::string &quoted)
  {
    std::string text = unquote(quoted);
    if (text.rfind(scheme, 0) != 0)
      return text;
    std::string path;
    for (std::size_t i = scheme.size(); i < text.size(); ++i)
      if (unsigned char byte = 0;
          text[i] == '%' && i + 2 < text.size() &&
          std::from_chars(&text[i + 1], &text[i + 3], byte, 16).ptr == &text[i + 3])
        {
          path += char(byte);
          i += 2;
        }
      else
        path += text[i];
    return path;
  }
} // namespace tideline
