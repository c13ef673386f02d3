#include "formula/tape.h"

#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace tideline
{
  namespace
  {
    /** `copy` gets each node with the copies of its operands, and returns the node's own. */
    template <typename Copy>
    Tape::Index copy_tape(const Tape &tape, const Copy &copy)
    {
      std::vector<Tape::Index> copies;
      for (Tape::Node node : tape.nodes)
        {
          for (unsigned int i = 0; i < node.n_operands(); ++i)
            node.operands[i] = copies[node.operands[i]];
          copies.push_back(copy(node));
        }
      return copies.back();
    }

    const Operation *find_function(const std::string &name,
                                   const unsigned int n_operands,
                                   const Functions   &given)
    {
      const auto found = given.find(name);
      return found == given.end()                    ? find_operation(name, n_operands) :
             found->second->n_operands == n_operands ? found->second.get() :
                                                       nullptr;
    }

    FormulaError bad_call(const std::string &text, const Token &token, const Functions &given)
    {
      for (unsigned int n = 1; n <= 3; ++n)
        if (find_function(token.text, n, given) != nullptr)
          return {
            text,
            token.offset,
            "a wrong number of arguments",
            fmt::format("{} takes {}, not {}{}",
                        token.text,
                        n,
                        token.n_operands,
                        token.n_operands > n ? " (a decimal comma counts as a separator)" : "")};

      std::vector<std::string> functions = built_in_functions();
      for (const auto &entry : given)
        functions.push_back(entry.first);
      if (std::find(functions.begin(), functions.end(), token.text) != functions.end())
        return {
          text, token.offset, "a wrong number of arguments", "see the manual for " + token.text};
      const std::string remedy = suggest(token.text, functions);
      return {text,
              token.offset,
              "an unknown function " + quote(token.text),
              remedy.back() == '?' ? remedy : "if this is a product, write '*' before the '('"};
    }
  } // namespace

  std::vector<std::string> built_in_functions()
  {
    std::vector<std::string> names = {
      "ln", "sum", "avg", "rand", "rand_seed", "inside", "integral", "mean", "outflow"};
    for (const Operation &operation : all_operations())
      if (is_identifier(operation.name))
        names.push_back(operation.name);
    return names;
  }

  std::optional<double> find_constant(const std::string &name)
  {
    if (name == "pi" || name == "Pi" || name == "_pi")
      return M_PI;
    if (name == "_e")
      return M_E;
    return std::nullopt;
  }

  std::optional<std::string> region_in(const std::string &variable)
  {
    const std::size_t n = any_region_variable.size();
    if (variable.compare(0, n - 1, any_region_variable, 0, n - 1) != 0)
      return std::nullopt;
    return variable.substr(n - 1, variable.size() - n);
  }

  bool Tape::is_affine_in(const std::vector<std::string> &variables) const
  {
    // Derivatives cannot tell: that of a step function is zero.
    constexpr int    nonlinear = 2;
    std::vector<int> degrees;
    for (const Node &node : nodes)
      {
        std::array<int, 3> of = {};
        for (unsigned int i = 0; i < node.n_operands(); ++i)
          of[i] = degrees[node.operands[i]];
        const int         highest = *std::max_element(of.begin(), of.end());
        const std::string name    = node.operation != nullptr ? node.operation->name : "";
        if (name.empty())
          degrees.push_back(
            std::find(variables.begin(), variables.end(), node.variable) != variables.end() ? 1 :
                                                                                              0);
        else if (name == "*")
          degrees.push_back(std::min(of[0] + of[1], nonlinear));
        else if (highest == 0 || name == "+" || name == "-" || (name == "/" && of[1] == 0) ||
                 (name == "if" && of[0] == 0))
          degrees.push_back(highest);
        else
          degrees.push_back(nonlinear);
      }
    return degrees.back() < nonlinear;
  }

  Tape::Index TapeBuilder::number(const double value)
  {
    return insert({nullptr, {}, {}, value});
  }

  Tape::Index TapeBuilder::variable(const std::string &name)
  {
    return insert({nullptr, {}, name});
  }

  Tape::Index TapeBuilder::insert(const Tape::Node &node)
  {
    // Bits make a key even of NaN.
    std::uint64_t bits = 0;
    std::memcpy(&bits, &node.number, sizeof(bits));
    const auto [entry, is_new] =
      known.emplace(Key(node.operation, node.operands, node.variable, bits), nodes.size());
    if (is_new)
      nodes.push_back(node);
    return entry->second;
  }

  Tape::Index TapeBuilder::apply(const Operation &operation, const std::array<Index, 3> &operands)
  {
    Operation::Operands values      = {};
    bool                all_numbers = true;
    for (unsigned int i = 0; i < operation.n_operands; ++i)
      {
        values[i]   = &nodes[operands[i]].number;
        all_numbers = all_numbers && nodes[operands[i]].is_number();
      }
    if (all_numbers)
      {
        double value = 0;
        operation.apply(values, 1, &value);
        return number(value);
      }
    if (const std::optional<Index> simpler = simplify(operation, operands))
      return *simpler;
    return insert({&operation, operands, {}, 0, operation.self.lock()});
  }

  std::optional<Tape::Index> TapeBuilder::simplify(const Operation            &operation,
                                                   const std::array<Index, 3> &operands)
  {
    const auto [a, b, c] = operands;
    const auto is        = [&](const Index i, const double value) {
      return nodes[i].is_number() && nodes[i].number == value;
    };
    const std::string &name = operation.name;

    if (name == "if" && nodes[a].is_number())
      return is(a, 0) ? c : b;
    if (operation.n_operands != 2)
      return std::nullopt;

    // Zeros must vanish from products: a derivative is full of terms such as log(a)*0, which would
    // otherwise be NaN for negative a.
    if (((name == "*" || name == "/") && is(a, 0)) || (name == "*" && is(b, 0)))
      return number(0);
    if ((name == "+" && is(a, 0)) || (name == "*" && is(a, 1)))
      return b;
    if (((name == "+" || name == "-") && is(b, 0)) ||
        ((name == "*" || name == "/" || name == "pow") && is(b, 1)))
      return a;

    // Products are many times faster than pow().
    if (name == "pow")
      for (const double exponent : {2, 3, 4})
        if (is(b, exponent))
          return apply(*find_operation("*", 2), {apply(operation, {a, number(exponent - 1)}), a});
    return std::nullopt;
  }

  Tape::Index TapeBuilder::call(const std::string        &text,
                                const Token              &token,
                                const std::vector<Index> &operands)
  {
    const std::string &name = token.text;
    if ((name == "rand" && operands.empty()) || (name == "rand_seed" && operands.size() == 1))
      return apply(*find_operation("#", 2),
                   {operands.empty() ? number(-0.5 - n_random_streams++) : operands[0],
                    variable(random_variable)});

    if (!operands.empty() && (name == "min" || name == "max" || name == "sum" || name == "avg"))
      {
        const Operation &join   = *find_operation(name[0] == 'm' ? name : "+", 2);
        Index            result = operands[0];
        for (std::size_t i = 1; i < operands.size(); ++i)
          result = apply(join, {result, operands[i]});
        return name == "avg" ? apply(*find_operation("/", 2), {result, number(token.n_operands)}) :
                               result;
      }

    const Operation *operation = find_function(name, token.n_operands, functions);
    if (operation == nullptr)
      throw bad_call(text, token, functions);
    std::array<Index, 3> padded = {};
    std::copy(operands.begin(), operands.end(), padded.begin());
    return apply(*operation, padded);
  }

  Tape::Index TapeBuilder::add(const std::string        &text,
                               const std::vector<Token> &tokens,
                               const Resolver           &resolve)
  {
    std::vector<Index> stack;
    for (const Token &token : tokens)
      if (token.kind == Token::number)
        stack.push_back(number(token.value));
      else if (token.kind == Token::name)
        {
          const std::optional<double> constant = find_constant(token.text);
          stack.push_back(constant ? number(*constant) : resolve(token));
        }
      else
        {
          const std::vector<Index> operands(stack.end() - token.n_operands, stack.end());
          stack.resize(stack.size() - token.n_operands);
          stack.push_back(call(text, token, operands));
        }
    return stack.back();
  }

  Tape::Index TapeBuilder::add(const Formula                      &formula,
                               const std::map<std::string, Index> &replacements)
  {
    return copy_tape(*formula.tape, [&](const Tape::Node &node) {
      const auto replacement = replacements.find(node.variable);
      return replacement != replacements.end() ? replacement->second :
             node.operation != nullptr         ? apply(*node.operation, node.operands) :
                                                 insert(node);
    });
  }

  Tape::Index TapeBuilder::add_with_safe_roots(const Formula &formula, const std::string &name)
  {
    const Index base        = variable(name);
    const Index is_positive = apply(*find_operation(">", 2), {base, number(0)});
    return copy_tape(*formula.tape, [&](const Tape::Node &node) {
      const std::string operation =
        node.operation != nullptr && node.operands[0] == base ? node.operation->name : "";
      const double exponent = operation == "pow"  ? nodes[node.operands[1]].number :
                              operation == "sqrt" ? 0.5 :
                                                    0;
      const Index  copy     = insert(node);
      return exponent > 0 && exponent != std::floor(exponent) ?
               apply(*find_operation("if", 3), {is_positive, copy, number(0)}) :
               copy;
    });
  }

  Tape::Index TapeBuilder::add_derivative(const Tape &formula, const std::string &name)
  {
    std::vector<Index> values;
    std::vector<Index> derivatives;
    for (Tape::Node node : formula.nodes)
      {
        std::map<std::string, Index> symbols;
        bool                         varies = false;
        for (unsigned int i = 0; i < node.n_operands(); ++i)
          {
            const std::string symbol(1, "abc"[i]);
            symbols["d" + symbol] = derivatives[node.operands[i]];
            varies                = varies || symbols["d" + symbol] != number(0);
            symbols[symbol] = node.operands[i] = values[node.operands[i]];
          }
        symbols["f"] = values.emplace_back(insert(node));

        if (varies && node.operation->data)
          {
            Index sum = number(0);
            for (unsigned int i = 0; i < node.n_operands(); ++i)
              if (const std::shared_ptr<const Operation> &partial = node.operation->partials[i])
                sum = apply(*find_operation("+", 2),
                            {sum,
                             apply(*find_operation("*", 2),
                                   {apply(*partial, node.operands), symbols[{'d', "abc"[i]}]})});
            derivatives.push_back(sum);
          }
        else if (varies)
          {
            const std::string &rule = node.operation->differential;
            derivatives.push_back(add(
              rule, to_postfix(rule), [&](const Token &token) { return symbols.at(token.text); }));
          }
        else
          derivatives.push_back(number(node.variable == name ? 1 : 0));
      }
    return derivatives.back();
  }

  std::vector<std::pair<Tape::Index, Tape::Index>> TapeBuilder::quotients() const
  {
    std::vector<std::pair<Index, Index>> found;
    for (Index i = 0; i < nodes.size(); ++i)
      if (nodes[i].operation == find_operation("/", 2))
        found.emplace_back(i, nodes[i].operands[1]);
    return found;
  }

  std::shared_ptr<const Tape> TapeBuilder::extract(const Index result) const
  {
    std::vector<bool> needed(result + 1, false);
    needed[result] = true;
    for (Index i = result + 1; i-- > 0;)
      if (needed[i])
        for (unsigned int k = 0; k < nodes[i].n_operands(); ++k)
          needed[nodes[i].operands[k]] = true;

    const auto         tape = std::make_shared<Tape>();
    std::vector<Index> new_index(result + 1);
    for (Index i = 0; i <= result; ++i)
      if (needed[i])
        {
          new_index[i]     = tape->nodes.size();
          Tape::Node &node = tape->nodes.emplace_back(nodes[i]);
          for (unsigned int k = 0; k < node.n_operands(); ++k)
            node.operands[k] = new_index[node.operands[k]];
        }
    return tape;
  }
} // namespace tideline
