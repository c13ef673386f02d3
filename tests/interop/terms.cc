#include "interop/runs.h"

#include <deal.II/grid/tria_accessor.h>

#include <fmt/format.h>

namespace tideline::test
{
  using testing::HasSubstr;

  namespace
  {
    /** div(0.1 grad u) - 2 u + t x, of which formulas give the same on any mesh. */
    template <int dim, int spacedim = dim>
    std::shared_ptr<const Term> linear_term(const Term::Target &target = "u")
    {
      return cell_term<dim, spacedim>(target, [](const auto &fe, const auto &state, auto &rate) {
        for (const unsigned int q : fe.quadrature_point_indices())
          {
            const auto   flux = 0.1 * state.gradient("u", q);
            const double source =
              state.time() * fe.quadrature_point(q)[0] - 2 * state.value("u", q);
            for (const unsigned int i : fe.dof_indices())
              rate[i] += (source * fe.shape_value(i, q) - flux * fe.shape_grad(i, q)) * fe.JxW(q);
          }
      });
    }

    const Settings linear_formulas = {"Species u/Diffusion=0.15", "Species u/Reaction=t*x - 2*u"};

    /** The flux X - 3 v into u. */
    template <int dim>
    std::shared_ptr<const Term> exchange_term(const Term::Target &target,
                                              const std::string  &v = "u")
    {
      return face_term<dim>(target, [v](const auto &fe, const auto &state, auto &rate) {
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            rate[i] += (state.reference_point(q)[0] - 3 * state.value(v, q)) *
                       fe.shape_value(i, q) * fe.JxW(q);
      });
    }

    const Settings growing_box = {"Mesh/box/Subdivisions=3",
                                  "Motion/Type=growth",
                                  "Species u/Diffusion=0.05",
                                  "Species u/Initial value=1 + cos(2*X)",
                                  "Time/End=0.2",
                                  "Time/Tolerance=1e-8"};

    void expect_same(const Settings &common,
                     const Terms    &terms,
                     const Settings &formulas,
                     const double    tolerance = 1e-6)
    {
      SCOPED_TRACE(testing::PrintToString(common));
      const Summary own   = finished(options_of(common, terms)),
                    typed = finished(options_of(common + formulas));
      for (std::size_t s = 0; s < own.norms.size(); ++s)
        {
          EXPECT_NEAR(own.statistics.species[s].mass, typed.statistics.species[s].mass, tolerance);
          EXPECT_NEAR(own.statistics.species[s].max, typed.statistics.species[s].max, tolerance);
          EXPECT_NEAR(own.norms[s].l2_norm, typed.norms[s].l2_norm, tolerance);
        }
      EXPECT_EQ(own.warnings.size(), typed.warnings.size());
    }
  } // namespace

  TEST(OwnTerms, AgreeWithFormulasOnEveryElement)
  {
    const Settings robin = linear_formulas + Settings{"Species u/Flux=xmax: X - 3*u"};
    for (const Settings &element : {Settings{"Discretization/Degree=1"},
                                    {"Discretization/Degree=2"},
                                    {"Discretization/Degree=2", "Mesh/Cell shape=hypercube"}})
      {
        const Settings common = growing_box + element;
        expect_same(common + Settings{"Dimension=1"},
                    {linear_term<1>(), exchange_term<1>({"u", "xmax"})},
                    robin);
        expect_same(common, {linear_term<2>(), exchange_term<2>({"u", "xmax"})}, robin);
        expect_same(common + Settings{"Dimension=3", "Mesh/box/Subdivisions=2, 1, 1"},
                    {linear_term<3>(), exchange_term<3>({"u", "xmax"})},
                    robin);
      }
    expect_same(growing_box + Settings{"Space dimension=3", "Mesh/Type=sphere"},
                {linear_term<2, 3>()},
                linear_formulas);
    expect_same(growing_box + Settings{"Mesh/box/Periodic=y",
                                       "Mesh/Cell shape=hypercube",
                                       "Species u/Initial value=X + sin(2*pi*Y)"},
                {linear_term<2>()},
                linear_formulas);
  }

