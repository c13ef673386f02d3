#include "support/case.h"

#include <tideline/parameters/registry.h>

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    const Settings small_interval = {"Dimension=1", "Mesh/box/Subdivisions=4"};

    const std::vector<std::string> one_of_each_family =
      {"radau", "bdf", "theta", "etd4rk", "sbdf4", "eserk4"};

    /** It stretches an interval to twice its length and back, around t = 63. */
    class Twitch : public Motion
    {
    public:
      Twitch(const Section & /*section*/, const Context &context)
        : Motion(context)
      {}

      void move(const double time, const Points &reference, Points &positions) const override
      {
        for (std::size_t i = 0; i < reference.size(); ++i)
          positions[0][i] = reference[0][i] * (1 + std::exp(-400 * std::pow(time - 63, 2)));
      }
    };

    const Registration<Motion, Twitch> twitch("twitch", "A brief motion without formulas.");

    double final_mass(const Settings &settings, const unsigned int species = 0)
    {
      return Case(settings).solve().statistics().species[species].mass;
    }
  } // namespace

  TEST(DataBetweenStages, SourcesPutInTheirWholeAmount)
  {
    const double doses =
      100 * (1 - std::exp(-0.01)) * std::exp(-0.23) * (1 - std::exp(-2.4)) / (1 - std::exp(-0.24));
    for (const auto &[source, end, exact] : std::vector<std::tuple<std::string, double, double>>{
           {"if(t > 50 && t < 51 && x < 2, 1, 0)", 100, 1},
           {"abs(t - 7e5) < 0.5", 1e6, 1},
           {"if(mod(t, 24) < 1, 1, 0) - 0.01*u", 240, doses},
           {"floor(t/3) == 11", 100, 3},
           {"max(0, sin(2*pi*t))", 10, 10 / M_PI},
           {"sin(2*pi*t)^2", 10, 5},
           {"sin(pi*t)^40", 4, 4 * std::tgamma(20.5) / std::tgamma(21) / std::sqrt(M_PI)},
           {"abs(x - 20*(t - 37)) < 0.1", 100, 0.01},
           {"(x - 20*(t - 37))^2 < 1e-4", 100, 0.001},
           {"exp(-((t - 37)/0.01)^2)", 100, 0.01 * std::sqrt(M_PI)},
           {"exp(-1e4*(t - 37 - x)^2)", 100, 0.01 * std::sqrt(M_PI)},
           {"1/cosh(1e12*t - 370)^2", 1e-9, 2e-12},
           {"tanh(100*(t - 63)) - tanh(100*(t - 63.5))", 100, 1}})
      for (const std::string &method : one_of_each_family)
        EXPECT_NEAR(final_mass(small_interval + Settings{"Species u/Reaction=" + source,
                                                         fmt::format("Time/End={}", end),

                                                         "Species u/Diffusion=1e-6",
                                                         "Time/Integrator=" + method}),
                    exact,
                    3e-4 * exact)
          << source << " " << method;
  }

  TEST(DataBetweenStages, StepsEndOnSwitchesAndNeedNoRejections)
  {
    for (const Settings &where : std::vector<Settings>{
           small_interval, {"Discretization/Type=tensor-grid", "Mesh/box/Subdivisions=8"}})
      {
        Case                problem(where + Settings{"Species u/Reaction=t >= 50 && t < 51",
                                      "Time/End=100",
                                      "Solver/Tolerance=1e-12"});
        std::vector<double> times;
        problem.solve([&](Stepper &stepper) { times.push_back(stepper.state().time()); });
        for (const double time : {50, 51})
          EXPECT_THAT(times, testing::Contains(testing::DoubleNear(time, 1e-13)));
        EXPECT_EQ(problem.stepper->n_rejected, 0U);
        EXPECT_NEAR(problem.statistics().species[0].mass, 1, 1e-8);
      }
  }

  TEST(DataBetweenStages, ConditionsThatOnlyTouchCostFewSteps)
  {
    for (const auto &[source, exact] : {std::pair{"min(1, sin(t)^2 + cos(t)^2)", 10.},
                                        {"abs(t^2 - 2*t + 1)", 730. / 3},
                                        {"min(1, sin(t)) + (t > 7 && t < 7.1)", 1.1 - std::cos(10)},
                                        {"max(t, t)", 50}})
      {
        Case problem(small_interval +
                     Settings{std::string("Species u/Reaction=") + source, "Time/End=10"});
        EXPECT_NEAR(problem.solve().statistics().species[0].mass, exact, 1e-4 * exact) << source;
        EXPECT_LT(problem.stepper->n_steps, 100U) << source;
      }
  }

  TEST(DataBetweenStages, ABriefMotionLeavesTheMaterialAtRest)
  {
    // Without diffusion the step would stay at x = 1. This is its cosine series, 6.5 to 7 after the
    // wall has left.
    const Settings wall = {"Dimension=1",
                           "Mesh/box/Subdivisions=100",
                           "Equation/Material velocity=0",
                           "Species u/Diffusion=0.02",
                           "Species u/Initial value=1",
                           "Time/End=70",
                           "Definitions=L = 1 + min(1, max(0, (t - 63)/0.5))"};
    for (const Settings &motion :
         std::vector<Settings>{{"Motion/Type=formula", "Motion/formula/Position=X*L"},
                               {"Motion/Type=boundary", "Motion/boundary/Position=xmax: L"}})
      {
        double exact = 0.5;
        for (int k = 1; k < 20; ++k)
          exact += 2 / (k * M_PI) * std::sin(k * M_PI / 2) *
                   std::exp(-0.02 * 7 * std::pow(k * M_PI / 2, 2));
        EXPECT_NEAR(Case(wall + motion).solve().statistics().species[0].max, exact, 1e-3)
          << motion[0];
      }
  }

  TEST(DataBetweenStages, ABriefMotionOfAPluginOrAFrontIsFound)
  {
    // The source puts in the integral of the length over time.
    EXPECT_NEAR(final_mass(small_interval +
                           Settings{"Motion/Type=twitch", "Species u/Reaction=1", "Time/End=100"}),
                100 + std::sqrt(M_PI) / 20,
                2e-3);

    Case front({"Discretization/Type=embedded-boundary",
                "Mesh/box/Subdivisions=20, 4",
                "Discretization/embedded-boundary/Level set=x - 0.42",
                "Discretization/embedded-boundary/Front speed=exp(-400*(t - 63)^2)",
                "Species u/Dirichlet=front: 0",
                "Time/End=100"});
    EXPECT_NEAR(front.solve().statistics().measure, 0.42 + std::sqrt(M_PI) / 20, 1e-3);
  }

  TEST(DataBetweenStages, AFixedStepKnowsWhatItCannotResolve)
  {
    const auto misses = [](const std::string &source) {
      Case problem(small_interval +
                   Settings{"Species u/Reaction=" + source, "Time/End=10", "Time/Step size=0.5"});
      bool found = problem.stepper->find_unresolved_data().has_value();
      problem.solve([&](Stepper &stepper) { found = found || stepper.find_unresolved_data(); });
      return found;
    };
    for (const char *source : {"t > 3.1 && t < 3.2", "sin(4*pi*t)", "exp(-1e4*(t - 7.2)^2)"})
      EXPECT_TRUE(misses(source)) << source;
    for (const char *source :
         {"t > 3 && t < 3.5", "sin(t)", "exp(-t)", "t > 20 ? sin(100*t) : 0", "1/(1 + t)"})
      EXPECT_FALSE(misses(source)) << source;
  }

  TEST(GrowingModes, ATinyDisturbanceGrowsAtItsRate)
  {
    // The uniform state of u' = w (1 - w^2), with w = u - 1, is unstable. Diffusion leaves the mean
    // of w to grow.
    // An error shows as a delay. bdf starts at a low order, which costs about half a growth time.
    for (const auto &[method, allowed] : {std::pair{"radau", 0.02}, {"bdf", 0.6}})
      {
        const double w =
          final_mass(small_interval + Settings{"Species u/Reaction=(u - 1)*(1 - (u - 1)^2)",
                                               "Species u/Initial value=1 + 1e-9",
                                               "Time/End=20",
                                               "Time/Maximum step size=20",
                                               fmt::format("Time/Integrator={}", method)}) -
          1;
        EXPECT_NEAR(std::log(1e9 * w / std::sqrt(1 - w * w)), 20, allowed) << method;
      }
  }

  TEST(GrowingModes, AFrontIntoAnUnstableStateHasItsSpeed)
  {
    const Settings fisher = {"Dimension=1",
                             "Mesh/box/Upper corner=300",
                             "Mesh/box/Subdivisions=600",
                             "Species u/Reaction=u*(1 - u)",
                             "Species u/Initial value=exp(-x^2)",
                             "Time/End=100"};
    const double   resolved =
      final_mass(fisher + Settings{"Time/Step size=0.1", "Time/Integrator=radau"});
    for (const char *method : {"radau", "bdf"})
      EXPECT_NEAR(final_mass(fisher + Settings{fmt::format("Time/Integrator={}", method)}),
                  resolved,
                  1e-3 * resolved)
        << method;
  }

  TEST(GrowingModes, APatternAppearsOnASlowlyGrowingIntervalAndStepsGrowAgain)
  {
    const Settings turing   = {"Dimension=1",
                               "Species=u, v",
                               "Mesh/box/Upper corner=0.24",
                               "Mesh/box/Subdivisions=30",
                               "Motion/Type=growth",
                               "Motion/growth/Law=exponential",
                               "Motion/growth/Rate=0.0003",
                               "Species u/Diffusion=0.005",
                               "Species u/Reaction=0.1 - u + u^2*v",
                               "Species u/Initial value=1 + 0.01*(rand() - 0.5)",
                               "Species v/Diffusion=0.2",
                               "Species v/Reaction=0.9 - u^2*v",
                               "Species v/Initial value=0.9",
                               "Time/End=3000"};
    const auto     onset_in = [](Case &problem) {
      double onset = HUGE_VAL;
      problem.solve([&](Stepper &stepper) {
        if (const Statistics::OfSpecies u = problem.statistics().species[0]; u.max - u.min > 0.1)
          onset = std::min(onset, stepper.state().time());
      });
      return onset;
    };
    Case resolved(turing + Settings{"Time/Step size=2", "Time/Integrator=radau"}), usual(turing);
    EXPECT_NEAR(onset_in(usual) / onset_in(resolved), 1, 0.1);
    EXPECT_NEAR(usual.statistics().species[0].max, resolved.statistics().species[0].max, 1e-3);
    EXPECT_GT(usual.stepper->last_step_size(), 50);
  }

  TEST(GrowingModes, AStablePatternTakesLongStepsWithMultigridToo)
  {
    const Settings strip = {"Mesh/box/Subdivisions=96, 2",
                            "Mesh/box/Upper corner=3.14, 0.06",
                            "Species=u, v",
                            "Species u/Diffusion=0.005",
                            "Species u/Reaction=0.1 - u + u^2*v",
                            "Species u/Initial value=1 + 0.01*rand()",
                            "Species v/Diffusion=0.2",
                            "Species v/Reaction=0.9 - u^2*v",
                            "Species v/Initial value=0.9",
                            "Time/End=1e4"};
    Case           usual(strip), factored(strip + Settings{"Solver/Method=direct"});
    EXPECT_LT(usual.solve().stepper->n_steps, 200U);
    EXPECT_EQ(usual.work().method(), "multigrid");
    EXPECT_LT(usual.max_distance(factored.solve()), 1e-3);
  }

  TEST(WrongRoots, StiffKineticsKeepTheirSigns)
  {
    // LSODA gives this mass for the same 50 cells.
    for (const char *method : {"radau", "bdf"})
      for (const std::string rate : {"1e6", "1e8"})
        EXPECT_NEAR(final_mass({"Dimension=1",
                                "Mesh/box/Subdivisions=50",
                                "Discretization/Mass matrix=lumped",
                                "Species=a, b",
                                "Species a/Reaction=-" + rate + "*a*b",
                                "Species a/Dirichlet=xmin: 1",
                                "Species b/Reaction=-" + rate + "*a*b",
                                "Species b/Diffusion=0",
                                "Species b/Initial value=100",
                                "Time/End=5",
                                fmt::format("Time/Integrator={}", method)},
                               1),
                    68.4281,
                    5e-3)
          << method << " " << rate;
  }

  TEST(WrongRoots, NoStepCrossesAPoleButOneMayCrossARemovableSingularity)
  {
    EXPECT_NEAR(final_mass(small_interval + Settings{"Species u/Reaction=-u/(1e-6 + u)",
                                                     "Species u/Initial value=1",
                                                     "Time/End=2"}),
                0,
                1e-10);

    EXPECT_NEAR(final_mass(small_interval + Settings{"Species u/Reaction=-1e-20*u/(1e-26 + u)",
                                                     "Species u/Initial value=1e-20",
                                                     "Time/End=2"}),
                0,
                1e-30);

    // The same uptake through a wall, in time and at rest, where u^2 + 0.901 u = 1e-4 at the wall.
    const Settings wall = small_interval + Settings{"Species u/Initial value=0.1",
                                                    "Species u/Flux=xmax: -u/(1e-3 + u)"};
    EXPECT_NEAR(
      final_mass(wall + Settings{"Species u/Flux=xmax: -u/(1e-7 + u)", "Species u/Diffusion=1e3"}),
      0,
      1e-10);
    EXPECT_NEAR(Case(wall + Settings{"Time/Steady=true", "Species u/Dirichlet=xmin: 0.1"})
                  .statistics()
                  .species[0]
                  .min,
                std::sqrt(0.4505 * 0.4505 + 1e-4) - 0.4505,
                1e-10);

    // u' = -u/(1 - exp(-u)) passes through zero.
    Case gate(small_interval + Settings{"Species u/Reaction=-u/(1 - exp(-u))",
                                        "Species u/Initial value=1",
                                        "Time/End=2"});
    EXPECT_LT(gate.solve().statistics().species[0].max, -0.5);
    EXPECT_LT(gate.stepper->n_steps + gate.stepper->n_rejected, 20U);

    // Uptake at the rate 1 while u lasts leaves u = (x - sqrt(2 u0))^2/2, and beyond that nothing.
    const Statistics::OfSpecies oxygen = Case({"Dimension=1",
                                               "Mesh/box/Subdivisions=200",
                                               "Time/Steady=true",
                                               "Species u/Reaction=-u/(1e-4 + u)",
                                               "Species u/Initial value=0.125",
                                               "Species u/Dirichlet=xmin: 0.125"})
                                           .statistics()
                                           .species[0];
    EXPECT_GT(oxygen.min, -1e-9);
    EXPECT_NEAR(oxygen.mass, 0.125 / 6, 3e-4);
  }

  TEST(Units, ScalingChangesNothingButTheScale)
  {
    const auto masses = [](const double       a,
                           const double       b,
                           const double       length,
                           const double       time,
                           const std::string &method) {
      Case             problem({"Dimension=1",
                                "Species=u, v",
                                "Time/Integrator=" + method,
                                fmt::format("Definitions=A = {}; B = {}; L = {}; T = {}", a, b, length, time),
                                "Mesh/box/Upper corner=20*L",
                                "Time/End=5*T",
                                "Species u/Diffusion=L^2/T",
                                "Species u/Reaction=u*(1 - u/A - v/B/2)/T",
                                "Species u/Initial value=A*exp(-(x/L)^2)",
                                "Species v/Diffusion=0.1*L^2/T",
                                "Species v/Reaction=(B*u/A - v)/T",
                                "Species v/Initial value=B/10"});
      const Statistics figures = problem.solve().statistics();
      return std::vector{figures.species[0].mass / a / length,
                         figures.species[1].mass / b / length};
    };
    for (const std::string method : {"radau", "bdf", "etd4rk"})
      {
        const auto same = testing::Pointwise(testing::DoubleNear(2e-4), masses(1, 1, 1, 1, method));
        EXPECT_THAT(masses(1e-20, 1e-20, 1, 1, method), same) << method;
        EXPECT_THAT(masses(1e20, 1e-20, 1e-20, 1, method), same) << method;
        EXPECT_THAT(masses(1e-20, 1, 1e20, 1e-20, method), same) << method;
        EXPECT_THAT(masses(1, 1e20, 1, 1e20, method), same) << method;
      }
  }

  TEST(Units, ASourceThatRisesFromItsRoundingErrorsCostsFewSteps)
  {
    for (const double unit : {1., 1e-20})
      {
        Case problem(
          small_interval +
          Settings{fmt::format("Species u/Reaction={}*(1 + tanh(t - 50))", unit), "Time/End=100"});
        EXPECT_NEAR(problem.solve().statistics().species[0].mass / unit, 100, 1e-3);
        EXPECT_LT(problem.stepper->n_steps, 200U) << unit;
      }
  }

  TEST(Units, AStiffSourceDoesNotLoosenTheTolerance)
  {
    EXPECT_NEAR(final_mass(small_interval + Settings{"Species u/Reaction=1e12*(1 - u)",
                                                     "Species=u, v",
                                                     "Species v/Reaction=u*cos(t)",
                                                     "Time/End=20"},
                           1),
                std::sin(20),
                1e-4);
  }

  TEST(Units, APopulationThatDipsIsFollowed)
  {
    // 1/u obeys a linear equation in each phase. u falls to 3e-18 by t = 10.
    const double exact = 1 / (1 + (1.25 * std::exp(40) - 1.25) * std::exp(-40));
    for (const std::string method : {"radau", "bdf"})
      EXPECT_NEAR(
        final_mass(small_interval + Settings{"Species u/Reaction=u*(1 - u) - if(t < 10, 5, 0)*u",
                                             "Species u/Initial value=1",
                                             "Time/End=50",
                                             "Time/Integrator=" + method}),
        exact,
        1e-3)
        << method;
  }
} // namespace tideline::test
