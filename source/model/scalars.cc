#include "model/scalars.h"

#include "base/text.h"
#include "formula/compose.h"

#include <algorithm>
#include <regex>

namespace tideline
{
  void Scalars::read_variables(const Section &root)
  {
    const std::vector<std::string> known = joined({"t", any_integral_variable}, names);
    for (const std::string &name : names)
      {
        const Section section = root.subsection("Variable " + name);
        Variable      one{
          {section.formula("Rate",
                           "0",
                           known,
                           "The variable changes at this rate, which is a formula of t, variables, "
                                "integrals and outflows."),
                section.origin("Rate")},
          false,
          {section.formula(
             "Initial value",
             "0",
             known,
             "The variable starts from this value. With an Equation, it is only the first guess."),
                section.origin("Initial value")}};
        if (const std::string text =
              section.text("Equation",
                           "",
                           "The variable solves this equation at all times, such as 'V*c + "
                           "integral(u) = 1'. It takes the place of a Rate.");
            !text.empty())
          {
            if (!is_zero(one.law.formula))
              section.reject("Equation", "a variable has a Rate or an Equation; remove one");
            static const std::regex lone_equals("[^<>!=]=(?!=)");
            std::smatch             equals;
            one.is_algebraic = true;
            one.law          = {
                       std::regex_search(text, equals, lone_equals) ?
                         section.parse("Equation", trim(text.substr(0, equals.position() + 1)), known) -
                           section.parse("Equation", trim(equals.suffix().str()), known) :
                         section.parse("Equation", text, known),
              section.origin("Equation")};
            if (const auto used = one.law.formula.variables();
                std::isfinite(one.law.formula.constant().value_or(0)) &&
                used.size() == std::size_t(std::count(used.begin(), used.end(), "t")))
              section.reject("Equation",
                             "holds no unknown; write an equation for " + name + ", such as '" +
                               name + " = sin(t)'");
          }
        variables.push_back(one);
      }
  }

  std::optional<std::string> Scalars::collect(const Field                    &field,
                                              const Scope                    &scope,
                                              const std::vector<std::string> &allowed,
                                              const bool                      only_outflows)
  {
    for (const std::string &name : field.formula.variables())
      if (const auto found = scope.integrals.find(name);
          found != scope.integrals.end() && std::count(names.begin(), names.end(), name) == 0)
        {
          const Integral &one = found->second;
          for (const std::string &used : one.integrand.variables())
            if (!region_in(used) && scope.integrals.count(used) == 0 &&
                std::count(allowed.begin(), allowed.end(), used) == 0)
              return "an integral depends on " + used +
                     ", which has no value there; use the place, the time, the species and their "
                     "derivatives";
          if (auto mistake = collect({one.integrand, field.origin}, scope, allowed, only_outflows))
            return mistake;
          if (!only_outflows || one.kind == Integral::Kind::outflow)
            {
              names.push_back(name);
              integrals.push_back({one, field.origin});
            }
        }
    return std::nullopt;
  }

  Formula Scalars::add(const UsedIntegral &integral)
  {
    integrals.push_back(integral);
    return variable(names.emplace_back(any_integral_variable + " of " + integral.origin.key));
  }
} // namespace tideline
