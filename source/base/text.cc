#include "base/text.h"

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace tideline
{
  namespace
  {
    /** Edits that turn one word into another; a swap of neighbours is one. */
    std::size_t edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      std::vector<std::size_t> last   = row;
      std::vector<std::size_t> before = row;
      for (std::size_t i = 1; i <= a.size(); ++i)
        {
          before.swap(last);
          last.swap(row);
          row[0] = i;
          for (std::size_t j = 1; j <= b.size(); ++j)
            {
              row[j] = std::min(
                {last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
              if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = std::min(row[j], before[j - 2] + 1);
            }
        }
      return row.back();
    }
  } // namespace

  std::string trim(const std::string_view text)
  {
    const char *const blanks = " \t\r\n\f\v";
    const std::size_t first  = text.find_first_not_of(blanks);
    if (first == std::string_view::npos)
      return {};
    return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
  }

  std::string lower_case(std::string text)
  {
    for (char &c : text)
      c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return text;
  }

  std::vector<std::string> split(const std::string_view text, const char separator)
  {
    std::vector<std::string> pieces;
    std::size_t              start  = 0;
    int                      depth  = 0;
    bool                     quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '"')
        quoted = !quoted;
      else if (quoted)
        continue;
      else if (text[i] == '(')
        ++depth;
      else if (text[i] == ')')
        --depth;
      else if (text[i] == separator && depth <= 0)
        {
          pieces.push_back(trim(text.substr(start, i - start)));
          start = i + 1;
        }
    if (std::string last = trim(text.substr(start)); !last.empty())
      pieces.push_back(std::move(last));
    return pieces;
  }

  bool is_identifier(const std::string_view text)
  {
    return !text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) == 0 &&
           std::all_of(text.begin(), text.end(), [](const unsigned char c) {
             return std::isalnum(c) != 0 || c == '_';
           });
  }

  std::string excerpt(const std::string_view text)
  {
    std::size_t length = std::min<std::size_t>(text.size(), 60);
    // Cut between UTF-8 characters, never inside one.
    while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
      --length;
    std::string shown(text.substr(0, length));
    std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char c) { return std::iscntrl(c) != 0; }, ' ');
    return shown + (length < text.size() ? "..." : "");
  }

  std::string quote(const std::string_view text)
  {
    return "'" + excerpt(text) + "'";
  }

  void append_base64(std::string &text, const std::string_view bytes)
  {
    namespace base64 = boost::beast::detail::base64;

    const std::size_t size = text.size();
    text.resize(size + base64::encoded_size(bytes.size()));
    base64::encode(text.data() + size, bytes.data(), bytes.size());
  }

  std::string to_base64(const std::string_view bytes)
  {
    std::string text;
    append_base64(text, bytes);
    return text;
  }

  std::string unquote(const std::string &text)
  {
    const bool quoted = text.size() > 1 && text.front() == '"' && text.back() == '"';
    return quoted ? text.substr(1, text.size() - 2) : text;
  }

  std::string suggest(const std::string &word, const std::vector<std::string> &candidates)
  {
    const std::string  typed   = lower_case(word.substr(0, 100));
    const std::string *nearest = nullptr;
    std::size_t        least   = (typed.size() + 1) / 3 + 1;
    for (const std::string &candidate : candidates)
      if (const std::size_t distance = edit_distance(typed, lower_case(candidate.substr(0, 100)));
          distance < least)
        {
          least   = distance;
          nearest = &candidate;
        }
    if (nearest != nullptr)
      return "did you mean " + quote(*nearest) + "?";
    if (candidates.empty())
      return "remove it";

    const auto n_shown = std::min<std::ptrdiff_t>(candidates.end() - candidates.begin(), 16);
    return fmt::format("use one of: {}{}",
                       fmt::join(candidates.begin(), candidates.begin() + n_shown, ", "),
                       candidates.begin() + n_shown == candidates.end() ? "" : ", ...");
  }
} // namespace tideline
