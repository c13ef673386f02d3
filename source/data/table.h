#ifndef tideline_data_table_h
#define tideline_data_table_h

#include "formula/data_function.h"

namespace tideline::data
{
  enum class Interpolation
  {
    steps,
    linear,
    cubic
  };

  /**
   * A function through rows, which is constant beyond the ends. The `arguments` must not fall;
   * where one comes twice, the function jumps.
   */
  std::shared_ptr<const DataFunction> make_table(std::vector<double> arguments,
                                                 std::vector<double> values,
                                                 Interpolation       interpolation);
} // namespace tideline::data

#endif
