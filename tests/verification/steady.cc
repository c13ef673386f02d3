#include "support/case.h"

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    const Settings steady_poisson = {"Time/Steady=true",
                                     "Equation/Manufacture source=true",
                                     "Definitions=exact = 2 + sin(2*x)*exp(y)",
                                     "Species u/Dirichlet=all: exact",
                                     "Species u/Exact solution=exact"};
  }

  TEST(Steady, HasTheOrderOfItsDiscretizationAndFewIterations)
  {
    for (const auto &[settings, order] : std::vector<std::pair<Settings, double>>{
           {{}, 2},
           {{"Dimension=3", "Mesh/Cell shape=hypercube"}, 2},
           {{"Discretization/Degree=2", "Species u/Diffusion=1 + x"}, 3},
           {{"Equation/Material velocity=5; -y"}, 2},
           {{"Species u/Reaction=-u^3", "Species u/Diffusion=1 + u^2"}, 2},
           {{"Discretization/Type=tensor-grid", "Species u/Reaction=-exp(u)"}, 4}})
      {
        const Case coarse(steady_poisson + settings + Settings{"Mesh/box/Subdivisions=12"});
        const Case fine(steady_poisson + settings + Settings{"Mesh/box/Subdivisions=24"});
        EXPECT_NEAR(std::log2(coarse.norms().l2_error.value() / fine.norms().l2_error.value()),
                    order,
                    order == 4 ? 1 : 0.1);
        EXPECT_TRUE(fine.stepper->done());
      }
    for (const int n : {64, 512})
      EXPECT_NEAR(Case(steady_poisson +
                       Settings{fmt::format("Mesh/box/Subdivisions={}", n), "Solver/Cycle=W"})
                    .n_iterations,
                  11,
                  3);
  }

  TEST(Steady, IsFoundFromAStartWhereTheJacobianIsSingular)
  {
    EXPECT_NEAR(
      Case({"Time/Steady=true", "Species u/Reaction=8 - u^3"}).statistics().species[0].min,
      2,
      1e-9);
  }

  TEST(Steady, ADirichletValueFixesTheLevelAtAnyContrast)
  {
    // The left half has u = x - x^2/2, and the right half its last value.
    EXPECT_NEAR(Case({"Dimension=1",
                      "Time/Steady=true",
                      "Species u/Diffusion=x < 0.5 ? 1 : 1e12",
                      "Species u/Reaction=1",
                      "Species u/Dirichlet=xmin: 0"})
                  .statistics()
                  .species[0]
                  .max,
                0.375,
                0.01);
  }

  TEST(Steady, FindsBratusSolutionAndSaysWhenThereIsNone)
  {
    const Settings bratu = {
      "Dimension=1", "Discretization/Degree=4", "Time/Steady=true", "Species u/Dirichlet=all: 0"};
    // u = 2 log(cosh(a)/cosh(a (2x - 1))) solves it with the factor 8 a^2/cosh(a)^2.
    EXPECT_NEAR(
      Case(bratu + Settings{"Species u/Reaction=8/cosh(1)^2*exp(u)"}).statistics().species[0].max,
      2 * std::log(std::cosh(1)),
      1e-9);
    EXPECT_THAT(failure_of([&] { Case(bratu + Settings{"Species u/Reaction=4*exp(u)"}); }),
                testing::HasSubstr("Time/Steady: found no steady state"));
    EXPECT_THAT(failure_of([] {
                  Case({"Time/Steady=true", "Species u/Reaction=x"});
                }),
                testing::HasSubstr("nothing fixes the level of u"));
  }
} // namespace tideline::test
