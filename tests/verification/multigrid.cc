#include "algebra/block_solver.h"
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

    /** Solves with M + K at a time, for a known solution. Returns the iterations. */
    std::size_t iterations_at(const Case &problem, const double time)
    {
      const auto &system =
        dynamic_cast<const MeshSystem &>(problem.problem.discretization->system());
      const auto snapshot = system.at(time);
      const auto K        = snapshot->linearize(problem.state().u);
      Vector     exact = problem.state().u, rhs = exact, x = exact;
      system.fill_with_noise(x);
      snapshot->apply_mass(rhs, x);
      K->solver(1, 1e-3)->solve(exact, rhs, 1e-3);
      snapshot->apply_mass(rhs, exact);
      K->apply(x, exact);
      rhs += x;

      const auto solver = K->solver(1, 1);
      solver->solve(x, rhs, 1e-9);
      x -= exact;
      EXPECT_LT(x.l2_norm(), 1e-7 * exact.l2_norm());
      return dynamic_cast<const BlockSolver &>(*solver).n_iterations;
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

        Case exact(stiff + problem + Settings{"Time/Tolerance=1e-8", "Solver/Tolerance=1e-11"});
        Case loose(stiff + problem + Settings{"Time/Tolerance=1e-5"});
        EXPECT_LT(loose.solve().distance(exact.solve()), 1e-5 * exact.norms().l2_norm);
        EXPECT_GT(n_set_ups(loose), 0U);
      }
  }
} // namespace tideline::test
