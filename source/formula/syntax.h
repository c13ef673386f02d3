#ifndef tideline_formula_syntax_h
#define tideline_formula_syntax_h

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace tideline
{
  /** A mistake in a formula. The caller knows its file and line. */
  class FormulaError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;

    /** A mistake at an offset into `text`. */
    FormulaError(const std::string &text,
                 std::size_t        offset,
                 const std::string &what,
                 const std::string &remedy);
  };

  /** A number, a name, or an operator or function that follows its operands. */
  struct Token
  {
    enum Kind
    {
      number,
      name,
      call
    };

    Kind         kind;
    std::string  text;
    std::size_t  offset     = 0;
    unsigned int n_operands = 0;
    double       value      = 0;
  };

  /** Checks a formula's syntax and returns it in postfix order. */
  std::vector<Token> to_postfix(const std::string &text);
} // namespace tideline

#endif
