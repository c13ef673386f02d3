#include "support/case.h"

namespace tideline::test
{
  using testing::HasSubstr;

  namespace
  {
    double probe(const Case &run, const unsigned int column = 0)
    {
      return run.statistics().probes[column].second.value();
    }

    Settings moving(const std::string &position)
    {
      return {"Motion/Type=formula", "Motion/formula/Position=" + position};
    }

    Settings exactly(const std::string &solution)
    {
      return {"Species u/Initial value=" + solution, "Species u/Exact solution=" + solution};
    }

    const Settings fine_interval = {"Dimension=1",
                                    "Discretization/Degree=4",
                                    "Time/Tolerance=1e-10"};
  } // namespace

  TEST(ExactSolution, Dilution)
  {
    for (const Method &method : all_methods())
      {
        Case run(method.settings + moving("X*exp(t)") +
                 Settings{"Dimension=1",
                          "Species u/Diffusion=0",
                          "Species u/Initial value=1",
                          "Time/Step size=0.25",
                          "Output/Probes=0.3"});
        EXPECT_NEAR(probe(run.solve()), 0.3678794412, 1e-10) << method.label;
      }
  }

  TEST(ExactSolution, GrowingInterval)
  {
    Case run(fine_interval + moving("X*(1 + t)") +
             Settings{"Species u/Diffusion=0.1",
                      "Species u/Initial value=1 + cos(pi*X)",
                      "Output/Probes=0"});
    EXPECT_NEAR(probe(run.solve()), 0.8052490126, 1e-9);
    EXPECT_NEAR(run.statistics().species[0].mass, 1, 1e-12);
  }

  TEST(ExactSolution, GrowthWithALinearReaction)
  {
    // The node on the jump takes its mean value.
    for (const std::string name : {"radau", "expint3", "magnus-cf4", "etd4rk"})
      {
        Case run(moving("X*exp(t/10)") +
                 Settings{"Dimension=1",
                          "Mesh/box/Subdivisions=400",
                          "Species u/Diffusion=0.01",
                          "Species u/Reaction=0.105*u",
                          "Species u/Initial value=((X < 0.1999) + (X < 0.2001))/2",
                          "Time/End=10",
                          "Time/Tolerance=1e-6",
                          "Time/Integrator=" + name,
                          "Output/Probes=0; 0.5; 1"});
        EXPECT_NEAR(probe(run.solve(), 0), 0.5294116356, 1e-5) << name;
        EXPECT_NEAR(probe(run, 1), 0.1526142724, 1e-5) << name;
        EXPECT_NEAR(probe(run, 2), 0.0068031127, 1e-5) << name;
      }
  }

  TEST(ExactSolution, GrowingDisc)
  {
    Case run(exactly("j0(j*sqrt(x^2 + y^2)/R)*exp(-0.1*j^2*t/R)/R^2") +
             Settings{"Definitions=R = 1 + t; j = 3.8317059702",
                      "Mesh/Type=ball",
                      "Mesh/Cell shape=hypercube",
                      "Mesh/Refinements=3",
                      "Discretization/Degree=4",
                      "Motion/Type=growth",
                      "Species u/Diffusion=0.1",
                      "Time/Tolerance=1e-7"});
    EXPECT_LT(run.solve().norms().l2_error, 1e-6);
  }

  TEST(ExactSolution, GrowingSphere)
  {
    Case run(exactly("X*Y*Z*exp(-1.2*t/R)/R^2") + Settings{"Definitions=R = 1 + t",
                                                           "Space dimension=3",
                                                           "Mesh/Type=sphere",
                                                           "Mesh/Cell shape=hypercube",
                                                           "Mesh/Refinements=3",
                                                           "Discretization/Degree=4",
                                                           "Motion/Type=growth",
                                                           "Species u/Diffusion=0.1",
                                                           "Time/Tolerance=1e-7"});
    EXPECT_LT(run.solve().norms().l2_error, 1e-6);
  }

  TEST(ExactSolution, MaterialAtRestIgnoresTheMesh)
  {
    for (const Method &method : all_methods())
      if (method.properties.order > 1)
        {
          Case run(method.settings + moving("X + 0.1*sin(2*pi*X)*sin(2*pi*t)") + exactly("x") +
                   Settings{"Dimension=1",
                            "Mesh/box/Subdivisions=8",
                            "Equation/Material velocity=0",
                            "Species u/Dirichlet=xmin: 0; xmax: 1",
                            "Time/End=0.8"});
          EXPECT_LT(run.solve().norms().l2_error, 1e-4) << method.label;
        }
  }

  TEST(ExactSolution, BoundaryDataCostRadauSomeOrder)
  {
    for (const auto &[step, error] :
         {std::pair{"0.1", 1.28e-7}, {"0.05", 7.07e-9}, {"0.025", 3.80e-10}})
      {
        Case run(
          fine_interval + exactly("exp(x + t)") +
          Settings{"Species u/Dirichlet=all: exp(x + t)", std::string("Time/Step size=") + step});
        EXPECT_NEAR(run.solve().norms().l2_error.value() / error, 1, 0.01);
      }
  }

