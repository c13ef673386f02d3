#include "support/table.h"

#include "support/gmock.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace tideline::test
{
  bool wants_all_rows()
  {
    return std::getenv("TIDELINE_ALL_ROWS") != nullptr;
  }

  void expect_column(const std::string         &title,
                     const std::vector<double> &expected,
                     const std::vector<double> &measured,
                     const double               relative,
                     const double               absolute)
  {
    std::cout << fmt::format("| {}\n|   expected {:11.4e}\n|   measured {:11.4e}\n",
                             title,
                             fmt::join(expected, " "),
                             fmt::join(measured, " "));
    ASSERT_FALSE(measured.empty());
    for (std::size_t row = 0; row < measured.size(); ++row)
      EXPECT_NEAR(
        measured[row], expected.at(row), std::max(relative * std::abs(expected[row]), absolute))
        << title << ", row " << row;
  }
} // namespace tideline::test
