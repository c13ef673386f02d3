#ifndef tideline_formula_tape_h
#define tideline_formula_tape_h

#include <tideline/formula/formula.h>

#include "formula/data_function.h"
#include "formula/syntax.h"

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace tideline
{
  /**
   * A formula as a list of nodes, each computed from earlier ones; the last is the result. A list
   * needs no recursion, however deep the formula is, and holds a repeated part once.
   */
  class Tape
  {
  public:
    using Index = unsigned int;

    /** An operation; or else a variable; or else a number. */
    struct Node
    {
      const Operation     *operation = nullptr;
      std::array<Index, 3> operands  = {};
      std::string          variable  = {};
      double               number    = 0;

      /** The operation, unless it is built in. */
      std::shared_ptr<const Operation> owner = {};

      unsigned int n_operands() const { return operation != nullptr ? operation->n_operands : 0; }

      bool is_number() const { return operation == nullptr && variable.empty(); }
    };

    /** Whether the result is a constant plus multiples of these variables. */
    bool is_affine_in(const std::vector<std::string> &variables) const;

    /** A node whose values are wanted, and their place. */
    struct Output
    {
      Index   node;
      double *values;
    };

    /** Computes all nodes at `n` points. What all points share is computed once. */
    void evaluate(const Arguments           &arguments,
                  std::size_t                n,
                  const std::vector<Output> &outputs) const;

    std::vector<Node> nodes;

  private:
    void evaluate_range(const Arguments           &arguments,
                        std::size_t                begin,
                        std::size_t                end,
                        const std::vector<Output> &outputs) const;
  };

  /** Writes a Tape, folding constants and merging equal nodes as it goes. */
  class TapeBuilder
  {
  public:
    using Index = Tape::Index;

    /** Gives the node that a name stands for, or throws. */
    using Resolver = std::function<Index(const Token &)>;

    Index number(double value);

    Index variable(const std::string &name);

    /** Adds a formula. Errors quote `text`, which `tokens` were read from. */
    Index add(const std::string &text, const std::vector<Token> &tokens, const Resolver &resolve);

    /** Adds a formula, in which the given variables stand for nodes. */
    Index add(const Formula &formula, const std::map<std::string, Index> &replacements = {});

    /** Adds a formula in which each root of the variable is zero where that is negative. */
    Index add_with_safe_roots(const Formula &formula, const std::string &name);

    /** Adds the derivative of a formula on another tape. */
    Index add_derivative(const Tape &formula, const std::string &name);

    /** All divisions so far, each with its denominator. */
    std::vector<std::pair<Index, Index>> quotients() const;

    const std::vector<Tape::Node> &all_nodes() const { return nodes; }

    /** The tape of the nodes that `result` needs. */
    std::shared_ptr<const Tape> extract(Index result) const;

    /** Formulas may call these beside the built-in ones. */
    Functions functions;

  private:
    Index insert(const Tape::Node &node);

    Index apply(const Operation &operation, const std::array<Index, 3> &operands);

    std::optional<Index> simplify(const Operation &operation, const std::array<Index, 3> &operands);

    Index call(const std::string &text, const Token &token, const std::vector<Index> &operands);

    using Key = std::tuple<const Operation *, std::array<Index, 3>, std::string, std::uint64_t>;

    std::vector<Tape::Node> nodes;
    std::map<Key, Index>    known;

    /** Each rand() is a stream of its own. */
    unsigned int n_random_streams = 0;
  };

  /** The variable that tells rand() which node it is asked for. */
  inline const std::string random_variable = "rand()";

  /** In a list of the variables that a formula may use, it stands for inside() of any region. */
  inline const std::string any_region_variable = "inside()";

  /** Likewise for integral(), mean() and outflow(), whose variables begin with it. */
  inline const std::string any_integral_variable = "integral()";

  /** The region of a variable such as inside(core); nothing for any other. */
  std::optional<std::string> region_in(const std::string &variable);

  std::vector<std::string> built_in_functions();

  /** The value of `pi` and the like; nothing for any other name. */
  std::optional<double> find_constant(const std::string &name);
} // namespace tideline

#endif
