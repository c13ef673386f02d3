#include "seam/general_form.h"

#include <tideline/algebra/capabilities.h>

#include "algebra/vector_operations.h"
#include "seam/error_norm.h"
#include "support/case.h"

#include <fmt/format.h>

namespace tideline::test
{
  namespace
  {
    using testing::HasSubstr;

    const Settings line = {"Dimension=1", "Mesh/box/Subdivisions=32"};
    const Settings fine = {"Discretization/Degree=3", "Time/Tolerance=1e-7"};

    const Settings storage_wave = {"Dimension=1",
                                   "Motion/Type=formula",
                                   "Motion/formula/Position=X*(1 + t/4)",
                                   "Equation/Material velocity=0",
                                   "Definitions=wave = 1/(1 + exp(10*(x - 1/4 - t/2)))",
                                   "Species u/Storage=3*u - u^2",
                                   "Species u/Drift=1",
                                   "Species u/Diffusion=0.05",
                                   "Species u/Initial value=wave",
                                   "Species u/Exact solution=wave",
                                   "Species u/Dirichlet=all: wave"};

    const Settings jaeger_luckhaus = {"Dimension=1",
                                      "Species=u, c",
                                      "Motion/Type=formula",
                                      "Motion/formula/Position=X*(1 + t/2)",
                                      "Time/End=2",
                                      "Species u/Diffusion=0.1",
                                      "Species u/Drift=dx_c",
                                      "Species u/Initial value=1 + 0.1*cos(pi*X)",
                                      "Species c/Storage=0",
                                      "Species c/Reaction=u - mean(u)",
                                      "Output/Probes=0"};

    const Settings bath = line + Settings{"Equation/Symmetry=spherical",
                                          "Variables=c",
                                          "Variable c/Initial value=1",
                                          "Variable c/Rate=outflow(u, xmax)/integral(1)",
                                          "Time/End=0.05",
                                          "Output/Quantities=total = c + mean(u)"};

    /** It has every kind of term. */
    const Settings everything = {
      "Species=u, v, c, b",
      "Variables=V, W",
      "Mesh/box/Subdivisions=4",
      "Mesh/Regions=left: X < 0.5; right: 1",
      "Motion/Type=growth",
      "Equation/Material velocity=0.2*y; 0.1",
      "Species u/Storage=u + u^3*(1 + inside(left)) + V*v",
      "Species u/Initial value=1 + X*Y",
      "Species u/Diffusion=1 + V^2 + c^2",
      "Species u/Drift=W*dx_c; dy_c",
      "Species u/Reaction=V*dx_v - u*mean(u^2)",
      "Species u/Flux=ymax: b - u*W + 0.1*dn_v*curvature + 0.1*dx_c*ny",
      "Species u/Dirichlet=xmin: 1 + v*V/10",
      "Species u/Open boundaries=xmax",
      "Species v/Initial value=2 + sin(X)",
      "Species v/Diffusion=1 + dx_v^2",
      "Species v/Dirichlet=ymin: 2 + c^2 + 0.01*dn_u",
      "Species c/Storage=0",
      "Species c/Reaction=u*v - mean(u*v)",
      "Species b/Boundary=ymax",
      "Species b/Reaction=u*W - b - 0.1*dn_u + V*ny",
      "Variable V/Initial value=0.3",
      "Variable V/Rate=0.1*outflow(u, xmin, xmax, ymax) - V*integral(dy_v^2*b)",
      "Variable W/Equation=W + W^3 = mean(b) + V"};

    double number(const Case &run, const std::string &name)
    {
      const auto all = run.statistics().quantities;
      return std::map<std::string, double>(all.begin(), all.end()).at(name);
    }

    double value_at_probe(const Case &run, const std::size_t species)
    {
      return run.statistics().probes.at(species).second.value();
    }

    std::string fault_of(const Settings &settings)
    {
      return failure_of([&] { Case(settings).warnings_of_run(); });
    }
  } // namespace