  TEST(ExactSolution, PulsingEllipsoid)
  {
    const std::string definitions =
      "Definitions=a = 1 + sin(t)/4; e = exp(-6*t)*x*y; N = sqrt(x^2/a^2 + y^2 + z^2); H "
      "= (2 + 1/a)/N - (x^2/a^3 + y^2 + z^2)/N^3;"
      "f = e*(-6 + cos(t)/(8*a)*(2 - x^2/(a*N)^2) + 2/(a*N^2) + (1 + 1/a)*H/N)";
    const Settings problem = moving("sqrt(a)*X; Y; Z") + exactly("e") +
                             Settings{"Space dimension=3",
                                      "Mesh/Type=sphere",
                                      "Time/End=0.3",
                                      "Time/Tolerance=1e-6",
                                      "Species u/Reaction=f",
                                      definitions};
    for (const int degree : {1, 2})
      {
        const Settings element =
          problem + Settings{"Discretization/Degree=" + std::to_string(degree)};
        Case coarse(element + Settings{"Mesh/Refinements=2"});
        Case fine(element + Settings{"Mesh/Refinements=3"});
        EXPECT_NEAR(std::log2(*coarse.solve().norms().l2_error / *fine.solve().norms().l2_error),
                    degree + 1,
                    0.2);

        const Arguments point = Arguments()
                                  .set("t", 0.7)
                                  .set("x", 0.6 * std::sqrt(1 + std::sin(0.7) / 4))
                                  .set("y", 0.48)
                                  .set("z", 0.64);
        EXPECT_NEAR(
          fine.problem.model.species[0].reaction.formula.value(point), -0.00146075110975, 1e-14);
      }
  }

  TEST(ExactSolution, PorousMediumFront)
  {
    // Barenblatt's solution of u_t = (u u_x)_x, whose front has reached x = 2.45.
    for (const std::string name : {"auto", "theta"})
      {
        Case run(exactly("max(0, 1/3 - x^2/(6*t^(2/3)))/t^(1/3)") +
                 Settings{"Dimension=1",
                          "Mesh/box/Upper corner=3",
                          "Mesh/box/Subdivisions=300",
                          "Species u/Diffusion=u",
                          "Time/Start=1",
                          "Time/End=5",
                          "Time/Tolerance=1e-4",
                          "Time/Integrator=" + name});
        EXPECT_LT(run.solve().norms().l2_error, 1e-4) << name;
      }
  }

  TEST(ExactSolution, StiffChemistryKeepsItsBalance)
  {
    // Robertson's reactions, with the values at t = 40 that Hairer and Wanner's codes give.
    Case             run({"Species=a, b, c",
                          "Mesh/box/Subdivisions=3",
                          "Species a/Initial value=1",
                          "Species a/Reaction=-0.04*a + 1e4*b*c",
                          "Species b/Reaction=0.04*a - 1e4*b*c - 3e7*b^2",
                          "Species c/Reaction=3e7*b^2",
                          "Time/End=40",
                          "Time/Tolerance=1e-6"});
    const Statistics figures = run.solve().statistics();
    EXPECT_NEAR(figures.species[0].mass, 0.7158270687, 1e-5);
    EXPECT_NEAR(figures.species[1].mass, 9.185534765e-6, 1e-10);
    EXPECT_LT(run.stepper->n_steps, 150U);
  }

  TEST(ExactSolution, TuringModesDoubleOnTime)
  {
    Case       run({"Time/Tolerance=1e-7", "Time/End=1940"}, "turing-stripes.prm");
    const auto lead = [&](const State &state, const int mode) {
      const Points         &X          = run.problem.discretization->grid().reference;
      const NodalValues     values     = run.problem.discretization->nodal_values(state);
      std::array<double, 2> amplitudes = {};
      for (const int k : {0, 1})
        {
          // The integral of v cos(m pi X), by the mass matrix.
          Vector wave = state.u;
          wave        = 0;
          for (std::size_t i = 0; i < X.size(); ++i)
            wave[X.size() + i] = std::cos((mode << k) * M_PI * X[0][i]);
          Vector product = wave;
          state.snapshot->apply_mass(product, wave);
          amplitudes[k] = std::abs(product * state.u);
        }
      return amplitudes[1] - amplitudes[0];
    };

    for (const auto &[mode, expected] : {std::pair{1, 540.881}, {2, 1234.028}, {4, 1927.18}})
      {
        while (run.state().time() < expected - 100 || lead(run.state(), mode) < 0)
          run.stepper->advance();
        double after  = run.state().time();
        double before = after - run.stepper->last_step_size();
        while (after - before > 1e-4)
          (lead(run.stepper->state_at((before + after) / 2), mode) < 0 ? before : after) =
            (before + after) / 2;
        EXPECT_NEAR(after, expected, 0.01);
      }
  }

