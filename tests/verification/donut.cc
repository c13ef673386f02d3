#include "support/case.h"
#include "support/table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline::test
{
  namespace
  {
    const std::string paper_path  = "moving-mesh/paper-path.prm";
    const std::string smooth_path = "moving-mesh/smooth-path.prm";

    Settings converged(const std::string &tolerance)
    {
      return {"Time/Integrator=radau",
              "Time/radau/Stages=5",
              "Time/Step size=0",
              "Time/Tolerance=" + tolerance};
    }

    double error_of(const Settings    &settings,
                    const int          n_steps,
                    const std::string &file,
                    const Case        &reference)
    {
      return Case(settings + Settings{"Time/Step size=0.5/" + std::to_string(n_steps)}, file)
        .solve()
        .distance(reference);
    }

    /** The rows are for 8, 16, 32 and 64 steps. */
    void check_table(const std::string                        &file,
                     const double                              norm,
                     const double                              maximum,
                     const std::vector<std::array<double, 6>> &table)
    {
      const std::array<Settings, 6> methods = {{{"Time/Integrator=expint3"},
                                                {"Time/Integrator=radau", "Time/radau/Stages=2"},
                                                {"Time/Integrator=radau"},
                                                {"Time/Integrator=magnus-simpson"},
                                                {"Time/Integrator=magnus-gauss"},
                                                {"Time/Integrator=magnus-cf4"}}};
      Case                          reference(converged("1e-12"), file);
      EXPECT_NEAR(reference.solve().norms().l2_norm, norm, 1e-9);
      EXPECT_NEAR(reference.statistics().species[0].max, maximum, 1e-9);
      for (unsigned int column = 0; column < methods.size(); ++column)
        {
          std::vector<double> expected, measured;
          for (unsigned int row = 0; row < table.size(); ++row)
            {
              expected.push_back(table[row][column]);
              measured.push_back(error_of(methods[column], 8 << row, file, reference));
            }
          expect_column(
            fmt::format("{}, 8 to 64 steps: {}", file, fmt::join(methods[column], ", ")),
            expected,
            measured,
            0.02);
        }
    }
  } // namespace

  // Both tables come from an independent implementation.
  TEST(Donut, TableOnThePapersPath)
  {
    check_table(paper_path,
                0.466455865,
                1.709023594,
                {{7.978e-04, 6.880e-04, 2.751e-05, 8.118e-04, 9.825e-04, 1.031e-04},
                 {1.046e-04, 1.039e-04, 7.225e-06, 2.017e-04, 2.103e-04, 3.124e-05},
                 {1.446e-05, 1.954e-05, 2.562e-06, 3.910e-05, 3.622e-05, 8.081e-06},
                 {5.027e-06, 4.805e-06, 9.096e-07, 7.581e-06, 4.738e-06, 1.870e-06}});
  }

  TEST(Donut, TableOnTheSmoothPath)
  {
    check_table(smooth_path,
                0.482340829,
                1.844451511,
                {{9.450e-04, 6.921e-04, 2.552e-05, 7.580e-04, 9.217e-04, 1.060e-04},
                 {1.348e-04, 8.791e-05, 1.344e-06, 1.892e-04, 2.026e-04, 2.988e-05},
                 {1.782e-05, 1.129e-05, 4.933e-08, 3.442e-05, 3.529e-05, 6.991e-06},
                 {2.316e-06, 1.438e-06, 1.705e-09, 4.392e-06, 4.445e-06, 1.063e-06}});
  }

  TEST(Donut, ExpInt3KeepsItsOrderOnFinerMeshesAndMagnusDoesNot)
  {
    std::vector<double> expint3_errors;
    for (const std::string refinements : {"0", "1", "2"})
      {
        const Settings mesh = {"Mesh/Refinements=" + refinements, "Solver/Tolerance=1e-8"};
        Case           reference(mesh + converged("1e-7"), smooth_path);
        reference.solve();
        const auto order = [&](const std::string &name) {
          const Settings settings = mesh + Settings{"Time/Integrator=" + name};
          const double   fine     = error_of(settings, 32, smooth_path, reference);
          const double   result = std::log2(error_of(settings, 16, smooth_path, reference) / fine);
          std::cout << name << ", " << reference.state().u.size() << " nodes: error " << fine
                    << ", order " << result << '\n';
          if (name == "expint3")
            expint3_errors.push_back(fine);
          return result;
        };
        EXPECT_NEAR(order("expint3"), 3, 0.15);
        EXPECT_NEAR(expint3_errors.back() / expint3_errors[0], 1, 0.15);
        for (const std::string name : {"magnus-simpson", "magnus-gauss", "magnus-cf4"})
          if (refinements != "2")
            {
              EXPECT_LT(order(name), 2.7) << name;
            }
      }
  }

  TEST(Donut, AdaptiveRunsEndWithinTenTimesTheTolerance)
  {
    Case         reference(converged("1e-12"), paper_path);
    const double norm = reference.solve().norms().l2_norm;
    for (const std::string name :
         {"auto", "expint3", "magnus-simpson", "magnus-gauss", "magnus-cf4"})
      for (const std::string tolerance : {"1e-3", "1e-5", "1e-8"})
        EXPECT_LT(Case({"Time/Integrator=" + name, "Time/Tolerance=" + tolerance}, "donut.prm")
                    .solve()
                    .distance(reference),
                  10 * std::stod(tolerance) * norm)
          << name << " " << tolerance;
  }
} // namespace tideline::test
