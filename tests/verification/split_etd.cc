#include "support/case.h"
#include "support/table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline::test
{
  namespace
  {
    const Settings split   = {"Time/Integrator=etdrk4-split"};
    const Settings unsplit = {"Time/Integrator=etdrk4-pade"};
    const Settings etdrdp  = {"Time/Integrator=etdrdp-split", "Discretization/tensor-grid/Order=2"};
    const Settings sbdf4   = {"Time/Integrator=sbdf4", "Time/sbdf4/Starting substeps=2000"};
    const Settings on_grid = {"Discretization/Type=tensor-grid"};

    void check_column(const std::string         &table,
                      const Settings            &method,
                      const unsigned int         n_quick_rows,
                      const std::vector<double> &published)
    {
      const std::string file  = fmt::format("split-etd/table-{}.prm", table.back());
      const auto        solve = [&](const std::size_t row) {
        auto run =
          std::make_unique<Case>(method + Settings{fmt::format("Definitions=row = {}", row)}, file);

        // Table A.4 shows that the longest steps without smoothing undershoot.
        const bool undershoots = table == "A.4" && method == unsplit && row == 0;
        EXPECT_THAT(run->warnings_of_run(),
                    testing::AllOf(testing::SizeIs(undershoots ? 1 : 0),
                                   testing::Each(testing::HasSubstr("keeps it above 0"))));
        return run;
      };
      std::vector<double>   errors;
      std::unique_ptr<Case> next;
      while (errors.size() < (wants_all_rows() ? published.size() : n_quick_rows))
        if (const auto run = next ? std::move(next) : solve(errors.size()); run->norms().max_error)
          errors.push_back(run->norms().max_error.value());
        else
          {
            next = solve(errors.size() + 1);
            errors.push_back(run->max_distance(*next));
          }
      expect_column(fmt::format("Split ETD, Table {}: {}", table, fmt::join(method, ", ")),
                    published,
                    errors,
                    0.01,
                    5e-12);
    }

    /** Of the last halving of the step, against a far more accurate run on the same grid. */
    double observed_order(const Settings &problem, const double step)
    {
      Case reference(problem + Settings{"Time/Integrator=radau",
                                        "Time/radau/Stages=5",
                                        "Time/Tolerance=1e-13",
                                        "Time/Absolute tolerance=1e-15"});
      reference.solve();
      const auto error = [&](const double size) {
        return Case(problem + Settings{fmt::format("Time/Step size={}", size)})
          .solve()
          .max_distance(reference);
      };
      return std::log2(error(2 * step) / error(step));
    }

    Settings growing(const std::string &position)
    {
      return on_grid + Settings{"Motion/Type=formula", "Motion/formula/Position=" + position};
    }
  } // namespace

  TEST(SplitEtd, Table1)
  {
    check_column("1", split, 3, {1.639e-7, 1.0805e-8, 6.958e-10, 4.456e-11});
    check_column("1", unsplit, 2, {9.069e-7, 5.6131e-8, 3.496e-9, 2.1391e-10});
    check_column("A.1", etdrdp, 3, {3.3043e-4, 8.4134e-5, 2.1234e-5, 5.3332e-6});
    check_column("A.1", sbdf4, 1, {2.2150e-4, 1.2419e-5, 7.752e-7, 6.1782e-8});
  }

  TEST(SplitEtd, Table2)
  {
    check_column("2", split, 4, {1.0836e-5, 6.8127e-7, 4.2638e-8, 2.6657e-9});
    check_column("2", unsplit, 2, {1.1580e-5, 7.2661e-7, 4.5439e-8, 2.8397e-9});
    check_column("A.2", etdrdp, 4, {4.4405e-4, 1.0839e-4, 2.6811e-5, 6.6694e-6});
    check_column("A.2", sbdf4, 1, {2.3248e-4, 1.3094e-5, 8.1722e-7, 6.4410e-8});
  }

  TEST(SplitEtd, Table3)
  {
    check_column("3", split, 4, {4.2433e-7, 7.2737e-9, 4.666e-10, 3.0407e-11});
    check_column("3", unsplit, 4, {1.9274e-6, 1.1628e-7, 7.1638e-9, 4.4488e-10});
    check_column("A.3", etdrdp, 4, {9.4569e-5, 2.4719e-5, 6.3326e-6, 1.6036e-6});
    check_column("A.3", sbdf4, 4, {3.3077e-4, 1.6554e-5, 8.4646e-7, 4.2354e-8});
  }

  TEST(SplitEtd, Table4)
  {
    const Settings rough = {"Time/etdrk4-split/Smoothing steps=0"};
    check_column("4", split + rough, 4, {6.1306e-3, 2.0160e-5, 7.2147e-11, 4.7483e-15});
    check_column("4", split, 4, {1.0894e-9, 9.9321e-11, 8.5536e-12, 6.2814e-13});
    check_column("A.4", unsplit, 4, {1.8184e-1, 1.0646e-2, 1.7765e-5, 1.3239e-12});
    check_column("A.4",
                 unsplit + Settings{"Time/etdrk4-pade/Smoothing steps=3"},
                 4,
                 {2.5622e-9, 1.4589e-10, 1.124e-11, 7.9819e-13});
    // These come from an independent implementation.
    check_column("4",
                 split + Settings{"Time/etdrk4-split/Smoother=split"},
                 4,
                 {2.53e-10, 1.97e-11, 1.39e-12, 8.31e-14});
  }

  TEST(SplitEtd, Table5)
  {
    check_column("5", split, 4, {3.1532e-4, 1.7359e-5, 1.0814e-6, 6.7987e-8});
    check_column("5", unsplit, 1, {3.1384e-4, 1.7592e-5, 1.1859e-6, 7.6968e-8});
    check_column("A.5", etdrdp, 4, {1.8794e-2, 5.3233e-3, 1.4270e-3, 3.7001e-4});
    if (wants_all_rows())
      check_column("A.5", sbdf4, 0, {6.7785e-2, 1.4339e-3, 1.0627e-4, 6.8328e-6});
  }

  TEST(SplitEtd, KeepsOrder4OnAGrowingBox)
  {
    const Settings brusselator = {"Species=u, v",
                                  "Species u/Diffusion=0.02",
                                  "Species u/Reaction=1 + u^2*v - 4.4*u",
                                  "Species u/Initial value=1 + cos(pi*X)*cos(pi*Y)/2",
                                  "Species v/Diffusion=0.1",
                                  "Species v/Reaction=3.4*u - u^2*v",
                                  "Species v/Initial value=3 + cos(pi*Y)"};
    const Settings sheet = growing("X*(1 + t); Y*exp(t/2)") + Settings{"Mesh/box/Subdivisions=12"};
    for (const Settings &problem :
         {sheet + brusselator,
          sheet + brusselator + Settings{"Mesh/box/Periodic=x"},
          sheet + Settings{"Species u/Diffusion=0.25",
                           "Species u/Reaction=-u/(1 + u)",
                           "Species u/Initial value=sin(pi*X)*sin(pi*Y)",
                           "Species u/Dirichlet=all: 0"},
          growing("X*(1 + t); Y*exp(t/2); Z*(1 + t^2/2) + t") + brusselator +
            Settings{"Dimension=3", "Mesh/box/Subdivisions=6"}})
      {
        EXPECT_NEAR(observed_order(problem + split, 0.0125), 4, 0.2) << problem.back();
        EXPECT_NEAR(
          observed_order(problem + Settings{"Time/Integrator=etdrdp-split"}, 0.00625), 2, 0.1);
      }
  }

  TEST(SplitEtd, ConvergesWithAWarningUnderOtherDirichletValues)
  {
    const Settings problem = on_grid + split +
                             Settings{"Mesh/box/Subdivisions=16",
                                      "Definitions=exact = exp(x + y/2 + t/4)",
                                      "Species u/Reaction=-u",
                                      "Species u/Initial value=exact",
                                      "Species u/Dirichlet=all: exact"};
    Case run(problem + Settings{"Time/Step size=0.01"});
    EXPECT_THAT(run.warnings_of_run(), testing::ElementsAre(testing::HasSubstr("loses its order")));
    EXPECT_NEAR(observed_order(problem, 0.01), 3, 0.5);
  }

  TEST(SplitEtd, WarnsWhereItBlowsUp)
  {
    const Settings problem = on_grid + Settings{"Mesh/box/Subdivisions=80",
                                                "Species u/Reaction=15*u",
                                                "Species u/Initial value=sin(pi*x)*sin(pi*y)",
                                                "Species u/Dirichlet=all: 0",
                                                "Time/End=10",
                                                "Time/Step size=0.1"};
    Case           run(problem + split);
    EXPECT_THAT(
      run.warnings_of_run(),
      testing::ElementsAre(testing::HasSubstr("can blow up, because at t = 0 the "
                                              "reaction amplifies at a rate of up to 15")));
    EXPECT_GT(run.state().u.linfty_norm(), 1e6);
    EXPECT_LT(Case(problem + unsplit).solve().state().u.linfty_norm(), 1e-8);
    EXPECT_LT(Case(problem + Settings{"Mesh/box/Subdivisions=20"}).solve().state().u.linfty_norm(),
              1e-8);

    // A step that is short enough decays, and gets no warning.
    Case careful(problem + split + Settings{"Time/Step size=0.003125", "Time/End=1"});
    EXPECT_THAT(careful.warnings_of_run(), testing::IsEmpty());
    EXPECT_NEAR(careful.state().u.linfty_norm(), std::exp(15 - 2 * M_PI * M_PI), 1e-6);
  }

  TEST(SplitEtd, WarnsOfAReactionAtAWall)
  {
    // The differences are exact for this steady state.
    const Settings problem = on_grid + Settings{"Mesh/box/Subdivisions=20",
                                                "Species u/Reaction=2*x*(1 - x) + 2*y*(1 - y)",
                                                "Species u/Initial value=x*(1 - x)*y*(1 - y)",
                                                "Species u/Exact solution=x*(1 - x)*y*(1 - y)",
                                                "Species u/Dirichlet=all: 0",
                                                "Time/Step size=0.1"};
    Case           run(problem + split);
    EXPECT_THAT(run.warnings_of_run(),
                testing::ElementsAre(testing::ContainsRegex(
                  "loses its order.* the reaction of u is 0.5 at .* on a Dirichlet wall")));
    EXPECT_GT(run.norms().max_error, 1e-3);
    for (const Settings &safe : {unsplit, Settings{}})
      EXPECT_LT(Case(problem + safe).solve().norms().max_error, 1e-13);
  }
} // namespace tideline::test