  TEST(GeneralForm, TheJacobianOfEveryTermMeetsDifferences)
  {
    for (const char *degree : {"Discretization/Degree=1", "Discretization/Degree=2"})
      {
        const Case         run(everything + Settings{degree});
        const State       &state    = run.state();
        const Snapshot    &snapshot = *state.snapshot;
        const System      &system   = run.problem.discretization->system();
        const auto        &starts   = *snapshot.species_starts();
        const auto         tangent  = snapshot.linearize(state.u);
        const unsigned int n_blocks = system.properties().n_species;
        for (unsigned int block = 0; block < n_blocks; ++block)
          {
            Vector noise = state.u, ahead = noise, behind = noise, q = noise, f = noise,
                   of_q = noise, of_f = noise;
            system.capabilities().noise->fill_with_noise(noise);
            std::fill(noise.begin(), noise.begin() + starts[block], 0);
            std::fill(noise.begin() + starts[block + 1], noise.end(), 0);
            constexpr double h = 1e-6;
            for (const auto &[y, sign] : {std::pair(&ahead, 1), {&behind, -1}})
              {
                y->add(sign * h, noise);
                snapshot.constrain(*y);
              }
            combine(noise, {{0.5 / h, ahead}, {-0.5 / h, behind}});
            snapshot.capabilities().general_form->evaluate(of_q, &of_f, ahead);
            snapshot.capabilities().general_form->evaluate(q, &f, behind);
            combine(of_q, {{0.5 / h, of_q}, {-0.5 / h, q}});
            combine(of_f, {{-0.5 / h, of_f}, {0.5 / h, f}});

            apply_capacity(q, snapshot, *tangent, noise);
            tangent->apply(f, noise);
            q -= of_q;
            f -= of_f;
            EXPECT_LT(q.linfty_norm(), 1e-8) << degree << block;
            EXPECT_LT(f.linfty_norm(), 1e-7 * (1 + of_f.linfty_norm())) << degree << block;
          }
      }
  }

  TEST(GeneralForm, EachMethodHasItsOrderInTime)
  {
    const Settings problem =
      jaeger_luckhaus + Settings{"Mesh/box/Subdivisions=8",
                                 "Variables=V",
                                 "Variable V/Rate=outflow(u, xmax) - V*mean(c^2)",
                                 "Species u/Storage=u + u^2/4",
                                 "Species u/Flux=xmax: t^3*(V - u)/8",
                                 "Species u/Diffusion=0.01"};
    const auto solution = [&](const Settings &method, const int n) {
      Case run(problem + method + Settings{fmt::format("Time/Step size=2/{}", n)});
      return std::array{value_at_probe(run.solve(), 0), value_at_probe(run, 1), number(run, "V")};
    };
    const auto exact = solution({"Time/Integrator=radau", "Time/radau/Stages=5"}, 40);
    for (const auto &[method, order, n] : std::vector<std::tuple<Settings, double, int>>{
           {{"Time/Integrator=radau"}, 5, 16},
           {{"Time/Integrator=bdf", "Time/bdf/Order=3"}, 3, 128},
           {{"Time/Integrator=backward-euler"}, 1, 128}})
      {
        const auto coarse = solution(method, n), refined = solution(method, 2 * n);
        const auto error = [&](const std::array<double, 3> &one) {
          return std::hypot(one[0] - exact[0], one[1] - exact[1], one[2] - exact[2]);
        };
        EXPECT_GT(std::log2(error(coarse) / error(refined)), order - 0.4) << method[0];
      }
  }

