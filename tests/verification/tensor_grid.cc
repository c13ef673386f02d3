#include "base/parallel.h"
#include "support/case.h"
#include "support/table.h"

#include <deal.II/base/multithread_info.h>

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    const Settings any_grid = {"Discretization/Type=tensor-grid"};

    const Settings swelling_grid =
      any_grid + Settings{"Motion/Type=formula",
                          "Motion/formula/Position=X*(1 + t) + sin(t); Y*exp(-t/2)",
                          "Mesh/box/Subdivisions=6, 5",
                          "Species u/Diffusion=0.01",
                          "Species u/Initial value=1 + cos(pi*X)*cos(pi*Y)/2"};
  } // namespace

  TEST(TensorGrid, HasOrder4WithEveryKindOfSide)
  {
    const auto error = [](const int n, const std::string &order) {
      return Case(any_grid + Settings{"Dimension=3",
                                      "Discretization/tensor-grid/Order=" + order,
                                      fmt::format("Mesh/box/Subdivisions={}", n),
                                      "Mesh/box/Periodic=z",
                                      "Motion/Type=formula",
                                      "Motion/formula/Position=X*(1 + t); Y; Z*exp(t)",
                                      "Equation/Manufacture source=true",
                                      "Definitions=exact = exp(X - t)*cos(pi*Y)*(2 + sin(2*pi*Z))",
                                      "Species u/Diffusion=1; 0; 0; 0; 0.5; 0; 0; 0; 0.2",
                                      "Species u/Reaction=-u^2",
                                      "Species u/Initial value=exact",
                                      "Species u/Exact solution=exact",
                                      "Species u/Dirichlet=xmin, xmax: exact",
                                      "Time/End=0.1",
                                      "Time/Tolerance=1e-8"})
        .solve()
        .norms()
        .max_error.value();
    };
    EXPECT_NEAR(std::log2(error(8, "4") / error(16, "4")), 4, 0.2);
    EXPECT_NEAR(std::log2(error(8, "2") / error(16, "2")), 2, 0.1);
  }

  TEST(TensorGrid, GivesTheKnownValuesOfAGrowingInterval)
  {
    for (const std::string method : {"auto", "etdrk4-split", "eserk4"})
      {
        Case             run(any_grid + Settings{"Dimension=1",
                                     "Mesh/box/Subdivisions=200",
                                     "Motion/Type=growth",
                                     "Species u/Diffusion=0.1",
                                     "Species u/Initial value=1 + cos(pi*X)",
                                     "Time/Integrator=" + method,
                                     "Time/Tolerance=1e-10",
                                     "Output/Probes=0; 0.3333",
                                     "Output/Fixed probes=0.6666; 2.5"});
        const Statistics figures = run.solve().statistics();
        const double     inside  = 0.5 + 0.3052490126 * std::cos(M_PI * 0.3333);
        EXPECT_NEAR(figures.measure, 2, 1e-14);
        EXPECT_NEAR(figures.species[0].mass, 1, 1e-12);
        EXPECT_NEAR(figures.probes[0].second.value(), 0.8052490126, 1e-9) << method;
        EXPECT_NEAR(figures.probes[1].second.value(), inside, 1e-9);
        EXPECT_NEAR(figures.probes[2].second.value(), inside, 1e-9);
        EXPECT_FALSE(figures.probes[3].second);
      }
  }

  TEST(TensorGrid, GivesEveryIntegratorItsOrder)
  {
    for (const Method &method : all_methods(/*on_grid=*/true))
      if (method.properties.order <= 5)
        {
          const Settings problem =
            swelling_grid + Settings{"Species u/Dirichlet=xmin: (1 + cos(pi*Y)/2)*cos(t)",
                                     method.properties.handles > System::Forcing::linear ?
                                       "Species u/Reaction=u*(1 - u) + x*sin(3*t)" :
                                       "Species u/Reaction=x*sin(3*t) - u"};
          Case reference(problem +
                         Settings{"Time/Tolerance=1e-13", "Time/Absolute tolerance=1e-15"});
          reference.solve();
          const auto error = [&](const int n) {
            return Case(problem + method.settings +
                        Settings{fmt::format("Time/Step size=1/{}", n), "Solver/Tolerance=1e-14"})
              .solve()
              .distance(reference);
          };
          EXPECT_NEAR(std::log2(error(32) / error(64)), method.properties.order, 0.3)
            << method.label;
        }
  }

  TEST(TensorGrid, ConservesMassAndMeetsTheToleranceWithEveryIntegrator)
  {
    Case reference(swelling_grid + Settings{"Time/Tolerance=1e-12"});
    reference.solve();
    for (const Method &method : all_methods(/*on_grid=*/true))
      {
        Case run(swelling_grid + method.settings + Settings{"Time/Tolerance=1e-4"});
        EXPECT_LT(run.solve().distance(reference), 1e-3) << method.label;
        EXPECT_NEAR(run.statistics().species[0].mass, 1, 1e-12) << method.label;
      }
  }

  TEST(TensorGrid, GivesTheSameBitsOnAnyNumberOfThreads)
  {
    for (const std::string method : {"etdrk4-split", "eserk4"})
      {
        const auto solve = [&](const unsigned int n) {
          dealii::MultithreadInfo::set_thread_limit(n);
          EXPECT_EQ(n_threads(), n);
          return Case(swelling_grid + Settings{"Mesh/box/Subdivisions=100, 90",
                                               "Species u/Reaction=u*(1 - u) + x*t",
                                               "Time/Step size=0.25",
                                               "Time/Integrator=" + method})
            .solve()
            .values()
            .species;
        };
        const auto several = {solve(2), solve(3)};
        EXPECT_THAT(several, testing::Each(solve(1))) << method;
      }
  }

  TEST(TensorGrid, RefusesWhatItCannotDoByName)
  {
    const std::string formula = "Motion/formula/Position=";
    for (const auto &[settings, message] : std::vector<std::pair<Settings, std::string>>{
           {{"Motion/Type=rigid", "Motion/rigid/Angle=t"}, "Motion/Type: .*the motion 'rigid'"},
           {{"Motion/Type=formula", formula + "X + t*Y; Y"}, "'formula' makes x depend on Y"},
           {{"Motion/Type=formula", formula + "X; Y + t*Y^2"}, "is not linear in Y"},
           {{"Mesh/Type=ball"}, "Mesh/Type: a tensor grid needs a box"},
           {{"Mesh/box/Subdivisions=3"}, "at least 4 cells"},
           {{"Mesh/Refinements=20"}, "Mesh/Refinements: .*memory"},
           {{"Species u/Diffusion=1 + x"}, "Species u/Diffusion: .*needs a constant"},
           {{"Species u/Diffusion=2; 1; 1; 2"}, "diagonal tensor"},
           {{"Species u/Flux=xmin: 1"}, "Species u/Flux: "},
           {{"Equation/Material velocity=1; 0"}, "no advection"},
           {{"Discretization/Type=finite-element", "Time/Integrator=etdrk4-split"},
            "needs Discretization/Type = tensor-grid; use one of: auto"}})
      EXPECT_THAT(failure_of([&, &settings = settings] { Case(any_grid + settings).solve(); }),
                  testing::ContainsRegex(message));
  }

  TEST(TensorGrid, StopsBeforeTheBoxCollapses)
  {
    Case run(swelling_grid + Settings{"Motion/formula/Position=X*(1 - 2*t); Y"});
    EXPECT_THAT(failure_of([&] { run.solve(); }), testing::HasSubstr("at t = 0.5 the box is"));
    EXPECT_NEAR(run.state().time(), 0.5, 0.01);
  }
} // namespace tideline::test