  TEST(OwnTerms, ServeEveryIntegrator)
  {
    const Settings common =
      growing_box +
      Settings{"Dimension=1", "Mesh/box/Subdivisions=4", "Time/Step size=0.002", "Time/End=0.04"};
    for (const Method &method : all_methods())
      expect_same(
        common + method.settings,
        {linear_term<1>({"u", "all", method.properties.handles == System::Forcing::linear})},
        linear_formulas,
        method.properties.order > 1 ? 1e-5 : 1e-3);
    EXPECT_THAT(
      failure_of_run(options_of(common + Settings{"Time/Integrator=expint3"}, {linear_term<1>()})),
      HasSubstr("Equation/Terms (the program's term 1)"));
  }

  TEST(OwnTerms, CoupleSpeciesInRegions)
  {
    const Settings layers = growing_box + Settings{"Species=u, v",
                                                   "Mesh/box/Subdivisions=4",
                                                   "Mesh/Regions=left: X < 0.5; right: 1",
                                                   "Species v/Initial value=Y"};
    expect_same(layers,
                {linear_term<2>({"u", "left"})},
                {"Species u/Diffusion=0.05 + 0.1*inside(left)",
                 "Species u/Reaction=inside(left)*(t*x - 2*u)"});
    const Settings apart = layers + Settings{"Species u/Region=left"};
    expect_same(
      apart, {exchange_term<2>({"u", "left|right"}, "v")}, {"Species u/Flux=left|right: X - 3*v"});
    EXPECT_THAT(failure_of_run(options_of(apart, {exchange_term<2>("v", "u")})),
                HasSubstr("reads 'u'"));
  }

  TEST(OwnTerms, JoinStorageSteadyStatesAndDrivenMeshesThatAreReplaced)
  {
    expect_same(
      growing_box + Settings{"Species u/Storage=u + u^3/10"}, {linear_term<2>()}, linear_formulas);
    expect_same(growing_box + Settings{"Species u/Storage=0"}, {linear_term<2>()}, linear_formulas);
    expect_same(growing_box + Settings{"Motion/Type=none", "Time/Steady=true"},
                {exchange_term<2>("u")},
                {"Species u/Flux=all: X - 3*u"});

    // Only the term changes the mass, whatever the mesh does.
    const auto    decay = cell_term<2>("u", [](const auto &fe, const auto &state, auto &rate) {
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          rate[i] -= state.value("u", q) * fe.shape_value(i, q) * fe.JxW(q);
    });
    const Summary summary =
      finished(options_of({"Mesh/box/Subdivisions=3",
                           "Motion/Type=velocity",
                           "Motion/velocity/Velocity=3*x*mean(u)/mean(u + 1e-9); 0",
                           "Species u/Initial value=1",
                           "Time/End=0.7"},
                          {decay}));
    EXPECT_NEAR(summary.statistics.species[0].mass, std::exp(-0.7), 1e-4);
    EXPECT_GT(summary.n_remeshings, 0);
  }

  TEST(OwnTerms, NitschesMethodReachesAllNodesOfACell)
  {
    const auto nitsche  = face_term<2>("u", [](const auto &fe, const auto &state, auto &rate) {
      const double penalty = 40 / fe.get_cell()->diameter();
      for (const unsigned int q : fe.quadrature_point_indices())
        {
          const auto   x    = fe.quadrature_point(q);
          const auto   n    = fe.normal_vector(q);
          const double jump = state.value("u", q) - std::exp(x[0]) * std::sin(x[1]);
          for (const unsigned int i : fe.dof_indices())
            rate[i] += ((state.gradient("u", q) * n - penalty * jump) * fe.shape_value(i, q) +
                        jump * (fe.shape_grad(i, q) * n)) *
                       fe.JxW(q);
        }
    });
    const auto error_on = [&](const int n, MPI_Comm communicator) {
      Simulation::Options options = options_of({"Time/Steady=true",
                                                "Time/Tolerance=1e-11",
                                                "Discretization/Degree=2",
                                                fmt::format("Mesh/box/Subdivisions={}", n),
                                                "Species u/Exact solution=exp(x)*sin(y)"},
                                               {nitsche});
      options.communicator        = communicator;
      return *finished(options).norms[0].l2_error;
    };
    EXPECT_NEAR(std::log2(error_on(4, MPI_COMM_WORLD) / error_on(8, MPI_COMM_WORLD)), 3, 0.15);
    EXPECT_NEAR(error_on(4, MPI_COMM_WORLD), error_on(4, MPI_COMM_SELF), 1e-10);
  }