  TEST(GeneralForm, ManufacturedSolutionsHaveTheFullOrder)
  {
    for (const Settings &kind : std::vector<Settings>{{"Mesh/Cell shape=simplex"},
                                                      {"Mesh/Cell shape=hypercube",
                                                       "Equation/Symmetry=cylindrical",
                                                       "Equation/Material velocity=x; 1"}})
      for (const int degree : {1, 2})
        {
          const auto error = [&](const int n) {
            Case run(kind + Settings{"Species=u, c",
                                     fmt::format("Discretization/Degree={}", degree),
                                     fmt::format("Mesh/box/Subdivisions={}", n),
                                     "Motion/Type=growth",
                                     "Equation/Manufacture source=true",
                                     "Time/End=0.1",
                                     "Time/Step size=0.025",
                                     "Definitions=ue = 2 + cos(x)*sin(y + t); ce = 1 + x^2*y + t",
                                     "Species u/Storage=u^2 + c",
                                     "Species u/Drift=dx_c; dy_c",
                                     "Species u/Exact solution=ue",
                                     "Species u/Initial value=ue",
                                     "Species u/Dirichlet=all: ue + (c - ce)/2",
                                     "Species c/Storage=0",
                                     "Species c/Reaction=u - c^3",
                                     "Species c/Initial value=1",
                                     "Species c/Exact solution=ce",
                                     "Species c/Flux=all: 2*x*y*nx + x^2*ny"});
            return std::hypot(run.solve().norms(0).l2_error.value(), run.norms(1).l2_error.value());
          };
          EXPECT_GT(std::log2(error(4) / error(8)), degree + 0.8) << kind[0] << degree;
        }
  }

  TEST(GeneralForm, AStorageWaveHasTheFullOrderInSpace)
  {
    for (const int degree : {1, 2})
      {
        const auto error = [&](const int n) {
          return Case(storage_wave + Settings{fmt::format("Discretization/Degree={}", degree),
                                              fmt::format("Mesh/box/Subdivisions={}", n),
                                              "Time/Tolerance=1e-8"})
            .solve()
            .norms()
            .l2_error.value();
        };
        EXPECT_GT(std::log2(error(32) / error(64)), degree + 0.85);
      }
  }

  TEST(GeneralForm, MeltingFollowsNeumannsSolutionAndKeepsTheHeat)
  {
    Case run({"Variables=Q", "Variable Q/Rate=outflow(T, xmin)"}, "melting.prm");
    EXPECT_THAT(run.warnings_of_run(), testing::IsEmpty());
    EXPECT_NEAR(number(run, "front"), 0.01547, 2e-5);
    EXPECT_NEAR(-number(run, "Q") / number(run, "stored_T"), 1, 1e-11);
  }

  TEST(GeneralForm, AnEllipticSignalWithAFreeLevelMeetsASpectralSolution)
  {
    for (const char *method : {"Time/Integrator=radau", "Time/Integrator=bdf"})
      {
        Case run(jaeger_luckhaus + fine + Settings{method});
        run.solve([](Stepper &stepper) {
          // Inside a step the signal is solved for, too.
          const State &middle =
            stepper.state_at(stepper.state().time() - stepper.last_step_size() / 2);
          Vector q = middle.u, f = middle.u;
          middle.snapshot->capabilities().general_form->evaluate(q, &f, middle.u);
          EXPECT_LT(species_sizes(*middle.snapshot, f, 2)[1], 1e-9);
        });
        EXPECT_NEAR(value_at_probe(run, 0), 0.579584, 1e-6);
        EXPECT_NEAR(value_at_probe(run, 1), 0.0306694, 2e-7);
      }
  }

  TEST(GeneralForm, AnInstabilityThroughAnEllipticSpeciesOrAnIntegralIsNotDamped)
  {
    const Settings start =
      line + Settings{"Time/End=1e6", "Species u/Initial value=1 + 1e-8*(1 + cos(pi*x))"};
    Case gathering(start + Settings{"Species=u, c",
                                    "Species u/Drift=12*dx_c",
                                    "Species c/Storage=0",
                                    "Species c/Reaction=u - mean(u)"});
    EXPECT_GT(gathering.solve().statistics().species[0].max, 2);
    Case bistable(start + Settings{"Species u/Reaction=mean(u - 1) - (u - 1)^3"});
    EXPECT_NEAR(bistable.solve().statistics().species[0].min, 2, 1e-4);
    EXPECT_LT(bistable.stepper->n_steps, 300U);
  }

