#include "formula/scope.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    constexpr std::size_t max_definitions        = 10000;
    constexpr std::size_t max_definitions_length = 500000;
    constexpr std::size_t max_operations         = 100000;
    constexpr std::size_t max_mistakes           = 20;

    /** A name or an id that is given in the place of an operand. */
    std::string word_of(const Token &token)
    {
      return token.kind == Token::number ? fmt::format("{}", token.value) : token.text;
    }

    /** Turns each inside(core) into one name, which is a variable. */
    std::vector<Token> join_region_names(const std::string &text, const std::vector<Token> &tokens)
    {
      std::vector<Token> joined;
      for (const Token &token : tokens)
        if (token.kind != Token::call || token.text != "inside")
          joined.push_back(token);
        else if (token.n_operands != 1 || joined.back().kind == Token::call)
          throw FormulaError(text,
                             token.offset,
                             "a wrong argument",
                             "inside takes one region, by its name or its id");
        else
          joined.back() = {
            Token::name, fmt::format("inside({})", word_of(joined.back())), token.offset};
      return joined;
    }

    template <typename Work>
    auto in_definition(const std::string &name, const Work &work)
    {
      try
        {
          return work();
        }
      catch (const Scope::Undefined &)
        {
          throw;
        }
      catch (const FormulaError &error)
        {
          throw FormulaError(fmt::format("in {}: {}", quote(name), error.what()));
        }
    }
  } // namespace

  Scope::Scope(const std::vector<std::string>       &variables,
               const std::string                    &definitions,
               const std::vector<std::string>       &rare,
               const Functions                      &functions,
               const std::map<std::string, Formula> &given)
  {
    builder.functions = functions;
    for (const auto &[name, formula] : given)
      define(name, formula);
    for (const std::string &variable : variables)
      names[variable] = builder.variable(variable);
    Definitions                    all;
    const std::vector<std::string> pieces = split(plain_operators(definitions), ';');
    if (pieces.size() > max_definitions || definitions.size() > max_definitions_length)
      throw FormulaError(
        fmt::format("there are more than {} definitions or {} characters; merge some",
                    max_definitions,
                    max_definitions_length));
    for (const std::string &piece : pieces)
      if (!piece.empty())
        attempt([&] { read(piece, all); });
    for (const std::string &variable : rare)
      if (all.count(variable) + given.count(variable) == 0)
        names[variable] = builder.variable(variable);
    for (const auto &entry : all)
      if (names.count(entry.first) + broken.count(entry.first) == 0)
        attempt([&] { define(entry.first, all); });
  }

  void Scope::attempt(const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const Undefined &)
      {} // Its cause has been noted.
    catch (const FormulaError &error)
      {
        mistakes.emplace_back(error.what());
        if (mistakes.size() > max_mistakes)
          throw FormulaError(mistakes[0]);
      }
  }

  Formula Scope::parse(const std::string &typed)
  {
    const std::string text = plain_operators(typed);
    const auto tape = builder.extract(add(text, join_region_names(text, to_postfix(text)), {}));
    if (tape->nodes.size() > max_operations)
      throw FormulaError(
        fmt::format("with its definitions, the formula has more than {} operations; simplify it",
                    max_operations));
    return Formula(tape);
  }

  void Scope::read(const std::string &piece, Definitions &all)
  {
    const std::size_t equals = piece.find('=');
    const std::string name   = trim(piece.substr(0, equals));
    if (equals == std::string::npos || !is_identifier(name))
      throw FormulaError(quote(piece) + " is not a definition; write 'name = formula', "
                                        "with a name of letters, digits and '_'");
    if (names.count(name) > 0 || find_constant(name))
      throw FormulaError(quote(name) + " already names a variable, a species, a field or a "
                                       "constant; choose another name");
    if (all.count(name) > 0)
      throw FormulaError(quote(name) + " is defined twice; remove one");

    const std::string text = trim(piece.substr(equals + 1));
    broken.insert(name);
    if (const auto parts = split(text, ',');
        parts.size() > 1 && parts[1].find('=') != std::string::npos)
      {
        for (const std::string &part : parts)
          broken.insert(trim(part.substr(0, part.find('='))));
        throw FormulaError("a comma stands before " + quote(parts[1]) +
                           "; separate definitions by ';'");
      }
    std::vector<Token> tokens =
      in_definition(name, [&] { return join_region_names(text, to_postfix(text)); });
    all[name] = {text, std::move(tokens)};
    broken.erase(name);
  }

  void Scope::define(const std::string &name, const Definitions &definitions)
  {
    // Each name on the path waits for the next one, and counts as broken until it is defined.
    std::vector<std::string> path = {name};
    broken.insert(name);
    while (!path.empty())
      {
        const Definition &definition = definitions.at(path.back());
        const auto        needed =
          std::find_if(definition.tokens.begin(), definition.tokens.end(), [&](const Token &token) {
            return token.kind == Token::name && names.count(token.text) == 0 &&
                   definitions.count(token.text) > 0;
          });
        if (needed == definition.tokens.end())
          {
            const Tape::Index node = in_definition(
              path.back(), [&] { return add(definition.text, definition.tokens, definitions); });
            names[path.back()] = node;
            broken.erase(path.back());
            path.pop_back();
          }
        else if (broken.insert(needed->text).second)
          path.push_back(needed->text);
        else if (const auto loop = std::find(path.begin(), path.end(), needed->text);
                 loop != path.end())
          throw FormulaError(fmt::format(
            "the definitions are circular: {}; break the circle",
            quote(fmt::format("{} uses {}", fmt::join(loop, path.end(), " uses "), *loop))));
        else
          throw Undefined(needed->text);
      }
  }

  void Scope::define(const std::string &name, const Formula &formula)
  {
    names.emplace(name, builder.add(formula));
  }

  std::vector<Token> Scope::extract_integrals(const std::string        &text,
                                              const std::vector<Token> &tokens,
                                              const Definitions        &pending)
  {
    // Where each operand that waits for its operator begins in `kept`.
    std::vector<Token>          kept;
    std::vector<std::ptrdiff_t> starts;
    for (const Token &token : tokens)
      {
        std::vector<std::ptrdiff_t> bounds(starts.end() - token.n_operands, starts.end());
        bounds.push_back(std::ptrdiff_t(kept.size()));
        starts.resize(starts.size() - token.n_operands);
        starts.push_back(bounds[0]);
        static const std::map<std::string, Integral::Kind> kinds = {
          {"integral", Integral::Kind::total},
          {"mean", Integral::Kind::mean},
          {"outflow", Integral::Kind::outflow}};
        if (token.kind != Token::call || kinds.count(token.text) == 0 || token.n_operands == 0)
          {
            kept.push_back(token);
            continue;
          }

        const Tape::Index integrand =
          add(text, {kept.begin() + bounds[0], kept.begin() + bounds[1]}, pending);
        Integral integral{Formula(builder.extract(integrand)), kinds.at(token.text), {}};
        for (std::size_t k = 1; k + 1 < bounds.size(); ++k)
          {
            const Token *const   first = kept.data() + bounds[k];
            const std::ptrdiff_t n     = bounds[k + 1] - bounds[k];
            if (n != 1 && !(n == 3 && first[2].text[0] == '|'))
              throw FormulaError(text,
                                 token.offset,
                                 "a wrong argument",
                                 "after its formula, " + token.text +
                                   " takes regions or boundaries, by their names or ids");
            integral.places.push_back(word_of(first[0]) + (n == 3 ? "|" + word_of(first[1]) : ""));
          }
        const std::string variable =
          integral_variables
            .emplace(std::tuple(integrand, integral.kind, integral.places),
                     fmt::format("{} {}", any_integral_variable, integrals.size()))
            .first->second;
        integrals.emplace(variable, integral);
        kept.resize(bounds[0]);
        kept.push_back({Token::name, variable, token.offset});
      }
    return kept;
  }

  Tape::Index Scope::add(const std::string        &text,
                         const std::vector<Token> &tokens,
                         const Definitions        &pending)
  {
    return builder.add(text, extract_integrals(text, tokens, pending), [&](const Token &token) {
      if (region_in(token.text) || integrals.count(token.text) > 0)
        return builder.variable(token.text);
      if (const auto known = names.find(token.text); known != names.end())
        return known->second;

      if (broken.count(token.text) > 0)
        throw Undefined(quote(token.text) + " has a mistake");

      std::vector<std::string> candidates = {"pi"};
      for (const auto &entry : names)
        candidates.push_back(entry.first);
      for (const auto &entry : pending)
        candidates.push_back(entry.first);
      std::string remedy = suggest(token.text, candidates);
      if (find_operation(token.text, 1) != nullptr || functions().count(token.text) > 0)
        remedy = "put the function's argument in parentheses, or define the "
                 "name in Definitions";
      else if (remedy.back() != '?')
        remedy = "define it in Definitions";
      throw FormulaError(text, token.offset, "an unknown name " + quote(token.text), remedy);
    });
  }
} // namespace tideline
