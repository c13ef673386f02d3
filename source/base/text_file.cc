#include "base/text_file.h"

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>
#include <sstream>

namespace tideline
{
  namespace
  {
    constexpr std::size_t max_bytes = 16 << 20;

    std::optional<std::string> to_utf8(std::string bytes, const char *encoding)
    {
      iconv_t converter = iconv_open("UTF-8", encoding);
      if (reinterpret_cast<std::intptr_t>(converter) == -1)
        return std::nullopt;
      std::string text(3 * bytes.size(), '\0');
      char       *in       = bytes.data();
      char       *out      = text.data();
      std::size_t in_left  = bytes.size();
      std::size_t out_left = text.size();
      iconv(converter, &in, &in_left, &out, &out_left);
      iconv_close(converter);
      if (in_left > 0)
        return std::nullopt;
      text.resize(text.size() - out_left);
      return text;
    }

    std::optional<std::string> decode(const std::string &bytes)
    {
      // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
      if (boost::starts_with(bytes, "\xFF\xFE") || bytes.find('\0') == 1)
        return to_utf8(bytes, "UTF-16LE");
      if (boost::starts_with(bytes, "\xFE\xFF") || bytes.find('\0') == 0)
        return to_utf8(bytes, "UTF-16BE");
      if (auto text = to_utf8(bytes, "UTF-8"))
        return text;
      return to_utf8(bytes, "WINDOWS-1252");
    }
  } // namespace

  std::ifstream open_input(const std::filesystem::path &path, const Origin &named_at)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      throw InputError(named_at, fmt::format("'{}' is a folder; name a file", path.string()));
    std::ifstream file(path, std::ios::binary);
    if (!file)
      throw InputError(
        named_at,
        fmt::format("cannot read '{}': {}; check the path", path.string(), std::strerror(errno)));
    return file;
  }

  std::optional<std::string> decode_text(const std::string &bytes)
  {
    // Large files are mostly plain already.
    if (std::all_of(bytes.begin(), bytes.end(), [](const unsigned char c) {
          return c > 0 && c < 128 && c != '\r';
        }))
      return bytes;

    std::optional<std::string> text = decode(bytes);
    if (!text || text->find('\0') != std::string::npos)
      return std::nullopt;
    // Windows doubles the carriage return when a program writes it in text mode.
    for (const char *line_end : {"\r\r\n", "\r\n", "\r"})
      boost::replace_all(*text, line_end, "\n");
    return plain_typography(*text);
  }

  std::string read_text(const std::filesystem::path &path, const Origin &named_at)
  {
    std::ifstream          file = open_input(path, named_at);
    std::string            bytes;
    std::array<char, 4096> block{};
    while (file.read(block.data(), block.size()).gcount() > 0)
      {
        bytes.append(block.data(), file.gcount());
        if (bytes.size() > max_bytes)
          throw InputError(named_at,
                           fmt::format("'{}' is larger than {} MB; check that it is the right file",
                                       path.string(),
                                       max_bytes >> 20));
      }

    const std::optional<std::string> text = decode_text(bytes);
    if (!text)
      throw InputError(named_at,
                       fmt::format("'{}' is not a text file; save it as UTF-8", path.string()));
    return *text;
  }

  std::vector<std::string> lines_of(const std::string &text)
  {
    std::vector<std::string> lines;
    std::istringstream       stream(text);
    for (std::string line; std::getline(stream, line);)
      lines.push_back(line);
    return lines;
  }

  std::filesystem::path find_input(const std::filesystem::path &folder, const std::string &name)
  {
    std::error_code             ignored;
    const std::filesystem::path from_windows = folder / boost::replace_all_copy(name, "\\", "/");
    return !exists(folder / name, ignored) && exists(from_windows, ignored) ? from_windows :
                                                                              folder / name;
  }

  std::string plain_operators(std::string text)
  {
    for (const char *dash : {"\u2010", "\u2011", "\u2012", "\u2013", "\u2014"})
      boost::replace_all(text, dash, "-");
    for (const char *times : {"\u00D7", "\u00B7", "\u22C5", "\u2217"})
      boost::replace_all(text, times, "*");
    return text;
  }

  std::string plain_typography(std::string text)
  {
    for (const auto &[typeset, plain] : {std::pair{"\uFEFF", ""}, // byte-order mark
                                         {"\u200B", ""},          // zero-width space
                                         {"\u00A0", " "},         // no-break space
                                         {"\u2002", " "},         // en space
                                         {"\u2003", " "},         // em space
                                         {"\u2007", " "},         // figure space
                                         {"\u2009", " "},         // thin space
                                         {"\u202F", " "},         // narrow no-break space
                                         {"\u2212", "-"},         // minus sign
                                         {"\u201C", "\""},
                                         {"\u201D", "\""}})
      boost::replace_all(text, typeset, plain);
    return text;
  }
} // namespace tideline