  TEST(GeneralForm, AWaveIsPinnedByTheIntegralThatItUses)
  {
    const Settings pinning = line + fine +
                             Settings{"Definitions=v = 2.2 - integral(u)",
                                      "Species u/Diffusion=0.05",
                                      "Species u/Reaction=20*u*(1 - u)*(u - 1 - v)",
                                      "Species u/Initial value=0.9 + 0.8*cos(pi*x)"};
    EXPECT_NEAR(
      Case(pinning + Settings{"Time/End=0.5"}).solve().statistics().species[0].mass, 1.07795, 1e-5);
    EXPECT_NEAR(
      Case(pinning + Settings{"Time/Steady=true"}).solve().statistics().species[0].mass, 1.2, 1e-5);
  }

  TEST(GeneralForm, AFiniteBathMeetsCranksSeries)
  {
    for (const auto &[condition, exact] : {std::pair("Species u/Flux=xmax: 10*(c - u)", 0.658636),
                                           {"Species u/Dirichlet=xmax: c", 0.604741}})
      {
        Case run(bath + fine + Settings{condition});
        EXPECT_NEAR(number(run.solve(), "c"), exact, 3e-6);
        EXPECT_NEAR(number(run, "total"), 1, 1e-10);
      }
    EXPECT_NEAR(number(Case({}, "drug-release.prm").solve(), "released"), 0.39526, 5e-5);
  }

  TEST(GeneralForm, OutflowsMeetExactSolutions)
  {
    for (const auto &[symmetry, exact] : {std::pair("Equation/Symmetry=spherical", 9.85563),
                                          {"Equation/Symmetry=cylindrical", 7.65161}})
      EXPECT_NEAR(number(Case(line + fine +
                              Settings{symmetry,
                                       "Species u/Dirichlet=xmax: 1",
                                       "Time/End=0.1",
                                       "Output/Quantities=J = outflow(u, xmax)"})
                           .solve(),
                         "J"),
                  -exact,
                  2e-5);

    const Settings slab =
      line + Settings{"Species=u, v",
                      "Mesh/Regions=a: X < 0.5; b: 1",
                      "Species u/Region=a",
                      "Species v/Region=b",
                      "Species v/Diffusion=0.1",
                      "Species u/Flux=a|b: -2*(u - v/2)",
                      "Species v/Flux=a|b: 2*(u - v/2)",
                      "Species u/Dirichlet=xmin: 1",
                      "Species v/Dirichlet=xmax: 0",
                      "Output/Quantities=J = outflow(v, xmax); through = outflow(u, a|b)"};
    Case run(slab + Settings{"Discretization/Degree=3",
                             "Variables=Q",
                             "Variable Q/Rate=outflow(v, xmax)"});
    EXPECT_NEAR(number(run.solve(), "J"), 0.219295, 5e-6);
    EXPECT_NEAR(number(run, "Q"), 0.0968042, 1e-6);

    // At the start v and Q are rounding errors, which each mesh makes differently.
    for (const std::string degree : {"2", "3"})
      for (const std::string n : {"32", "56", "64", "88", "120"})
        EXPECT_NEAR(number(Case(slab + Settings{"Discretization/Degree=" + degree,
                                                "Mesh/box/Subdivisions=" + n,
                                                "Variables=Q",
                                                "Variable Q/Rate=outflow(v, xmax)"})
                             .solve(),
                           "Q"),
                    0.0968042,
                    1e-5)
          << degree << " " << n;

    const Case steady(slab + Settings{"Time/Steady=true"});
    EXPECT_NEAR(number(steady, "J"), 2. / 7, 1e-9);
    EXPECT_NEAR(number(steady, "through"), 2. / 7, 1e-9);

    // The first row has the time derivative too, which here is all of the outflow.
    EXPECT_NEAR(number(Case({"Dimension=1",
                             "Mesh/box/Subdivisions=1",
                             "Species u/Dirichlet=all: 3*t",
                             "Output/Quantities=J = outflow(u)"}),
                       "J"),
                -3,
                1e-6);
  }

