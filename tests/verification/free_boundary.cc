#include "support/case.h"
#include "support/table.h"

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline::test
{
  namespace
  {
    const std::string disc        = "fronts/disc.prm";
    const std::string front_shape = "Discretization/embedded-boundary/Level set=";
    const std::string front_speed = "Discretization/embedded-boundary/Front speed=";

    double mean_radius(const Case &run)
    {
      return std::sqrt(run.statistics().measure / M_PI);
    }

    /** The nearest and the farthest point of the front. */
    std::pair<double, double> radii(const Case &run)
    {
      const Cutout        domain = run.problem.discretization->cutout(run.state()).value();
      std::vector<double> all;
      for (const std::int32_t i : domain.front)
        all.push_back(std::hypot(domain.values.positions[0][i], domain.values.positions[1][i]));
      return {*std::min_element(all.begin(), all.end()), *std::max_element(all.begin(), all.end())};
    }

    std::size_t n_parts(const Case &run)
    {
      const Grid mesh = run.problem.discretization->cutout(run.state()).value().grid;
      boost::disjoint_sets_with_storage<> parts(mesh.numbers.size());
      for (std::size_t i = 0; i < mesh.cell_nodes.size(); ++i)
        parts.union_set(mesh.cell_nodes[i], mesh.cell_nodes[i - i % 3]);
      std::set<std::size_t> roots;
      for (const std::int32_t node : mesh.cell_nodes)
        roots.insert(parts.find_set(node));
      return roots.size();
    }
  } // namespace

  // The radial values come from a spectral method with a fixed front.
  TEST(FreeBoundary, TableOfTheSpreadingDisc)
  {
    std::vector<double> found, errors;
    for (const int n : {50, 100, 200})
      {
        Case run({fmt::format("Mesh/box/Subdivisions={}", n),
                  fmt::format("Time/Step size=2/{}", n),
                  "Time/Integrator=etd2"},
                 disc);
        found.push_back(mean_radius(run.solve()));
        errors.push_back(std::abs(found.back() - 3.330890));
        EXPECT_LT(radii(run).second - radii(run).first, 10. / (n * n));
      }
    expect_column("The disc's radius at t = 1, for h = 0.2, 0.1, 0.05",
                  {3.33089, 3.33089, 3.33089},
                  found,
                  5e-4);
    std::cout << fmt::format("|   errors   {:11.4e}\n", fmt::join(errors, " "));
    EXPECT_LT(errors[2], 2e-4);
    EXPECT_GT(std::log2(errors[0] / errors[2]) / 2, 1.8);

    Case by_default({}, disc);
    EXPECT_NEAR(mean_radius(by_default.solve()), 3.330890, 4e-4);
    EXPECT_NEAR(by_default.statistics().species[0].max, 0.629010, 1e-4);
  }

  TEST(FreeBoundary, FollowsTheDiscWithEveryIntegratorAndOnOblongCells)
  {
    const Settings coarse = {"Mesh/box/Subdivisions=40", "Time/End=0.25"};
    for (const Method &method : all_methods())
      EXPECT_NEAR(
        mean_radius(Case(coarse + method.settings +
                           Settings{"Species u/Reaction=u*(1 - u)", "Time/Tolerance=1e-3"} +
                           (method.properties.handles > System::Forcing::linear ?
                              Settings{} :
                              Settings{"Species u/Reaction=0.25*(1 - (r/3)^8)"}),
                         disc)
                      .solve()),
        3.111976,
        4e-3)
        << method.label;
    for (const std::string counts : {"160, 40", "50, 75"})
      EXPECT_NEAR(
        mean_radius(Case({"Mesh/box/Subdivisions=" + counts}, disc).solve()), 3.330890, 1e-3);
  }

  TEST(FreeBoundary, MeltsAndInvadesAtTheKnownSpeeds)
  {
    const auto error = [](const int n) {
      Case run(
        {fmt::format("Mesh/box/Subdivisions={}, 2", n), fmt::format("Time/Step size=0.3/{}", n)},
        "fronts/melting.prm");
      EXPECT_THAT(run.warnings_of_run(), testing::IsEmpty());
      EXPECT_NEAR(10 * run.statistics().measure, 2 * 0.620062633314 * std::sqrt(1.1), 2. / (n * n));
      return run.norms().l2_error.value();
    };
    EXPECT_GT(std::log2(error(40) / error(160)) / 2, 1.8);

    Case   invasion({}, "fronts/invasion.prm");
    double earlier = 0;
    invasion.solve([&](Stepper &stepper) {
      if (earlier == 0 && stepper.state().time() >= 25)
        earlier = invasion.problem.discretization->statistics(stepper.state_at(25)).measure;
    });
    EXPECT_NEAR((invasion.statistics().measure - earlier) / 5, 0.364371, 2e-4);
  }

  TEST(FreeBoundary, ASquareRoundsAndASmallDiscDiesOut)
  {
    Case square({}, "fronts/square.prm");
    const auto [nearest, farthest] = radii(square.solve());
    EXPECT_GT(nearest, 8);
    EXPECT_LT(farthest / nearest, 1.01);

    Case small({"Mesh/box/Subdivisions=50"}, "fronts/extinction.prm");
    EXPECT_LT(mean_radius(small.solve()), 2.945);
    EXPECT_LT(small.statistics().species[0].max, 1e-6);
  }

  TEST(FreeBoundary, ColoniesMergeAndKeepStefansBalance)
  {
    Case colonies({"Mesh/box/Subdivisions=80, 60"}, "fronts/colonies.prm");
    EXPECT_EQ(n_parts(colonies), 2U);
    EXPECT_EQ(n_parts(colonies.solve()), 1U);

    // Without a reaction, the area that is gained costs D/mu of mass.
    Case melt({"Species u/Reaction=0", front_speed + "-dn_u", "Time/End=1"}, "fronts/colonies.prm");
    const auto balance = [&] {
      return melt.statistics().species[0].mass + 0.1 * melt.statistics().measure;
    };
    const double before = balance();
    EXPECT_EQ(n_parts(melt.solve()), 1U);
    EXPECT_NEAR(balance() / before, 1, 0.02);
  }

  TEST(FreeBoundary, SplitsShrinksByCurvatureAndVanishes)
  {
    Case dumbbell(
      {"Mesh/box/Subdivisions=60",
       front_shape + "min(sqrt((abs(x) - 2.5)^2 + y^2) - 2, max(abs(x) - 2.5, abs(y) - 0.5))",
       front_speed + "-1",
       "Species u/Initial value=0"},
      disc);
    EXPECT_EQ(n_parts(dumbbell), 1U);
    EXPECT_EQ(n_parts(dumbbell.solve()), 2U);

    // Any closed curve loses area at the rate 2 pi.
    Case ellipse({"Mesh/box/Subdivisions=50",
                  front_shape + "x^2/16 + y^2/4 - 1",
                  front_speed + "-curvature",
                  "Time/End=5"},
                 disc);
    while (ellipse.state().time() < 2)
      ellipse.stepper->advance();
    EXPECT_NEAR(ellipse.statistics().measure, 2 * M_PI * (4 - ellipse.state().time()), 0.04);
    EXPECT_THAT(ellipse.warnings_of_run(),
                testing::ElementsAre(testing::HasSubstr("has vanished at t = 3.9")));
  }

  TEST(FreeBoundary, AFrontThatWaitsStaysWhereItIs)
  {
    Case run({"Mesh/box/Subdivisions=30", front_speed + "t > 1", "Time/Step size=1/500"}, disc);
    const double before = mean_radius(run);
    EXPECT_NEAR(mean_radius(run.solve()), before, 1e-5);
  }

  TEST(FreeBoundary, WarnsOnceOfEachWallAndFillsTheBox)
  {
    Case                           run({"Mesh/box/Subdivisions=30",
                                        "Mesh/box/Upper corner=4, 5",
                                        front_speed + "1",
                                        "Time/End=5",
                                        "Time/Tolerance=1e-3"},
             disc);
    const std::vector<std::string> warnings = run.warnings_of_run();
    ASSERT_EQ(warnings.size(), 4U);
    EXPECT_THAT(warnings[0], testing::HasSubstr("the front has reached the wall xmax at t = 1."));
    EXPECT_NEAR(run.statistics().measure, 90, 1e-10);
  }

  TEST(FreeBoundary, AFrontThatOutrunsDiffusionKeepsTheBoundsAndWarns)
  {
    for (const std::string speed : {"1", "-1"})
      for (const std::string diffusion : {"0.05", "1e-4"})
        {
          Case run({"Mesh/box/Subdivisions=50",
                    front_speed + speed,
                    "Species u/Diffusion=" + diffusion,
                    "Species u/Reaction=5*u*(1 - u)",
                    "Species u/Initial value=1",
                    "Time/Tolerance=1e-3"},
                   disc);
          EXPECT_THAT(run.warnings_of_run(),
                      testing::ElementsAre(testing::HasSubstr("outruns the diffusion of u")));
          EXPECT_GT(run.statistics().species[0].min, -1e-3) << speed << ", " << diffusion;
          EXPECT_LT(run.statistics().species[0].max, 1.001) << speed << ", " << diffusion;
        }
  }

  TEST(FreeBoundary, ASlowFrontThatCoversNodesGetsNoWarning)
  {
    EXPECT_THAT(Case({"Mesh/box/Upper corner=5, 0.5",
                      "Mesh/box/Subdivisions=50, 5",
                      "Discretization/Type=embedded-boundary",
                      "Discretization/embedded-boundary/Level set=0.5 - x",
                      front_speed + "dn_u - 1",
                      "Species u/Initial value=exp(0.5 - x)",
                      "Species u/Dirichlet=front: 1",
                      "Time/End=2"})
                  .warnings_of_run(),
                testing::IsEmpty());
  }

  TEST(FreeBoundary, WarnsOfASupercooledMeltWithoutSurfaceTension)
  {
    const auto warnings = [](const std::string &speed) {
      return Case({"Mesh/box/Subdivisions=40",
                   front_speed + speed,
                   "Species u/Reaction=0",
                   "Species u/Initial value=(r/radius)^2 - 1",
                   "Time/Tolerance=1e-3"},
                  disc)
        .warnings_of_run();
    };
    EXPECT_THAT(warnings("-dn_u"), testing::ElementsAre(testing::HasSubstr("add surface tension")));
    EXPECT_THAT(warnings("-dn_u - 0.1*curvature"), testing::IsEmpty());
    EXPECT_THAT(warnings("dn_u"), testing::IsEmpty());
  }

  TEST(FreeBoundary, WarnsOfAShapeThatTheGridMisses)
  {
    for (const auto &[shape, message] :
         {std::pair{"max(r - 3, 0.01 - (x - 0.125)^2 - (y - 0.125)^2)", "at (0.125, 0.125)"},
          {"r - 30", "there is no front"}})
      EXPECT_THAT(Case({"Mesh/box/Subdivisions=40", front_shape + shape, "Time/End=0.01"}, disc)
                    .warnings_of_run(),
                  testing::ElementsAre(testing::HasSubstr(message)));
  }

  TEST(FreeBoundary, APrescribedFrontKeepsOrder2)
  {
    const auto error = [](const int n) {
      return Case({fmt::format("Mesh/box/Subdivisions={}", n),
                   front_shape + "(x - 0.4*t)^2 + y^2*(1 + t) - 0.2",
                   "Definitions=cells = 1; exact = sin(3*x + t)*exp(y)",
                   "Species u/Diffusion=1 + x*t",
                   "Species u/Reaction=-u^2",
                   "Equation/Manufacture source=true",
                   "Time/Integrator=auto",
                   "Time/Step size=1",
                   "Time/End=1"},
                  "embedded/peanut.prm")
        .solve()
        .norms()
        .l2_error.value();
    };
    EXPECT_GT(std::log2(error(30) / error(120)) / 2, 1.8);
  }
} // namespace tideline::test
