#include "formula/scope.h"

#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    constexpr std::size_t max_definitions = 10000;

    template <typename Work>
    auto in_definition(const std::string &name, const Work &work)
    {
      try
        {
          return work();
        }
      catch (const FormulaError &error)
        {
          throw FormulaError(fmt::format("in {}: {}", quote(name), error.what()));
        }
    }
  } // namespace

  Scope::Scope(const std::vector<std::string> &variables,
               const std::string              &definitions,
               const std::vector<std::string> &rare)
  {
    for (const std::string &variable : variables)
      names[variable] = builder.variable(variable);
    const Definitions all = read(definitions);
    for (const std::string &variable : rare)
      if (all.count(variable) == 0)
        names[variable] = builder.variable(variable);
    for (const auto &entry : all)
      if (names.count(entry.first) == 0)
        define(entry.first, all);
  }

  Formula Scope::parse(const std::string &text)
  {
    return Formula(builder.extract(add(text, to_postfix(text), {})));
  }

  Scope::Definitions Scope::read(const std::string &definitions) const
  {
    Definitions all;
    for (const std::string &piece : split(definitions, ';'))
      {
        if (piece.empty())
          continue;
        const std::size_t equals = piece.find('=');
        const std::string name   = trim(piece.substr(0, equals));
        if (equals == std::string::npos || !is_identifier(name))
          throw FormulaError(quote(piece) + " is not a definition; write 'name = formula', "
                                            "with a name of letters, digits and '_'");
        if (names.count(name) > 0 || find_constant(name))
          throw FormulaError(quote(name) + " already names a variable, a species or a "
                                           "constant; choose another name");
        if (all.count(name) > 0)
          throw FormulaError(quote(name) + " is defined twice; remove one");
        if (all.size() == max_definitions)
          throw FormulaError(
            fmt::format("there are more than {} definitions; merge some", max_definitions));

        const std::string text = trim(piece.substr(equals + 1));
        if (const auto parts = split(text, ',');
            parts.size() > 1 && parts[1].find('=') != std::string::npos)
          throw FormulaError("a comma stands before " + quote(parts[1]) +
                             "; separate definitions by ';'");
        all[name] = {text, in_definition(name, [&] { return to_postfix(text); })};
      }
    return all;
  }

  void Scope::define(const std::string &name, const Definitions &definitions)
  {
    // Each name on the path waits for the next one.
    std::vector<std::string> path = {name};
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
            path.pop_back();
          }
        else if (const auto loop = std::find(path.begin(), path.end(), needed->text);
                 loop != path.end())
          throw FormulaError(fmt::format(
            "the definitions are circular: {}; break the circle",
            quote(fmt::format("{} uses {}", fmt::join(loop, path.end(), " uses "), *loop))));
        else
          path.push_back(needed->text);
      }
  }

  Tape::Index Scope::add(const std::string        &text,
                         const std::vector<Token> &tokens,
                         const Definitions        &pending)
  {
    return builder.add(text, tokens, [&](const Token &token) {
      if (const auto known = names.find(token.text); known != names.end())
        return known->second;

      std::vector<std::string> candidates = {"pi"};
      for (const auto &entry : names)
        candidates.push_back(entry.first);
      for (const auto &entry : pending)
        candidates.push_back(entry.first);
      std::string remedy = suggest(token.text, candidates);
      if (find_operation(token.text, 1) != nullptr)
        remedy = "put the function's argument in parentheses, or define the "
                 "name in Definitions";
      else if (remedy.back() != '?')
        remedy = "define it in Definitions";
      throw FormulaError(text, token.offset, "an unknown name " + quote(token.text), remedy);
    });
  }
} // namespace tideline