  TEST(GeneralForm, MassSourcesAndOutflowsBalanceWithLooseSolves)
  {
    for (const Settings &kind : std::vector<Settings>{
           {"Time/Integrator=bdf", "Mesh/box/Subdivisions=24"},
           {"Discretization/Degree=2", "Mesh/box/Subdivisions=6", "Species u/Storage=u + u^3"},
           {"Dimension=3",
            "Mesh/box/Subdivisions=4",
            "Time/Integrator=backward-euler",
            "Time/Step size=0.1"}})
      {
        const bool is_solid = kind[0] == "Dimension=3";
        Case       run(kind +
                 Settings{"Motion/Type=growth",
                          "Variables=made, lost",
                          "Definitions=f = (x < 0.3)*(2 - u^2)",
                          "Species u/Reaction=f",
                          is_solid ? "Species u/Drift=1; 0; 0" : "Species u/Drift=1; 0",
                          "Species u/Initial value=1",
                          "Species u/Dirichlet=xmin: 2*(t < 0.5); ymin: y + x",
                          "Species u/Flux=ymax: -u^2",
                          "Species u/Open boundaries=xmax",
                          "Variable made/Rate=integral(f)",
                          "Variable lost/Rate=outflow(u, xmin, xmax) + outflow(u, ymin, ymax)",
                          "Output/Quantities=held = integral(u); cubic = integral(u^3)"});
        const bool is_cubic = kind.back() == "Species u/Storage=u + u^3";
        const auto balance  = [&] {
          return number(run, "held") + (is_cubic ? number(run, "cubic") : 0) + number(run, "lost") -
                 number(run, "made");
        };
        const double before = balance();
        run.solve();
        EXPECT_NEAR(balance(), before, 1e-9) << kind[0];
      }
  }

  TEST(GeneralForm, VariablesHaveRatesOrEquations)
  {
    Case run({"Dimension=1",
              "Variables=a, b, w, k",
              "Variable a/Rate=b",
              "Variable b/Rate=-a",
              "Variable a/Initial value=mean(u)",
              "Species u/Initial value=2*x",
              "Variable w/Equation=w^3 = a + 2",
              "Variable w/Initial value=1",
              "Species u/Reaction=k",
              "Variable k/Equation=integral(u) = exp(t)",
              "Time/End=pi"});
    EXPECT_NEAR(number(run, "w"), std::cbrt(3), 1e-9);
    EXPECT_NEAR(number(run, "k"), 1, 1e-5);
    EXPECT_NEAR(number(run.solve(), "a"), -1, 1e-5);
    EXPECT_NEAR(number(run, "w"), 1, 1e-5);
    EXPECT_NEAR(number(run, "k") / std::exp(M_PI), 1, 1e-3);
  }

  TEST(GeneralForm, UnitsChangeNothingButTheScale)
  {
    const auto solution = [](const std::string &units) {
      Case run(line + Settings{"Species=u, c",
                               "Variables=bath",
                               "Definitions=" + units,
                               "Mesh/box/Upper corner=L",
                               "Time/End=T",
                               "Species u/Storage=H*u*(1 + u/U)",
                               "Species u/Diffusion=H*L^2/T",
                               "Species u/Dirichlet=xmax: bath*U/B",
                               "Species u/Reaction=-H*U*c/T/C",
                               "Species c/Storage=0",
                               "Species c/Diffusion=L^2",
                               "Species c/Reaction=u/U*C - c",
                               "Variable bath/Initial value=B",
                               "Variable bath/Rate=outflow(u)*B/(H*U*L)",
                               "Output/Quantities=left = bath/B"});
      return std::pair(number(run.solve(), "left"), run.stepper->n_steps);
    };
    const auto [value, n_steps] = solution("L = 1; T = 1; U = 1; H = 1; B = 1; C = 1");
    for (const char *units : {"L = 1e-6; T = 1e9; U = 1e-20; H = 1e6; B = 1e-18; C = 1e12",
                              "L = 1e4; T = 1e-12; U = 1e20; H = 1e-9; B = 1e15; C = 1e-15"})
      {
        const auto [scaled, n_scaled] = solution(units);
        EXPECT_NEAR(scaled, value, 1e-6) << units;
        EXPECT_NEAR(n_scaled, n_steps, 0.3 * n_steps) << units;
      }
  }

