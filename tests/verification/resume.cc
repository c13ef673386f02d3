#include <tideline/driver/simulation.h>

#include "base/files.h"
#include "support/case.h"

#include <random>

namespace tideline::test
{
  namespace fs = std::filesystem;

  class Resume : public testing::Test
  {
  protected:
    Resume()
    {
      std::string name = fs::temp_directory_path() / "tideline-XXXXXX";
      folder           = mkdtemp(name.data());
    }

    ~Resume() override { fs::remove_all(folder); }

    /** Runs to the end, with a break after each so many steps. Returns the files. */
    std::map<std::string, std::string> run(const Settings                      &settings,
                                           const std::function<unsigned int()> &n_steps,
                                           const std::string                   &status)
    {
      fs::remove_all(folder);
      Simulation::Options options{
        {}, settings + Settings{"Output/Nodal values=true", "Output/Frames=7"}, folder};
      for (n_breaks = 0;; ++n_breaks, options.resume = true)
        {
          options.interrupted = [left = n_steps()]() mutable { return left-- == 0; };
          if (const Summary summary = Simulation(options).run(); summary.status != "interrupted")
            {
              EXPECT_EQ(summary.status, status) << summary.message;
              std::map<std::string, std::string> files = {
                {"totals",
                 summary.message + testing::PrintToString(std::tuple(
                                     summary.n_steps, summary.n_rejected, summary.warnings))}};
              for (const char *name : {"statistics.csv", "nodes.csv", "solution.pvd"})
                files[name] = read_file(folder / name).value();
              for (const std::string &name : list_folder(folder / "solution"))
                files[name] = read_file(folder / "solution" / name).value();
              return files;
            }
        }
    }

    void expect_breaks_change_nothing(const Settings    &settings,
                                      const std::string &status = "finished")
    {
      const auto unbroken = run(
        settings, [] { return -1U; }, status);

      // The first breaks come at once, while multistep methods are still starting.
      std::mt19937 random(4);
      const auto   broken = run(
        settings,
        [&] { return n_breaks < 4 ? n_breaks : 1 + random() % (n_breaks * n_breaks); },
        status);
      EXPECT_GT(n_breaks, 3);
      ASSERT_EQ(broken.size(), unbroken.size());
      for (const auto &[name, content] : unbroken)
        EXPECT_TRUE(broken.at(name) == content) << name;
    }

    fs::path     folder;
    unsigned int n_breaks = 0;
  };

  TEST_F(Resume, EveryIntegratorGoesOnToTheSameBytes)
  {
    for (const Method &method : all_methods(/*on_grid=*/true))
      for (const char *steps : {"Time/Tolerance=1e-3", "Time/Step size=0.09"})
        {
          SCOPED_TRACE(method.label + steps);
          const bool nonlinear = method.properties.handles >= System::Forcing::nonlinear;
          expect_breaks_change_nothing(
            method.settings +
            Settings{steps,
                     method.properties.splits_by_axis ? "Discretization/Type=tensor-grid" :
                                                        "Discretization/Type=finite-element",
                     "Mesh/box/Subdivisions=5",
                     "Motion/Type=growth",
                     "Species=u, v",
                     "Species u/Diffusion=0.01",
                     "Species u/Initial value=rand()",
                     "Species u/Dirichlet=xmin: sin(3*t)",
                     "Species v/Diffusion=0.002",
                     nonlinear ? "Species v/Reaction=u^2 - v" : "Species v/Reaction=u - v",
                     "Output/Probes=0.3, 0.6"});
        }
  }

  TEST_F(Resume, PeriodicSidesBoundaryMotionsAndWarningsGoOn)
  {
    expect_breaks_change_nothing({"Mesh/box/Subdivisions=6",
                                  "Mesh/box/Periodic=y",
                                  "Motion/Type=boundary",
                                  "Motion/boundary/Position=xmin: X + 0.3*t*sin(pi*Y)^2, Y",
                                  "Equation/Material velocity=0; 1",
                                  "Species u/Diffusion=0.001",
                                  "Species u/Initial value=sin(2*pi*y)"});
  }

  TEST_F(Resume, SmoothingAndFactorsOnAPeriodicGridGoOn)
  {
    for (const std::string name : {"etdrk4-split", "etdrk4-pade"})
      expect_breaks_change_nothing({"Discretization/Type=tensor-grid",
                                    "Mesh/box/Subdivisions=6",
                                    "Mesh/box/Periodic=x",
                                    "Species u/Reaction=1 - u^2",
                                    "Species u/Initial value=rand()",
                                    "Species u/Dirichlet=ymin: 0",
                                    "Time/Step size=0.09",
                                    "Time/Integrator=" + name,
                                    "Time/" + name + "/Smoothing steps=3"});
  }

  TEST_F(Resume, FrontsGoOnWithTheirLevelSetsAndHistories)
  {
    const std::string own = "Discretization/embedded-boundary/";
    for (const Settings &front :
         {Settings{own + "Level set=r - 0.3", own + "Front speed=0"},
          Settings{own + "Level set=r - 0.3 - 0.3*t^2"},
          Settings{own + "Level set=r - 0.3", own + "Front speed=-0.2*dn_u - 0.001*curvature"}})
      for (const Settings &method : {Settings{"Time/Tolerance=1e-3"},
                                     Settings{"Time/Integrator=etd3", "Time/Step size=0.09"}})
        expect_breaks_change_nothing(front + method +
                                     Settings{"Discretization/Type=embedded-boundary",
                                              "Mesh/box/Subdivisions=20",
                                              "Definitions=r = sqrt((x - 0.45)^2 + (y - 0.5)^2)",
                                              "Species u/Diffusion=0.1",
                                              "Species u/Reaction=1 - u^2",
                                              "Species u/Initial value=0.3 - r",
                                              "Species u/Dirichlet=front: 0.01*t*x"});
  }

  TEST_F(Resume, ARunStopsBeforeAFoldAtTheSameStep)
  {
    expect_breaks_change_nothing({"Dimension=1",
                                  "Motion/Type=formula",
                                  "Motion/formula/Position=X + t*sin(2*pi*X)/(2*pi)",
                                  "Species u/Initial value=x",
                                  "Time/End=2"},
                                 "failed");
  }

  TEST_F(Resume, MultigridFindsTheSameLevelsAgain)
  {
    expect_breaks_change_nothing({"Mesh/box/Subdivisions=30",
                                  "Motion/Type=formula",
                                  "Motion/formula/Position=X + 3*t*Y^2; Y",
                                  "Species u/Initial value=x*y",
                                  "Species u/Dirichlet=xmin: t",
                                  "Time/Step size=0.04"});
  }
} // namespace tideline::test
