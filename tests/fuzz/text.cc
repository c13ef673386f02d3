// Bytes are decoded, and then read as a table and as a parameter file, or refused by an InputError.
#include "base/text.h"
#include "base/csv.h"
#include "base/text_file.h"
#include "parameters/parameter_file.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace tideline;
  const std::optional<std::string> text = decode_text({data, data + size});
  if (!text)
    return 0;
  if (text->find_first_of(std::string("\r\0", 2)) != std::string::npos || !decode_text(*text))
    std::abort();
  try
    {
      Csv(lines_of(*text), "table.csv", 2).rows_named({"x", "y"});
    }
  catch (const InputError &)
    {} // A refusal is a right answer.
  try
    {
      // An include would open whatever file it names.
      if (lower_case(*text).find("incl") == std::string::npos &&
          text->find('\\') == std::string::npos)
        parse_parameter_file(*text, "case.prm");
    }
  catch (const InputError &)
    {} // So is this one.
  return 0;
}