  TEST(GeneralForm, SaturatedUptakeStaysOnItsBranchAtTheStartAndAtASwitch)
  {
    // The core is empty, so the flux is the root of twice the uptake's integral over u.
    Case         run({"Dimension=1",
                      "Mesh/box/Subdivisions=200",
                      "Species u/Storage=0",
                      "Species u/Initial value=1",
                      "Species u/Dirichlet=xmax: 1",
                      "Species u/Reaction=-50*(1 + (t > 0.5))*u/(0.01 + u)",
                      "Output/Quantities=J = -outflow(u, xmax)"});
    const double integral = 1 - 0.01 * std::log(101);
    EXPECT_NEAR(number(run, "J"), std::sqrt(100 * integral), 5e-3);
    EXPECT_NEAR(number(run.solve(), "J"), std::sqrt(200 * integral), 1e-2);
    EXPECT_LT(run.stepper->n_steps, 30U);
  }

  TEST(GeneralForm, NormalsAndCurvaturesAreThoseOfTheShape)
  {
    const auto measure = [](const Settings &shape, const std::string &formula) {
      return number(Case(shape + Settings{"Output/Quantities=q = " + formula}), "q");
    };
    for (const char *degree : {"Discretization/Degree=1", "Discretization/Degree=2"})
      for (const char *cells : {"Mesh/Cell shape=simplex", "Mesh/Cell shape=hypercube"})
        {
          for (const auto &[shape, square] : std::vector<std::pair<Settings, std::string>>{
                 {{"Mesh/Type=ball", degree, cells}, "mean((curvature - 1)^2 + (nx - x)^2, all)"},
                 {{"Mesh/Type=sphere", "Space dimension=3", degree, cells},
                  "mean((curvature - 2)^2 + (nz - z)^2)"}})
            EXPECT_GT(measure(shape + Settings{"Mesh/Refinements=2"}, square) /
                        measure(shape + Settings{"Mesh/Refinements=3"}, square),
                      3.5);
          EXPECT_LT(measure({degree, cells, "Dimension=3", "Mesh/box/Subdivisions=3"},
                            "integral(curvature^2, all)"),
                    1e-20);
        }
    const Settings shell = line + Settings{"Equation/Symmetry=spherical",
                                           "Mesh/Regions=a: X < 0.5; b: 1",
                                           "Species u/Initial value=3*x"};
    EXPECT_NEAR(measure(shell, "mean(curvature*dn_u, a|b)"), 12, 1e-12);
    EXPECT_NEAR(measure(shell, "mean(nx, b|a)"), -1, 1e-12);

    // The curvature of an ellipse is a/b^2 at its tip.
    const auto tip = [](const int refinements) {
      Case run({"Mesh/Type=ball",
                fmt::format("Mesh/Refinements={}", refinements),
                "Motion/Type=formula",
                "Motion/formula/Position=2*X; Y",
                "Species u/Dirichlet=all: curvature"});
      return run.statistics().species[0].max - 2;
    };
    EXPECT_GT(tip(4) / tip(5), 3.5);
  }

  TEST(GeneralForm, AnOpenBoundaryLetsAConstantPassAtAnyPecletNumber)
  {
    for (const Settings &flow :
         std::vector<Settings>{{"Species u/Drift=1; 0.3",
                                "Discretization/Advection=fitted",
                                "Species u/Initial value=0"},
                               {"Equation/Material velocity=1; 0.3", "Discretization/Degree=2"},
                               {"Equation/Material velocity=1; 0.3", "Species u/Storage=u^2"},
                               {"Species u/Drift=u; 0.3"}})
      {
        Case run(Settings{"Species u/Diffusion=1e-6",
                          "Species u/Dirichlet=xmin, ymin: 1",
                          "Species u/Initial value=1",
                          "Species u/Open boundaries=all",
                          "Time/End=4",
                          "Mesh/box/Subdivisions=8"} +
                 flow);
        run.solve([&](Stepper &) { EXPECT_LT(run.statistics().species[0].max, 1 + 1e-4); });
        EXPECT_NEAR(run.statistics().species[0].min, 1, 1e-4) << flow.back();
      }
  }

