#include "algebra/vector_operations.h"
#include "discretizations/finite_element/semi_discrete.h"
#include "support/case.h"

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    const Settings shearing = {"Motion/Type=formula",
                               "Motion/formula/Position=X + 3*t*Y^2; Y*(1 + t)"};

    const Settings factored = {"Solver/Method=direct"};

    /** Solves with M + K at a time, for a known solution. Returns the iterations. */
    std::size_t iterations_at(const Case &problem, const double time)
    {
      const System &system   = problem.problem.discretization->system();
      const auto    snapshot = system.at(time);
      const auto    K        = snapshot->linearize(problem.state().u);
      Vector        exact = problem.state().u, rhs = exact, x = exact;
      system.capabilities().noise->fill_with_noise(x);
      snapshot->apply_mass(rhs, x);
      K->solver(1, 1e-3)->solve(exact, rhs, 1e-3);
      snapshot->apply_mass(rhs, exact);
      K->apply(x, exact);
      rhs += x;

      const auto        solver = K->solver(1, 1);
      const std::size_t before = problem.work().n_iterations;
      solver->solve(x, rhs, 1e-9);
      x -= exact;
      EXPECT_LT(x.l2_norm(), 1e-7 * exact.l2_norm());
      return problem.work().n_iterations - before;
    }

    unsigned int n_set_ups(const Case &problem)
    {
      return dynamic_cast<const finite_element::SemiDiscrete &>(
               problem.problem.discretization->system())
        .coarsening.n_set_ups;
    }
  } // namespace

  TEST(Multigrid, NeedsNearlyAsFewIterationsOnAFineMeshAsOnACoarseOne)
  {
    for (const Settings &settings :
         std::vector<Settings>{{},
                               {"Motion/Type=formula",
                                "Motion/formula/Position=X + t*Y^2/2; Y*(1 + t)",
                                "Species u/Dirichlet=xmin: 1"},
                               {"Discretization/Degree=2", "Species u/Diffusion=1 + 100*x*t"},
                               {"Mesh/Cell shape=hypercube", "Equation/Material velocity=2; -y"},
                               {"Species=u, v",
                                "Species u/Reaction=v - u",
                                "Species v/Reaction=u - 3*v",
                                "Species v/Diffusion=5"}})
      {
        std::vector<std::size_t> counts;
        for (const int n : {40, 200})
          counts.push_back(iterations_at(
            Case(settings + Settings{fmt::format("Mesh/box/Subdivisions={}", n)}), 0.7));
        std::cout << counts[0] << " and " << counts[1] << " iterations\n";
        // Jacobi's iterations grow fivefold.
        EXPECT_LT(counts[1], 2 * counts[0]) << testing::PrintToString(settings);
        EXPECT_LE(counts[1], 40U) << testing::PrintToString(settings);
      }
  }

  TEST(Multigrid, KeepsItsLevelsForAsLongAsTheMatrixKeepsItsShape)
  {
    const Settings two = {"Mesh/box/Subdivisions=40",
                          "Species=u, v",
                          "Species v/Diffusion=7",
                          "Species u/Initial value=x",
                          "Species v/Initial value=y",
                          "Time/Step size=0.02"};
    EXPECT_EQ(n_set_ups(Case(two + Settings{"Motion/Type=growth"}).solve()), 1U);
    EXPECT_THAT(n_set_ups(Case(two + shearing).solve()),
                testing::AllOf(testing::Ge(2U), testing::Le(10U)));
    EXPECT_EQ(n_set_ups(Case(two + Settings{"Time/End=1e-3"}).solve()), 0U);
  }

  TEST(Multigrid, LeavesTheErrorOfAStiffRunWithinTheTolerance)
  {
    const Settings stiff = shearing + Settings{"Mesh/box/Subdivisions=30",
                                               "Species u/Initial value=x*y",
                                               "Species u/Dirichlet=xmin: sin(6*t)*y"};
    for (const Settings &problem : std::vector<Settings>{
           {}, {"Species u/Reaction=5*u*(1 - u^2)"}, {"Equation/Material velocity=0; 0"}})
      {

        Case         exact(stiff + problem + factored +
                   Settings{"Time/Tolerance=1e-8", "Solver/Tolerance=1e-11"});
        Case         loose(stiff + problem + Settings{"Time/Tolerance=1e-5"});
        const double norm = exact.solve().norms().l2_norm;
        EXPECT_LT(loose.solve().distance(exact), 1e-5 * norm);
        EXPECT_GT(n_set_ups(loose), 0U);
      }
  }

  TEST(Multigrid, AStrongFlowCostsNoStepsAndNoAccuracy)
  {
    for (const char *method : {"radau", "bdf"})
      for (const double diffusion : {0.1, 0.3, 1.})
        {
          const Settings flow = {"Mesh/box/Subdivisions=50",
                                 "Equation/Material velocity=10; 0",
                                 fmt::format("Species u/Diffusion={}", diffusion),
                                 "Species u/Dirichlet=xmin: 1 + sin(t)*y",
                                 "Species u/Initial value=1",
                                 "Time/End=3",
                                 fmt::format("Time/Integrator={}", method)};
          Case           exact(flow + factored + Settings{"Solver/Tolerance=1e-10"}), usual(flow);
          const double   norm = exact.solve().norms().l2_norm;
          EXPECT_LT(usual.solve().distance(exact), 1e-5 * norm);
          EXPECT_LT(usual.stepper->n_steps, 2 * exact.stepper->n_steps)
            << method << " " << diffusion;
        }
  }

  TEST(Multigrid, ConvergesOnStronglyShearedCells)
  {
    // Jacobi takes more than a thousand.
    EXPECT_LE(iterations_at(Case(shearing + Settings{"Mesh/box/Subdivisions=200"}), 0.7), 120U);
  }

  TEST(Multigrid, MissesNoConstantModeHoweverFastDiffusionIs)
  {
    for (const double diffusion : {1e2, 3e4, 1e6, 1e9, 1e13, 1e18})
      for (const char *reaction : {"sin(5*t)*x", "sin(5*t)*x - u"})
        {
          // The mass obeys the reaction's mean: m' = sin(5t)/2, or that minus m.
          Case         problem({fmt::format("Species u/Diffusion={}", diffusion),
                                fmt::format("Species u/Reaction={}", reaction),
                                "Species u/Initial value=2*y",
                                "Solver/Method=multigrid"});
          const double mass = std::string(reaction).back() == 'x' ?
                                1 + (1 - std::cos(5)) / 10 :
                                std::exp(-1) * (1 + 5. / 52) + (std::sin(5) - 5 * std::cos(5)) / 52;
          EXPECT_NEAR(problem.solve().statistics().species[0].mass, mass, 1e-5)
            << diffusion << " " << reaction;
        }
  }

  TEST(Multigrid, AReactionBesideAConductorLeavesTheErrorWithinTheTolerance)
  {
    for (const double contrast : {1e3, 1e6, 1e8})
      {
        const Settings problem = {"Mesh/box/Subdivisions=40",
                                  fmt::format("Species u/Diffusion=1e-3 + {}*(x > 0.5)", contrast),
                                  "Species u/Initial value=1 + cos(pi*x)*cos(pi*y)",
                                  "Species u/Reaction=x*sin(5*t) - u^2"};
        Case exact(problem + factored + Settings{"Time/Tolerance=1e-6", "Solver/Tolerance=1e-10"});
        const double norm = exact.solve().norms().l2_norm;
        for (const std::string method : {"radau", "bdf"})
          for (const double tolerance : {1e-3, 1e-4})
            EXPECT_LT(Case(problem + Settings{"Time/Integrator=" + method,
                                              fmt::format("Time/Tolerance={}", tolerance)})
                        .solve()
                        .distance(exact),
                      3 * tolerance * norm)
              << contrast << " " << method << " " << tolerance;
      }
  }

  TEST(Multigrid, AConductingInclusionLeavesTheErrorWithinTheTolerance)
  {
    for (const double contrast : {1e2, 1e4, 1e8})
      {
        const auto inclusion = [&](const int n_cells, const Settings &more) {
          return Settings{
                   fmt::format("Mesh/box/Subdivisions={}", n_cells),
                   fmt::format("Species u/Diffusion=(x - 0.5)^2 + (y - 0.5)^2 < 0.06 ? {} : 0.01",
                               contrast),
                   "Species u/Initial value=1 + cos(3*x)*y",
                   "Species u/Dirichlet=xmin: 1 + y"} +
                 more;
        };
        for (const int n_cells : {19, 20, 32})
          {
            Case exact(inclusion(
              n_cells, factored + Settings{"Time/Tolerance=1e-6", "Solver/Tolerance=1e-11"}));
            exact.solve();
            for (const std::string method : {"auto", "expint3"})
              EXPECT_LT(
                Case(inclusion(n_cells, {"Time/Tolerance=1e-4", "Time/Integrator=" + method}))
                  .solve()
                  .distance(exact),
                1e-4)
                << contrast << " " << n_cells << " " << method;
          }
      }
  }
} // namespace tideline::test
