#include "meshes/files/byte_cursor.h"

#include "base/text.h"

#include <charconv>
#include <cstring>

namespace tideline
{
  bool ByteCursor::find(const std::string_view mark)
  {
    const std::size_t at = rest.find(mark);
    if (at != std::string_view::npos)
      rest.remove_prefix(at + mark.size());
    return at != std::string_view::npos;
  }

  std::string_view ByteCursor::word()
  {
    const char *const blanks = " \t\r\n";
    rest.remove_prefix(std::min(rest.find_first_not_of(blanks), rest.size()));
    return bytes(std::max<std::size_t>(std::min(rest.find_first_of(blanks), rest.size()), 1));
  }

  std::string_view ByteCursor::bytes(const std::size_t n)
  {
    if (n > rest.size())
      throw MeshFault("ends before its data do; save it again");
    return std::exchange(rest, rest.substr(n)).substr(0, n);
  }

  void ByteCursor::skip_line()
  {
    if (!find("\n"))
      bytes(rest.size() + 1);
  }

  double ByteCursor::number(const Encoding &encoding)
  {
    double value = 0;
    if (encoding.size == 0)
      {
        const std::string_view text = word();
        const char *const      end  = text.data() + text.size();
        if (const auto [stop, error] =
              std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
            stop != end || error != std::errc())
          throw MeshFault("has " + quote(text) +
                          " where a number belongs; save it again, with decimal points");
        return value;
      }

    const std::string_view stored = bytes(encoding.size);
    std::uint64_t          bits   = 0;
    for (std::size_t i = 0; i < stored.size(); ++i)
      bits = bits << 8 | std::uint8_t(stored[encoding.is_big_endian ? i : stored.size() - 1 - i]);
    if (encoding.kind != 'f')
      {
        const unsigned int unused = 64 - 8 * encoding.size;
        return encoding.kind == 'u' ? double(bits) : double(std::int64_t(bits << unused) >> unused);
      }
    const auto half   = static_cast<std::uint32_t>(bits);
    float      single = 0;
    std::memcpy(&single, &half, sizeof(single));
    std::memcpy(&value, &bits, sizeof(value));
    return encoding.size == 4 ? single : value;
  }

  std::size_t ByteCursor::count(const std::string &of_what, const Encoding &encoding)
  {
    const double claimed = number(encoding);
    return checked_count(claimed, rest.size(), of_what);
  }

  std::vector<double> ByteCursor::numbers(const std::size_t n, const Encoding &encoding)
  {
    std::vector<double> values(checked_count(double(n), rest.size(), "values"));
    for (double &value : values)
      value = number(encoding);
    return values;
  }
} // namespace tideline
