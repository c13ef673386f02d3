#include "formula/data_function.h"

#include "base/scramble.h"

#include <cstring>

namespace tideline
{
  std::shared_ptr<const Operation> make_operation(
    const std::string                         &name,
    const std::shared_ptr<const DataFunction> &function)
  {
    // The name must differ from those of the built-in operations.
    const auto operation = std::make_shared<Operation>(Operation{
      name + "()",
      function->n_operands(),
      [own = function.get()](const Operation::Operands &x, const std::size_t n, double *results) {
        own->evaluate(x, n, results);
      },
      "0",
      function});
    operation->self      = operation;
    for (unsigned int k = 0; k < operation->n_operands; ++k)
      if (const std::shared_ptr<const DataFunction> derivative = function->derivative(k))
        operation->partials.at(k) = make_operation(name + "'", derivative);
    return operation;
  }

  std::uint64_t digest_of(const double *numbers, const std::size_t n, std::uint64_t digest)
  {
    for (std::size_t i = 0; i < n; ++i)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, numbers + i, sizeof(bits));
        digest = scramble(digest ^ bits);
      }
    return digest;
  }
} // namespace tideline