  TEST(GeneralForm, BadInputIsNamed)
  {
    for (const auto &[settings, message] : std::vector<std::pair<Settings, std::string>>{
           {{"Species u/Storage=-u"}, "Storage: falls as u rises"},
           {{"Species u/Storage=4e6"}, "and not the capacity"},
           {{"Species u/Storage=u - u^2/2", "Species u/Reaction=1"},
            "at t = 0.5 Species u/Storage falls as its species rises at ("},
           {{"Species u/Storage=u + (u > 0.1)", "Species u/Dirichlet=xmin: 1"},
            "jumps at the value 0.1"},
           {{"Species u/Storage=0", "Species u/Reaction=1 + x"}, "do not sum to zero"},
           {{"Species u/Storage=0", "Species u/Reaction=1 + u^2"}, "could not be solved"},
           {{"Variables=a", "Variable a/Initial value=mean(u)", "Species u/Initial value=a"},
            "depend on themselves"},
           {{"Variables=a", "Variable a/Rate=u"}, "depends on u, which has no value here"},
           {{"Variables=a", "Variable a/Rate=1", "Variable a/Equation=a = 1"},
            "a Rate or an Equation"},
           {{"Variables=a", "Variable a/Rate=1", "Time/Steady=true"},
            "keeps changing, most of all in a"},
           {{"Variables=u"}, "already names"},
           {{"Species u/Dirichlet=xmin: u/2"}, "depends on itself"},
           {{"Species=u, v", "Species u/Dirichlet=xmin: v", "Species v/Dirichlet=all: u"},
            "depend on each other"},
           {{"Species u/Reaction=nx"}, "only on boundaries and surfaces"},
           {{"Species u/Reaction=dn_u"}, "is no boundary"},
           {{"Output/Quantities=J = outflow(2*u, xmax)"}, "outflow takes a species"},
           {{"Mesh/Regions=a: X < 0.5; b: 1", "Output/Quantities=J = outflow(u, a|b)"},
            "is continuous"},
           {{"Species u/Open boundaries=xmax"}, "nothing carries u"},
           {{"Species u/Storage=2*u", "Discretization/Type=tensor-grid"},
            "Storage: a tensor grid does not serve"},
           {{"Species u/Storage=2*u", "Time/Integrator=etd2"},
            "Species u/Storage makes it a differential-algebraic system; use one of: auto, "
            "backward-euler, bdf, radau"}})
      EXPECT_THAT(fault_of(Settings{"Dimension=1"} + settings), HasSubstr(message));
  }

  TEST(GeneralForm, ACollapseEndsTheRunWhileTheStateIsGood)
  {
    // The second moment of a mass M above 8 pi would reach zero at t = m2/(M (M/2pi - 4)), which
    // bounds the time.
    Case run({"Dimension=1",
              "Equation/Symmetry=cylindrical",
              "Mesh/box/Upper corner=3",
              "Mesh/box/Subdivisions=200",
              "Species=u, c",
              "Species u/Drift=dx_c",
              "Species u/Initial value=100*exp(-5*x^2)",
              "Species c/Storage=0",
              "Species c/Reaction=u",
              "Species c/Dirichlet=xmax: 0"});
    EXPECT_THAT(failure_of([&] { run.warnings_of_run(); }), HasSubstr("as narrow as a cell"));
    EXPECT_THAT(run.state().time(), testing::AllOf(testing::Gt(0.01), testing::Lt(0.2 / 6)));
    EXPECT_GT(run.statistics().species[0].min, -1e-6);
    EXPECT_NEAR(run.statistics().species[0].mass, 20 * M_PI, 0.05);
  }
} // namespace tideline::test
