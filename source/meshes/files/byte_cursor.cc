#include "meshes/files/byte_cursor.h"

#include "base/text.h"

#include <charconv>
#include <cstring>

namespace tideline::files
{
  namespace
  {
    bool is_blank(const char letter)
    {
      return letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r';
    }

    std::optional<double> to_number(const std::string_view word)
    {
      const char *const end   = word.data() + word.size();
      double            value = 0;
      const auto [stop, error] =
        std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), end, value);
      if (stop == end || error != std::errc() || (*stop != 'D' && *stop != 'd'))
        return stop == end && error == std::errc() ? std::optional(value) : std::nullopt;

      // Fortran writes the exponent of a double with D.
      std::string plain(word);
      plain[stop - word.data()] = 'e';
      return to_number(plain);
    }
  } // namespace

  bool ByteCursor::find(const std::string_view mark)
  {
    const std::size_t at = rest.find(mark);
    if (at != std::string_view::npos)
      rest.remove_prefix(at + mark.size());
    return at != std::string_view::npos;
  }

  bool ByteCursor::has_word()
  {
    while (!rest.empty() && (is_blank(rest[0]) || rest[0] == comment))
      rest.remove_prefix(is_blank(rest[0]) ? 1 : std::min(rest.find('\n'), rest.size()));
    return !rest.empty();
  }

  std::string_view ByteCursor::word()
  {
    has_word();
    std::size_t n = 1;
    while (n < rest.size() && !is_blank(rest[n]))
      ++n;
    return bytes(n);
  }

  std::string_view ByteCursor::bytes(const std::size_t n)
  {
    if (n > rest.size())
      throw MeshFault("ends before its data do; save it again");
    return std::exchange(rest, rest.substr(n)).substr(0, n);
  }

  std::string_view ByteCursor::line()
  {
    const std::size_t n = std::min(rest.find('\n'), rest.size());
    return bytes(n < rest.size() ? n + 1 : std::max<std::size_t>(n, 1)).substr(0, n);
  }

  double ByteCursor::number(const Encoding &encoding)
  {
    if (encoding.size == 0)
      {
        const std::string_view      typed = word();
        const std::optional<double> value = to_number(typed);
        if (!value)
          throw MeshFault("has " + quote(typed) +
                          " where a number belongs; save it again, with decimal points");
        return *value;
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
    double     value  = 0;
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

  std::vector<double> ByteCursor::all_numbers()
  {
    std::vector<double> values;
    while (has_word())
      values.push_back(number());
    return values;
  }

  void ByteCursor::expect_end()
  {
    if (has_word())
      throw MeshFault("goes on with " + quote(line()) +
                      " after all that its counts announce; save it again");
  }
} // namespace tideline::files
