#include "support/case.h"

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    const Settings bdf = {"Time/Integrator=bdf"};

    std::string chosen_for(const Settings &settings)
    {
      return Case(settings).problem.integrator->properties().name;
    }
  } // namespace

  TEST(Bdf, IsChosenForALargeMeshAtAModerateTolerance)
  {
    const Settings large = {"Mesh/box/Subdivisions=100"};
    EXPECT_EQ(chosen_for(large), "bdf");
    EXPECT_EQ(chosen_for({"Mesh/box/Subdivisions=72", "Species=u, v"}), "bdf");
    EXPECT_EQ(chosen_for({"Mesh/box/Subdivisions=72"}), "radau");
    for (const char *other :
         {"Time/Tolerance=1e-7", "Time/Step size=0.1", "Species u/Diffusion=1 + u^2"})
      EXPECT_EQ(chosen_for(large + Settings{other}), "radau") << other;
  }

  TEST(Bdf, MeetsTheToleranceInAndBetweenStepsOnALargeMesh)
  {
    // A constant is diluted by the growth, and follows the logistic law: exact in space.
    Case run({"Mesh/box/Subdivisions=100",
              "Motion/Type=formula",
              "Motion/formula/Position=X*exp(t/4); Y*exp(t/4)",
              "Species u/Reaction=u*(3.5 - u)",
              "Species u/Initial value=0.3",
              "Time/End=2"});
    run.solve([](Stepper &stepper) {
      const double t     = stepper.state().time() - 0.4 * stepper.last_step_size();
      const double exact = 3 / (1 + 9 * std::exp(-3 * t));
      EXPECT_NEAR(stepper.state_at(t).u.linfty_norm(), exact, 1e-4 * exact) << t;
    });
    EXPECT_LT(run.stepper->n_steps, 100U);
  }

  TEST(Bdf, CrossesJumpsAndKinksWhereverTheyFall)
  {
    for (const char *rough : {"Species u/Dirichlet=xmin: 1 + (t > T)",
                              "Species u/Reaction=10*x*(t > T)",
                              "Species u/Diffusion=t < T ? 100 : 0.01*x",
                              "Motion/formula/Position=X*(1 + abs(t - T)); Y"})
      for (const double time : {0.11, 0.4, 0.5, 0.93})
        {
          const Settings problem = Settings{"Mesh/box/Subdivisions=20, 2",
                                            fmt::format("Definitions=T = {}", time),
                                            "Motion/Type=formula",
                                            "Motion/formula/Position=X; Y",
                                            "Species u/Diffusion=0.1",
                                            "Species u/Initial value=1",
                                            "Species u/Reaction=x"} +
                                   Settings{rough};
          Case         reference(problem + Settings{"Time/Tolerance=1e-10"});
          const double norm = reference.solve().norms().l2_norm;
          for (const double tolerance : {1e-3, 1e-5, 1e-7})
            EXPECT_LT(Case(problem + bdf + Settings{fmt::format("Time/Tolerance={}", tolerance)})
                        .solve()
                        .distance(reference),
                      10 * tolerance * norm)
              << rough << " at " << time << ", " << tolerance;
        }
  }

  TEST(Bdf, StaysStableOnAStiffOscillation)
  {
    // Its eigenvalues lie 88 degrees from the negative axis, where only orders 1 and 2 are stable.
    Case run(bdf + Settings{"Dimension=1",
                            "Mesh/box/Subdivisions=2",
                            "Species=u, v",
                            "Species u/Reaction=-30*(u - 1) - 1000*(v - 1)",
                            "Species v/Reaction=1000*(u - 1) - 30*(v - 1)",
                            "Species u/Initial value=2",
                            "Species v/Initial value=1",
                            "Time/End=100"});
    EXPECT_NEAR(run.solve().statistics().species[0].max, 1, 1e-4);
    // Steps that stability holds near 1/1000 would be a hundred thousand.
    EXPECT_LT(run.stepper->n_steps, 5000U);
  }
} // namespace tideline::test
