#include "support/case.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline::test
{
  namespace
  {
    Statistics::OfSpecies outcome(const Settings &settings, const unsigned int species = 0)
    {
      return Case(settings).solve().statistics().species[species];
    }

    std::string warnings_at_start(const Settings &settings)
    {
      const Case run(settings);
      return fmt::format("{}",
                         fmt::join(run.problem.discretization->new_warnings(run.state()), "\n"));
    }
  } // namespace

  TEST(Robustness, AFluxMaySwitchOnLate)
  {
    EXPECT_NEAR(outcome({"Dimension=1",
                         "Species u/Initial value=1",
                         "Species u/Reaction=-u",
                         "Species u/Flux=xmin: 100*(t > 20)",
                         "Time/End=22"})
                  .mass,
                100 * (1 - std::exp(-2)),
                1e-2);
    EXPECT_NEAR(outcome({"Dimension=1",
                         "Species=u, v",
                         "Species u/Initial value=1",
                         "Species v/Flux=xmin: 100*(t > 500)",
                         "Time/End=1000"},
                        1)
                  .mass,
                5e4,
                5);
  }

  TEST(Robustness, RootsSurviveAnUndershoot)
  {
    const Settings hill = {"Mesh/box/Subdivisions=8",
                           "Species u/Diffusion=0.01",
                           "Species u/Initial value=exp(-50*x^2)"};
    for (const std::string name : {"auto", "theta", "etd4rk"})
      EXPECT_NEAR(
        outcome(hill + Settings{"Time/Integrator=" + name, "Species u/Reaction=u^2.5/(1 + u^2.5)"})
          .mass,
        outcome(hill + Settings{"Species u/Reaction=max(u, 0)^2.5/(1 + max(u, 0)^2.5)"}).mass,
        1e-5)
        << name;

    // Dies out at t = 2.
    EXPECT_NEAR(
      outcome(
        {"Dimension=1", "Species u/Initial value=1", "Species u/Reaction=-sqrt(u)", "Time/End=3"})
        .max,
      0,
      1e-6);
    EXPECT_THAT(failure_of([] {
                  Case({"Species u/Initial value=x - 1", "Species u/Diffusion=u^1.5"});
                }),
                testing::HasSubstr("root of the value -1 in u at (0, "));
  }

  TEST(Robustness, AFixedStepIsAsAccurateAtAnyScale)
  {
    const auto peak = [](const std::string &scale) {
      return outcome({"Dimension=1",
                      "Species u/Initial value=" + scale + "*(1 + cos(pi*x))",
                      "Time/Step size=0.01",
                      "Time/End=0.1"})
               .max /
             std::stod(scale);
    };
    for (const char *scale : {"1e-15", "1e-60", "1e30"})
      EXPECT_NEAR(peak(scale), peak("1"), 1e-10) << scale;
  }

  TEST(Robustness, AVeryStiffStepIsSolvedAsWellAsRoundingAllows)
  {
    for (const Settings &mesh :
         {Settings{"Dimension=1", "Mesh/box/Subdivisions=1000", "Species u/Diffusion=1e5"},
          {"Mesh/box/Subdivisions=8", "Species u/Diffusion=1e8"}})
      {
        Case run(mesh + Settings{"Species u/Reaction=1 - u",
                                 "Species u/Initial value=1 + x",
                                 "Time/Step size=0.1"});
        EXPECT_NEAR(run.solve().statistics().species[0].max, 1 + std::exp(-1) / 2, 1e-4);
        EXPECT_EQ(run.stepper->n_rejected, 0U);
      }
  }

  TEST(Robustness, ThePecletNumberIsTakenAlongTheFlow)
  {
    const Settings flow = {"Equation/Material velocity=1; 0", "Mesh/box/Subdivisions=8, 32"};
    EXPECT_THAT(warnings_at_start(flow + Settings{"Species u/Diffusion=0.0125"}),
                testing::HasSubstr("about 5 "));
    EXPECT_THAT(warnings_at_start(flow + Settings{"Species u/Diffusion=0.0125; 0; 0; 9"}),
                testing::HasSubstr("about 5 "));
    EXPECT_EQ(warnings_at_start(flow + Settings{"Species u/Diffusion=0.1; 0; 0; 1e-4"}), "");
    EXPECT_EQ(warnings_at_start({"Motion/Type=growth",
                                 "Time/Start=0.3",
                                 "Equation/Material velocity=x/(1 + t); y/(1 + t)",
                                 "Species u/Diffusion=0"}),
              "");
  }

  TEST(Robustness, AMeshMayStartWithInfiniteSpeedThroughMaterialAtRest)
  {
    Case run({"Dimension=1",
              "Motion/Type=formula",
              "Motion/formula/Position=X*(1 + sqrt(t))",
              "Equation/Material velocity=0",
              "Species u/Initial value=x",
              "Species u/Dirichlet=all: x",
              "Species u/Exact solution=x"});
    EXPECT_LT(run.solve().norms().max_error, 1e-4);
  }

  TEST(Robustness, AManufacturedSourceMayHaveARemovableGap)
  {
    Case run({"Mesh/Type=ball",
              "Mesh/Refinements=3",
              "Discretization/Degree=2",
              "Definitions=e = t*cos(2*sqrt(x^2 + y^2))",
              "Species u/Exact solution=e",
              "Species u/Dirichlet=all: e",
              "Equation/Manufacture source=true"});
    EXPECT_LT(run.solve().norms().l2_error, 2e-4);
  }

  TEST(Robustness, TheStiffModesMayTurnWithinAStep)
  {
    // The reaction keeps (u, v) along the turning direction (c, s), and so keeps its length.
    Case turning({"Dimension=1",
                  "Species=u, v",
                  "Definitions=c = cos(t); s = sin(t); off = 1e8*(c*v - s*u)",
                  "Species u/Reaction=s*off",
                  "Species v/Reaction=-c*off",
                  "Species u/Initial value=1",
                  "Species v/Initial value=0",
                  "Time/Step size=0.1"});
    EXPECT_NEAR(turning.solve().statistics().species[1].max, std::sin(1), 1e-5);
    EXPECT_EQ(turning.stepper->n_rejected, 0U);
  }
} // namespace tideline::test
