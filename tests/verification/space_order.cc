#include "support/case.h"

namespace tideline::test
{
  namespace
  {
    /** `refinements` is that of the coarser of two meshes. */
    void check_order(const Settings    &problem,
                     const std::string &shape,
                     const int          degree,
                     const int          refinements)
    {
      std::vector<double> errors;
      for (const int n : {refinements, refinements + 1})
        errors.push_back(*Case(Settings{"Time/End=0.2",
                                        "Time/Step size=0.05",
                                        "Species u/Initial value=e",
                                        "Species u/Exact solution=e",
                                        "Mesh/Cell shape=" + shape,
                                        "Discretization/Degree=" + std::to_string(degree),
                                        "Mesh/Refinements=" + std::to_string(n)} +
                               problem)
                            .solve()
                            .norms()
                            .l2_error);
      const double order = std::log2(errors[0] / errors[1]);
      std::cout << shape << ", degree " << degree << ": error " << errors[1] << ", order " << order
                << '\n';
      EXPECT_NEAR(order, degree + 1, 0.3) << shape << ", degree " << degree;
    }

    void check_all_elements(const Settings &problem, const int refinements)
    {
      for (int degree = 1; degree <= 4; ++degree)
        for (const std::string shape : {"simplex", "hypercube"})
          if (degree <= 2 || shape == "hypercube")
            check_order(problem, shape, degree, degree == 1 ? refinements + 1 : refinements);
    }

    const Settings manufactured = {"Equation/Manufacture source=true",
                                   "Mesh/box/Subdivisions=2",
                                   "Motion/Type=formula"};

    const Settings plane =
      manufactured + Settings{"Definitions=e = cos(t)*sin(2*x + y) + X*y",
                              "Motion/formula/Position=X + t*sin(X + Y)/2; Y*(1 + t*X^2)",
                              "Species u/Dirichlet=all: e"};
  } // namespace

  TEST(SpaceOrder, OnIntervals)
  {
    const Settings problem =
      manufactured + Settings{"Dimension=1",
                              "Definitions=e = cos(t)*sin(3*x)",
                              "Motion/formula/Position=X + t*sin(2*X)",
                              "Species u/Diffusion=1 + x*t",
                              "Species u/Reaction=-u^3",
                              "Species u/Dirichlet=xmin: e",
                              "Species u/Flux=xmax: (1 + x*t)*3*cos(t)*cos(3*x) + e^2 - u^2",
                              "Time/Step size=0.01"};
    for (int degree = 1; degree <= 4; ++degree)
      for (const std::string mass : {"consistent", "lumped"})
        check_order(problem + Settings{"Discretization/Mass matrix=" + mass}, "simplex", degree, 2);
  }

  TEST(SpaceOrder, InThePlane)
  {
    check_all_elements(plane + Settings{"Species u/Diffusion=1 + x^2; y/4; y/4; 1 + t",
                                        "Species u/Reaction=u*(1 - u)",
                                        "Time/Step size=0.01"},
                       1);
  }

  TEST(SpaceOrder, OnADiscAndAnAnnulusInAFlow)
  {
    for (const std::string mesh : {"ball", "shell"})
      check_all_elements(plane + Settings{"Mesh/Type=" + mesh,
                                          "Equation/Material velocity=y; -x*t",
                                          "Time/Step size=0.025"},
                         mesh == "ball" ? 2 : 1);
  }

  TEST(SpaceOrder, WithNonlinearDiffusionOnAPeriodicStrip)
  {
    check_all_elements(manufactured +
                         Settings{"Definitions=e = cos(t)*sin(2*pi*x)*cos(y)/2",
                                  "Mesh/box/Periodic=x",
                                  "Motion/formula/Position=X + t*Y*sin(2*pi*X)/4; Y*(1 + t)",
                                  "Species u/Diffusion=1 + u^2",
                                  "Species u/Dirichlet=all: e"},
                       2);
  }

  TEST(SpaceOrder, UnderABoundaryMotion)
  {
    check_order(plane + Settings{"Definitions=e = cos(t)*sin(2*x + y)",
                                 "Motion/Type=boundary",
                                 "Motion/boundary/Position=xmax: X + t*cos(pi*Y)/2, Y",
                                 "Time/Step size=0",
                                 "Time/Tolerance=1e-8"},
                "simplex",
                2,
                2);
  }

  TEST(SpaceOrder, InSpace)
  {
    const Settings problem =
      manufactured +
      Settings{"Dimension=3",
               "Definitions=e = cos(t)*sin(2*x + y)*exp(z)",
               "Motion/formula/Position=X + t*sin(Y + Z)/2; Y*(1 + t*X^2); Z + t*X*Y",
               "Species u/Dirichlet=all: e",
               "Time/End=0.1"};
    check_order(problem, "simplex", 1, 2);
    check_order(problem, "simplex", 2, 2);
    check_order(problem + Settings{"Mesh/Type=ball"}, "simplex", 2, 2);
    for (int degree = 1; degree <= 4; ++degree)
      check_order(problem, "hypercube", degree, degree < 3 ? 1 : 0);
  }

  // The nodes slide over material at rest, which decays as on the fixed shape.
  TEST(SpaceOrder, OnACircle)
  {
    for (int degree = 1; degree <= 4; ++degree)
      check_order({"Dimension=1",
                   "Space dimension=2",
                   "Mesh/Type=sphere",
                   "Definitions=e = exp(-4*t)*x*y; a = t*X",
                   "Motion/Type=formula",
                   "Time/Step size=0.01",
                   "Motion/formula/Position=X*cos(a) - Y*sin(a); X*sin(a) + Y*cos(a)",
                   "Equation/Material velocity=0; 0"},
                  "simplex",
                  degree,
                  1);
  }

  TEST(SpaceOrder, OnASphere)
  {
    const Settings problem = {"Time/End=0.05",
                              "Space dimension=3",
                              "Mesh/Type=sphere",
                              "Definitions=e = exp(-6*t)*x*y; a = t*Z",
                              "Motion/Type=formula",
                              "Time/Step size=0.01",
                              "Motion/formula/Position=X*cos(a) - Y*sin(a); X*sin(a) + Y*cos(a); Z",
                              "Equation/Material velocity=0; 0; 0"};
    for (const int degree : {1, 2})
      check_order(problem, "simplex", degree, 2);
    for (const int degree : {1, 2, 3, 4})
      check_order(problem, "hypercube", degree, 3);
  }
} // namespace tideline::test
