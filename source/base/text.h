#ifndef tideline_base_text_h
#define tideline_base_text_h

#include <string>
#include <string_view>
#include <vector>

namespace tideline
{
  std::string trim(std::string_view text);

  std::string lower_case(std::string text);

  /**
   * Splits at each separator outside double quotes and parentheses, and trims the pieces. An empty
   * last piece is dropped, so a list may end with its separator.
   */
  std::vector<std::string> split(std::string_view text, char separator);

  /** Whether `text` can name a species or a definition. */
  bool is_identifier(std::string_view text);

  /** The text cut short, and safe to print on a terminal. */
  std::string excerpt(std::string_view text);

  /** An excerpt in single quotes. */
  std::string quote(std::string_view text);

  std::string to_base64(std::string_view bytes);

  void append_base64(std::string &text, std::string_view bytes);

  /** The text without the double quotes around it, if it has them. */
  std::string unquote(const std::string &text);

  /**
   * The remedy for a word that is not among the candidates: "did you mean ...?" if one is close, or
   * else the list.
   */
  std::string suggest(const std::string &word, const std::vector<std::string> &candidates);
} // namespace tideline

#endif
