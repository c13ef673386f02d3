#ifndef tideline_formula_scope_h
#define tideline_formula_scope_h

#include <tideline/formula/formula.h>

#include "formula/tape.h"

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tideline
{
  /** What integral(), mean() or outflow() stands for. */
  struct Integral
  {
    enum class Kind
    {
      total,
      mean,
      outflow
    };

    /** Of an outflow, this is the species. */
    Formula integrand;
    Kind    kind;

    /** Regions or boundaries. There may be none. */
    std::vector<std::string> places;
  };

  /** The names that formulas may use. Mistakes throw a FormulaError. */
  class Scope
  {
  public:
    /** `definitions` is `name = formula; ...`, in any order. They may take the names of `rare`
     * variables, and may use the `functions` and the `given` formulas. */
    explicit Scope(const std::vector<std::string>       &variables   = {},
                   const std::string                    &definitions = "",
                   const std::vector<std::string>       &rare        = {},
                   const Functions                      &functions   = {},
                   const std::map<std::string, Formula> &given       = {});

    /** A formula uses a name whose definition has a mistake, and that has been told. */
    struct Undefined : FormulaError
    {
      using FormulaError::FormulaError;
    };

    Formula parse(const std::string &text);

    /** Lets later formulas use a name, unless that has a meaning already. */
    void define(const std::string &name, const Formula &formula);

    const Functions &functions() const { return builder.functions; }

    /** Of all formulas so far, by their variables. */
    std::map<std::string, Integral> integrals;

    /** Those in the definitions. The constructor does not throw them, so that all are found. */
    std::vector<std::string> mistakes;

  private:
    struct Definition
    {
      std::string        text;
      std::vector<Token> tokens;
    };

    using Definitions = std::map<std::string, Definition>;

    void read(const std::string &piece, Definitions &all);

    /** Runs the work, and notes its mistake. */
    void attempt(const std::function<void()> &work);

    /** Adds a definition after those that it uses. */
    void define(const std::string &name, const Definitions &definitions);

    Tape::Index add(const std::string        &text,
                    const std::vector<Token> &tokens,
                    const Definitions        &pending);

    /** Enters each integral into `integrals`, and puts its variable in its place. */
    std::vector<Token> extract_integrals(const std::string        &text,
                                         const std::vector<Token> &tokens,
                                         const Definitions        &pending);

    TapeBuilder                        builder;
    std::map<std::string, Tape::Index> names;
    std::set<std::string>              broken;

    /** The variable of each integral, so that one that is typed twice is computed once. */
    std::map<std::tuple<Tape::Index, Integral::Kind, std::vector<std::string>>, std::string>
      integral_variables;
  };
} // namespace tideline

#endif