  TEST(OwnTerms, AJacobianSparesTheDifferences)
  {
    // The stiff decay du/dt = -1e4 u^2 has the solution 1/(1 + 1e4 t).
    std::size_t n_calls = 0;
    const auto  rate    = [&](const auto &fe, const auto &state, auto &rows) {
      ++n_calls;
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          rows[i] -= 1e4 * std::pow(state.value("u", q), 2) * fe.shape_value(i, q) * fe.JxW(q);
    };
    const auto jacobian = [](const auto &fe, const auto &state, auto &matrix) {
      for (const unsigned int q : fe.quadrature_point_indices())
        for (const unsigned int i : fe.dof_indices())
          for (const unsigned int j : fe.dof_indices())
            matrix(i, j) -=
              2e4 * state.value("u", q) * fe.shape_value(i, q) * fe.shape_value(j, q) * fe.JxW(q);
    };
    const Settings    settings       = {"Mesh/box/Subdivisions=2", "Species u/Initial value=1"};
    const Summary     by_differences = finished(options_of(settings, {cell_term<2>("u", rate)}));
    const std::size_t n_without      = std::exchange(n_calls, 0);
    const Summary     given = finished(options_of(settings, {cell_term<2>("u", rate, jacobian)}));
    EXPECT_LT(n_calls, n_without);
    EXPECT_EQ(given.n_steps, by_differences.n_steps);
    EXPECT_NEAR(given.statistics.species[0].max * 10001, 1, 1e-3);
    EXPECT_THAT(failure_of_run(options_of(settings, {cell_term<2>({"u", "all", true}, rate)})),
                HasSubstr("is not linear"));
  }

  TEST(OwnTerms, AResumedRunRepeatsTheWholeOne)
  {
    const ScratchFolder folder;
    Simulation::Options options = options_of(growing_box, {linear_term<2>()});
    const Summary       whole   = finished(options);

    options.directory   = folder.path;
    options.interrupted = [n = 0]() mutable { return ++n > 2; };
    EXPECT_EQ(Simulation(options).run().status, "interrupted");
    options.interrupted = [] { return false; };
    options.resume      = true;
    EXPECT_EQ(finished(options).norms[0].l2_norm, whole.norms[0].l2_norm);

    EXPECT_THAT(failure_of_run({folder.path / "parameters.prm"}), HasSubstr("run that program"));
  }

  TEST(OwnTerms, WhatWouldIgnoreThemIsRefused)
  {
    for (const auto &[setting, term, message] :
         std::vector<std::tuple<std::string, std::shared_ptr<const Term>, std::string>>{
           {"Discretization/Type=tensor-grid", linear_term<2>(), "needs finite elements"},
           {"Equation/Symmetry=cylindrical", linear_term<2>(), "Equation/Symmetry"},
           {"Equation/Manufacture source=true", linear_term<2>(), "cannot be manufactured"},
           {"Output/Quantities=J = outflow(u, xmax)",
            exchange_term<2>("u"),
            "Output/Quantities needs the flux"},
           {"Dimension=1", linear_term<2>(), "is written for Dimension = 2"},
           {"Time/End=1", linear_term<2>("w"), "no species"},
           {"Time/End=1", exchange_term<2>({"u", "xmaxx"}), "did you mean 'xmax'"},
           {"Equation/Terms=sink", linear_term<2>(), "unknown term 'sink'"}})
      EXPECT_THAT(failure_of_run(options_of({setting}, {term})), HasSubstr(message));
  }
} // namespace tideline::test
