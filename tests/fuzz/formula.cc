// The first line holds definitions, and the rest a formula. It is parsed, differentiated and
// evaluated, or refused by a FormulaError.
#include "formula/scope.h"

#include <array>
#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace tideline;
  const std::string text(data, data + size);
  const std::size_t end = text.find('\n') + 1;
  try
    {
      const Formula formula = Scope({"x", "y", "t"}, text.substr(0, end)).parse(text.substr(end));
      const std::array<double, 3> x = {-1.5, 0, 2};
      const Arguments             arguments =
        Arguments().set_array("x", x.data()).set("y", 0.5).set("t", 3).set(random_variable, 1);
      std::array<double, 3> results{};
      for (const Formula &one : {formula, formula.derivative("x")})
        one.evaluate(arguments, x.size(), results.data());
      formula.is_affine_in({"x"});
    }
  catch (const FormulaError &)
    {} // A refusal is a right answer.
  return 0;
}
