#include "support/case.h"

namespace tideline::test
{
  TEST(Meshes, HaveTheMeasureAndTheBoundariesOfTheirShapes)
  {
    struct Shape
    {
      Settings    settings;
      double      measure;
      std::string boundary;
      double      boundary_measure;
    };
    const Settings ball   = {"Mesh/Type=ball", "Mesh/ball/Radius=2", "Mesh/ball/Center=3"};
    const Settings shell  = {"Mesh/Type=shell", "Mesh/shell/Inner radius=0.25"};
    const Settings sphere = {"Mesh/Type=sphere", "Mesh/sphere/Radius=2"};
    const Settings box    = {"Mesh/box/Subdivisions=1"};
    for (const Shape &shape : std::vector<Shape>{
           {box + Settings{"Dimension=1", "Mesh/box/Lower corner=-2"}, 3, "xmin", 1},
           {box + Settings{"Mesh/box/Upper corner=2, 3"}, 6, "ymax, 0", 5},
           {box +
              Settings{"Dimension=3", "Mesh/box/Upper corner=2, 3, 4", "Mesh/box/Periodic=x, y"},
            24,
            "all",
            12},
           {ball + Settings{"Dimension=1"}, 4, "outer", 2},
           {ball, 4 * M_PI, "outer", 4 * M_PI},
           {ball + Settings{"Dimension=3"}, 32 * M_PI / 3, "0", 16 * M_PI},
           {shell + Settings{"Dimension=1"}, 1.5, "inner", 2},
           {shell, 15 * M_PI / 16, "inner", M_PI / 2},
           {shell + Settings{"Dimension=3"}, 21 * M_PI / 16, "outer", 4 * M_PI},
           {sphere + Settings{"Dimension=1", "Space dimension=2"}, 4 * M_PI, "all", 0},
           {sphere + Settings{"Space dimension=3"}, 16 * M_PI, "all", 0},
           {{"Mesh/Type=simplex",
             "Mesh/simplex/Corners=0, 0; 0, 3; 4, 0",
             "Mesh/simplex/Subdivisions=3"},
            6,
            "0",
            5},
           {{"Mesh/Type=simplex", "Dimension=3", "Mesh/simplex/Subdivisions=2"},
            1. / 6,
            "1, 2",
            1}})
      for (const std::string cells : {"simplex", "hypercube"})
        if (cells == "simplex" || shape.settings[0] != "Mesh/Type=simplex")
          {
            // A unit flux for a unit of time measures the boundary.
            Case             problem(shape.settings + Settings{"Mesh/Cell shape=" + cells,
                                                   "Mesh/Refinements=2",
                                                   cells == "simplex" ? "Discretization/Degree=2" :
                                                                                    "Discretization/Degree=3",
                                                   "Time/Step size=1",
                                                   "Time/Integrator=backward-euler",
                                                   "Species u/Flux=" + shape.boundary + ": 1"});
            const Statistics figures = problem.solve().statistics();
            EXPECT_NEAR(figures.measure, shape.measure, 3e-4 * shape.measure)
              << cells << testing::PrintToString(shape.settings);
            EXPECT_NEAR(
              figures.species[0].mass, shape.boundary_measure, 3e-4 * shape.boundary_measure)
              << cells << testing::PrintToString(shape.settings);
          }
  }

  TEST(Meshes, KeepTheirCurvedBoundaryUnderAMotion)
  {
    const Settings annulus = {"Mesh/Type=shell", "Discretization/Degree=2", "Mesh/Refinements=1"};
    const double   still   = Case(annulus).statistics().measure;
    EXPECT_NEAR(still, 0.75 * M_PI, 1e-4);
    EXPECT_EQ(Case(annulus + Settings{"Motion/Type=formula"}).statistics().measure, still);
    EXPECT_NEAR(Case(annulus + Settings{"Motion/Type=formula", "Motion/formula/Position=2*X; 2*Y"})
                  .statistics()
                  .measure,
                4 * still,
                1e-12);
  }

  TEST(Meshes, GiveACornerToTheConditionThatIsListedFirst)
  {
    const Settings square = {"Mesh/box/Subdivisions=2", "Output/Probes=0, 0"};
    EXPECT_EQ(
      Case(square + Settings{"Species u/Dirichlet=xmin: 1; ymin: 2"}).statistics().probes[0].second,
      1);
    EXPECT_EQ(
      Case(square + Settings{"Species u/Dirichlet=ymin: 2; all: 1"}).statistics().probes[0].second,
      2);
  }
} // namespace tideline::test
