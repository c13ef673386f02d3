#include "support/case.h"

namespace tideline::test
{
  namespace
  {
    const Settings pulsing = {"Mesh/box/Subdivisions=5",
                              "Motion/Type=formula",
                              "Motion/formula/Position=X*(1 + sin(5*t)/2); Y*(1 + t*X/2)",
                              "Species u/Diffusion=0.002",
                              "Species u/Initial value=1 + cos(pi*X)*Y"};

    double drift(const Settings &settings)
    {
      Case         run(pulsing + settings);
      const double mass    = run.statistics().species[0].mass;
      double       largest = 0;
      run.solve([&](Stepper &stepper) {
        const State &between =
          stepper.state_at(stepper.state().time() - stepper.last_step_size() / 3);
        for (const State *state : {&between, &stepper.state()})
          largest = std::max(
            largest,
            std::abs(run.problem.discretization->statistics(*state).species[0].mass - mass));
      });
      return largest;
    }
  } // namespace

  TEST(Mass, IsConservedAtAnyStepSizeAndTolerance)
  {
    for (const Method &method : all_methods())
      for (const Settings &variant : std::vector<Settings>{
             {"Time/Step size=0.2"},
             {"Time/Step size=0.2", "Solver/Tolerance=1e-2"},
             {"Time/Tolerance=1e-2", "Equation/Material velocity=y; 0", "Discretization/Degree=2"}})
        EXPECT_LT(drift(method.settings + variant), 1e-11) << method.label << variant.back();
  }

  TEST(Mass, IsConservedByTheMethodsThemselves)
  {
    // Without the driver, whose correction would hide a loss.
    for (const Method &method : all_methods())
      {
        const Case run(pulsing + method.settings);
        State      next = run.state();
        run.problem.integrator->attempt(run.state(), 0.2, {1e-13, 0}, next, nullptr);
        EXPECT_NEAR(run.problem.discretization->statistics(next).species[0].mass,
                    run.statistics().species[0].mass,
                    1e-12)
          << method.label;
      }
  }

  TEST(Mass, IsLostByTheNonConservativeForms)
  {
    for (const std::string name : {"backward-euler", "crank-nicolson", "forward-euler"})
      EXPECT_GT(drift({"Time/Integrator=" + name,
                       "Time/" + name + "/Form=non-conservative",
                       "Time/Step size=0.1"}),
                1e-3)
        << name;
  }
} // namespace tideline::test
