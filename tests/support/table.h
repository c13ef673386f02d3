#ifndef tideline_tests_support_table_h
#define tideline_tests_support_table_h

#include <string>
#include <vector>

namespace tideline::test
{
  /** scripts/tables asks for the slow rows of the papers' tables too. */
  bool wants_all_rows();

  /**
   * Prints a column of a table beside the measured one, which may be shorter. Each value must agree
   * within `relative` times the expected one, or within `absolute`.
   */
  void expect_column(const std::string         &title,
                     const std::vector<double> &expected,
                     const std::vector<double> &measured,
                     double                     relative,
                     double                     absolute = 0);
} // namespace tideline::test

#endif
