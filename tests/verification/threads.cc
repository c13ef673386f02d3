#include "base/parallel.h"
#include "support/case.h"

#include <deal.II/base/multithread_info.h>

namespace tideline::test
{
  TEST(Threads, ChangeNoBitOfFiniteElements)
  {
    const Settings common = {"Mesh/box/Subdivisions=140",
                             "Motion/Type=formula",
                             "Motion/formula/Position=X*(1 + t*Y); Y",
                             "Species u/Initial value=1 + cos(3*X)*sin(2*Y)",
                             "Time/Step size=0.01",
                             "Time/End=0.02",
                             "Solver/Tolerance=1e-5"};
    for (const Settings &own : {Settings{"Species u/Diffusion=0.01", "Species u/Dirichlet=xmin: 1"},
                                {"Species=u, v", "Species u/Reaction=-u*v", "Species v/Reaction=u"},
                                {"Species u/Diffusion=0.01", "Time/Integrator=expint3"},
                                {"Dimension=3",
                                 "Mesh/box/Subdivisions=26",
                                 "Motion/formula/Position=X*(1 + t*Y); Y; Z",
                                 "Time/Integrator=backward-euler"}})
      {
        std::vector<std::vector<double>> results;
        for (const unsigned int n : {1, 2, 3})
          {
            dealii::MultithreadInfo::set_thread_limit(n);
            Case          run(common + own);
            const Vector &u = run.solve().state().u;
            results.emplace_back(u.begin(), u.end());
          }
        dealii::MultithreadInfo::set_thread_limit(1);
        EXPECT_GT(results[0].size(), 4 * vector_block);
        EXPECT_TRUE(results[0] == results[1] && results[0] == results[2]) << own[0];
      }
  }
} // namespace tideline::test
