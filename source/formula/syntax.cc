#include "formula/syntax.h"

#include "base/text.h"

#include <boost/spirit/home/x3.hpp>
#include <fmt/format.h>

#include <cctype>
#include <charconv>

namespace tideline
{
  namespace
  {
    namespace x3 = boost::spirit::x3;

    using Iterator = std::string::const_iterator;
    using Range    = boost::iterator_range<Iterator>;

    constexpr std::size_t  max_length = 100000;
    constexpr unsigned int max_depth  = 400;

    /** Writes the tokens as the grammar finds them. It never backtracks. */
    struct Writer
    {
      const std::string &text;
      std::vector<Token> tokens  = {};
      std::vector<Token> waiting = {}; // calls whose operands are being read
      unsigned int       depth   = 0;

      Token token(const Token::Kind kind, const Range &range) const
      {
        return {kind,
                {range.begin(), range.end()},
                static_cast<std::size_t>(range.begin() - text.begin())};
      }
    };

    template <typename Context>
    Writer &writer_of(const Context &context)
    {
      return x3::get<Writer>(context);
    }

    const auto write_number = [](const auto &context) {
      Writer &writer = writer_of(context);
      Token   token  = writer.token(Token::number, x3::_attr(context));
      // Unlike Spirit's own conversion, this one rounds correctly.
      if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), token.value)
            .ec != std::errc())
        throw FormulaError(
          writer.text, token.offset, "a number out of range", "stay between 1e-308 and 1e308");
      writer.tokens.push_back(token);
    };

    const auto write_name = [](const auto &context) {
      Writer &writer = writer_of(context);
      writer.tokens.push_back(writer.token(Token::name, x3::_attr(context)));
    };

    /** Starts a call that has this many operands, or so many so far. */
    auto open(const unsigned int n_operands)
    {
      return [n_operands](const auto &context) {
        Writer &writer = writer_of(context);
        writer.waiting.push_back(writer.token(Token::call, x3::_attr(context)));
        writer.waiting.back().n_operands = n_operands;
      };
    }

    const auto count = [](const auto &context) { ++writer_of(context).waiting.back().n_operands; };

    const auto close = [](const auto &context) {
      Writer &writer = writer_of(context);
      writer.tokens.push_back(writer.waiting.back());
      writer.waiting.pop_back();
    };

    /** In a < x < b, the second comparison gets x again, and && waits to join the two. */
    const auto open_further = [](const auto &context) {
      Writer             &writer = writer_of(context);
      std::vector<Token> &tokens = writer.tokens;
      const std::size_t   last   = tokens.size() - (tokens.back().text == "&&" ? 2 : 1);
      Token     &join = writer.waiting.emplace_back(writer.token(Token::call, x3::_attr(context)));
      const auto orders = [](const Token &token) {
        return token.text[0] == '<' || token.text[0] == '>';
      };
      if (orders(tokens[last]) && orders(join))
        {
          join.text         = "&&";
          join.n_operands   = 2;
          std::size_t first = last;
          for (unsigned int n_missing = 1; n_missing > 0; --n_missing)
            n_missing += tokens[--first].n_operands;
          if (tokens.size() > 2 * max_length)
            throw FormulaError("comparisons are chained too often; join them with &&");
          for (std::size_t i = first; i < last; ++i)
            if (tokens[i].kind == Token::call && tokens[i].text == "rand")
              throw FormulaError(writer.text,
                                 tokens[i].offset,
                                 "rand() between two comparisons",
                                 "name it in Definitions");
            else
              tokens.push_back(Token(tokens[i]));
        }
      open(2)(context);
    };

    const auto close_further = [](const auto &context) {
      close(context);
      if (Writer &writer = writer_of(context); writer.waiting.back().n_operands == 0)
        writer.waiting.pop_back();
      else
        close(context);
    };

    const auto descend = [](const auto &context) {
      if (++writer_of(context).depth > max_depth)
        throw FormulaError("the formula is nested too deeply; move parts of it to Definitions");
    };

    const auto ascend = [](const auto &context) { --writer_of(context).depth; };

    // A rule's name says what was expected when it does not match.
    const char *const operand = "a number, a name or '('";

    const x3::rule<class Conditional> conditional = operand;
    const x3::rule<class Disjunction> disjunction = operand;
    const x3::rule<class Conjunction> conjunction = operand;
    const x3::rule<class Comparison>  comparison  = operand;
    const x3::rule<class Sum>         sum         = operand;
    const x3::rule<class Product>     product     = operand;
    const x3::rule<class Signed>      factor      = operand;
    const x3::rule<class Primary>     primary     = operand;

    using x3::lit;
    using x3::raw;
    using x3::ascii::char_;
    using x3::ascii::digit;

    const auto number = x3::lexeme[((+digit >> -('.' >> *digit)) | ('.' >> +digit)) >>
                                   -(char_("eE") >> -char_("+-") >> +digit)];
    const auto name   = x3::lexeme[char_("a-zA-Z_") >> *char_("a-zA-Z_0-9")];

    /** Operands joined from left to right. */
    template <typename Operand, typename Operator>
    auto chain(const Operand &next, const Operator &symbol)
    {
      return next >> *(raw[symbol][open(2)] > next[close]);
    }

    const auto conditional_def =
      x3::eps[descend] >> disjunction >>
      -(raw['?'][open(3)] > conditional > ':' > conditional[close]) >> x3::eps[ascend];
    const auto disjunction_def = chain(conjunction, lit("||") | '|');
    const auto conjunction_def = chain(comparison, lit("&&") | '&');
    const auto relation        = raw[lit("<=") | ">=" | "==" | "!=" | '<' | '>'];
    const auto comparison_def  = sum >> -((relation[open(2)] > sum[close]) >>
                                         *(relation[open_further] > sum[close_further]));
    const auto sum_def         = chain(product, char_("+-"));
    const auto product_def     = chain(factor, char_("*/"));

    // As in mathematics, -a^b is -(a^b) and a^b^c is a^(b^c).
    const auto factor_def = x3::eps[descend] >>
                            ((raw['-'][open(1)] > factor[close]) | ('+' > factor) |
                             (primary >> -(raw[lit("**") | '^'][open(2)] > factor[close]))) >>
                            x3::eps[ascend];

    const auto call = (raw[name >> &lit('(')][open(0)] >> '(') >
                      -(!lit(')') >> (x3::eps > conditional[count] > *(',' > conditional[count]))) >
                      lit(')')[close];

    const auto primary_def =
      raw[number][write_number] | call | raw[name][write_name] | ('(' > conditional > ')');

    BOOST_SPIRIT_DEFINE(conditional,
                        disjunction,
                        conjunction,
                        comparison,
                        sum,
                        product,
                        factor,
                        primary)

    /** Names the usual causes of a formula that cannot be read past `offset`. */
    FormulaError explain(const std::string &text, std::size_t offset, const std::string &expected)
    {
      offset = text.find_first_not_of(" \t", offset);
      if (offset == std::string::npos)
        return {text, text.size(), "the formula ends too early", "add " + expected};

      const auto is_digit = [&](const std::size_t i) {
        return i < text.size() && std::isdigit(static_cast<unsigned char>(text[i])) != 0;
      };
      const unsigned char found = text[offset];
      if (found == ',' && is_digit(offset - 1) && is_digit(offset + 1))
        return {text, offset, "a decimal comma", "write a decimal point, as in 0.5"};
      if (found == '=')
        return {
          text, offset, "an assignment", "compare with '==', or name the value in Definitions"};
      if (found > 127)
        return {text, offset, "a character outside ASCII", "use plain letters and + - * / ^"};
      if (expected != operand && (std::isalnum(found) != 0 || found == '(' || found == '_'))
        return {text, offset, "a missing operator", "write products with '*', as in 2*x"};
      return {
        text, offset, "an unexpected " + quote(text.substr(offset, 1)), "expected " + expected};
    }
  } // namespace

  FormulaError::FormulaError(const std::string &text,
                             const std::size_t  offset,
                             const std::string &what,
                             const std::string &remedy)
    : std::runtime_error(fmt::format("{} at column {} of {}; {}",
                                     what,
                                     offset + 1,
                                     quote(offset < 50 ? text : "..." + text.substr(offset - 30)),
                                     remedy))
  {}

  std::vector<Token> to_postfix(const std::string &text)
  {
    if (text.size() > max_length)
      throw FormulaError(fmt::format("the formula is longer than {} characters; name its "
                                     "repeated parts in Definitions",
                                     max_length));

    Writer   writer{text};
    Iterator position = text.begin();
    try
      {
        x3::phrase_parse(position,
                         text.end(),
                         x3::with<Writer>(writer)[x3::expect[conditional]],
                         x3::ascii::char_(" \t"));
      }
    catch (const x3::expectation_failure<Iterator> &failure)
      {
        throw explain(text, failure.where() - text.begin(), failure.which());
      }
    if (position != text.end())
      throw explain(text, position - text.begin(), "an operator or the end");
    return writer.tokens;
  }
} // namespace tideline