  TEST(KrylovBreakdown, ZeroAndConstantStatesAreExact)
  {
    for (const Method &method : all_methods())
      for (const std::string step : {"0", "0.5"})
        {
          if (method.properties.name == "forward-euler" || method.properties.name == "heun")
            continue;
          const Settings small =
            method.settings + Settings{"Mesh/box/Subdivisions=3", "Time/Step size=" + step};
          EXPECT_EQ(Case(small).solve().state().u.linfty_norm(), 0) << method.label;
          const double allowed = step == "0" ? 1e-5 : 1e-11;
          EXPECT_LT(
            Case(small + exactly("t") + Settings{"Species u/Reaction=1"}).solve().norms().max_error,
            allowed)
            << method.label;
          EXPECT_LT(Case(small + exactly("3")).solve().norms().max_error, allowed) << method.label;
          EXPECT_EQ(Case(small + exactly("t") +
                         Settings{"Mesh/box/Subdivisions=1", "Species u/Dirichlet=all: t"})
                      .solve()
                      .norms()
                      .max_error,
                    0)
            << method.label;
        }
  }

  TEST(KrylovBreakdown, OneUnknownAndAnEigenvectorAreExact)
  {
    for (const std::string name :
         {"expint3", "magnus-simpson", "magnus-gauss", "magnus-cf4", "etd1", "etd4rk"})
      for (const int n : {2, 20})
        {
          Case         run(Settings{"Dimension=1",
                            "Mesh/box/Subdivisions=" + std::to_string(n),
                            "Species u/Dirichlet=all: 0",
                            "Species u/Initial value=sin(pi*x)",
                            "Time/Step size=1",
                            "Time/Integrator=" + name});
          const double cosine = std::cos(M_PI / n);
          EXPECT_NEAR(run.solve().statistics().species[0].max /
                        std::exp(-6 * n * n * (1 - cosine) / (2 + cosine)),
                      1,
                      1e-8)
            << name;
        }
  }

  TEST(KrylovBreakdown, OneLongStepOfAdvectionDoesNotStopEarly)
  {
    for (const std::string name : {"expint3", "magnus-gauss", "etd1"})
      {
        Case run(exactly("exp(-0.04*pi^2*t)*sin(2*pi*(x - t))") +
                 Settings{"Dimension=1",
                          "Mesh/box/Periodic=x",
                          "Mesh/box/Subdivisions=200",
                          "Equation/Material velocity=1",
                          "Species u/Diffusion=0.01",
                          "Time/End=10",
                          "Time/Step size=10",
                          "Time/Integrator=" + name});
        EXPECT_LT(run.solve().norms().max_error, 1e-5) << name;
        EXPECT_EQ(run.stepper->n_steps, 1U);
      }
  }

  TEST(Failure, AFoldStopsTheRunJustBeforeIt)
  {
    for (const Settings &variant : std::vector<Settings>{
           {"Time/Integrator=radau"},
           {"Time/Integrator=expint3"},
           {"Time/Step size=0.03"},
           {"Space dimension=2",
            "Motion/formula/Position=X + t*sin(2*pi*X)/(2*pi); X + t*sin(2*pi*X)/(2*pi)"}})
      {
        Case run(moving("X + t*sin(2*pi*X)/(2*pi)") +
                 Settings{"Dimension=1",
                          "Species u/Initial value=X",
                          "Species u/Diffusion=0.01",
                          "Time/End=2",
                          "Time/Tolerance=1e-3"} +
                 variant);
        EXPECT_THAT(
          failure_of([&] { run.solve(); }),
          testing::ContainsRegex(R"(at t = 1\.00[0-9]* the cell at \(0\.[45].* is inverted)"));
        EXPECT_NEAR(run.state().time(), 1, 0.02);
      }
  }

  TEST(Failure, BlowUpIsNamedWithItsTime)
  {
    Case run({"Mesh/box/Subdivisions=2",
              "Species u/Initial value=1",
              "Species u/Reaction=u^2",
              "Time/End=2"});
    EXPECT_THAT(failure_of([&] { run.solve(); }), HasSubstr("blow-up"));
    EXPECT_NEAR(run.state().time(), 1, 1e-3);
  }

  TEST(Failure, AStepThatNewtonCannotSolveIsCut)
  {
    // u - u^2 = 1 has no solution, so backward Euler cannot take a step of one.
    Case run({"Mesh/box/Subdivisions=2",
              "Species u/Initial value=1",
              "Species u/Reaction=min(u, 50)^2*(t < 0.2 || t > 0.9)",
              "Time/Step size=1",
              "Time/Integrator=radau",
              "Time/radau/Stages=1"});
    EXPECT_EQ(run.solve().state().time(), 1);
    EXPECT_GT(run.stepper->n_rejected, 0U);
  }
} // namespace tideline::test
