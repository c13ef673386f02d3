#ifndef tideline_formula_scope_h
#define tideline_formula_scope_h

#include <tideline/formula/formula.h>

#include "formula/tape.h"

#include <map>
#include <string>
#include <vector>

namespace tideline
{
  /** The names that formulas may use. Mistakes throw a FormulaError. */
  class Scope
  {
  public:
    /** `definitions` is `name = formula; ...`, in any order. They may take the names of `rare`
     * variables. */
    explicit Scope(const std::vector<std::string> &variables   = {},
                   const std::string              &definitions = "",
                   const std::vector<std::string> &rare        = {});

    Formula parse(const std::string &text);

  private:
    struct Definition
    {
      std::string        text;
      std::vector<Token> tokens;
    };

    using Definitions = std::map<std::string, Definition>;

    Definitions read(const std::string &definitions) const;

    /** Adds a definition after those that it uses. */
    void define(const std::string &name, const Definitions &definitions);

    Tape::Index add(const std::string        &text,
                    const std::vector<Token> &tokens,
                    const Definitions        &pending);

    TapeBuilder                        builder;
    std::map<std::string, Tape::Index> names;
  };
} // namespace tideline

#endif
