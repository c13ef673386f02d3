#include <tideline/interop/solution.h>
#include <tideline/interop/triangulation.h>

#include "interop/runs.h"

#include <deal.II/base/function.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_point_value.h>

namespace tideline::test
{
  using dealii::Triangulation;
  using testing::HasSubstr;
  namespace GridGenerator = dealii::GridGenerator;

  namespace
  {
    /** The triangulation is gone before the mesh is used. */
    template <int dim, int spacedim = dim, typename Fill>
    OwnMesh mesh_from(const Fill &fill)
    {
      Triangulation<dim, spacedim> triangulation;
      fill(triangulation);
      return from_triangulation(triangulation);
    }

    /** Of the error in the measure, from one refinement to the next. */
    double order_of_measure(const OwnMesh &mesh,
                            const int      degree,
                            const int      level,
                            const double   exact)
    {
      std::vector<double> errors;
      for (const int n : {level, level + 1})
        errors.push_back(finished(options_of({"Time/End=0",
                                              "Mesh/Refinements=" + std::to_string(n),
                                              "Discretization/Degree=" + std::to_string(degree)},
                                             {},
                                             mesh))
                           .statistics.measure -
                         exact);
      return std::log2(std::abs(errors[0] / errors[1]));
    }

    const Settings laplace_in_annulus = {"Time/Steady=true",
                                         "Time/Tolerance=1e-11",
                                         "Species u/Dirichlet=0: 0; 1: 1",
                                         "Species u/Exact solution=log(x^2 + y^2)/log(4)"};

    template <int dim, int spacedim>
    double l2_distance(const Solution<dim, spacedim>                                &u,
                       const std::function<double(const dealii::Point<spacedim> &)> &exact)
    {
      dealii::Vector<double> errors(u.dof_handler().get_triangulation().n_active_cells());
      dealii::VectorTools::integrate_difference(
        u.mapping(),
        u.dof_handler(),
        u.vector(),
        dealii::ScalarFunctionFromFunctionObject<spacedim>(exact),
        errors,
        u.dof_handler().get_fe().reference_cell().template get_gauss_type_quadrature<dim>(4),
        dealii::VectorTools::L2_norm);
      return errors.l2_norm();
    }
  } // namespace

  TEST(Triangulations, ManifoldsPlaceTheNodesOfAnyDegree)
  {
    const double pi = dealii::numbers::PI;
    EXPECT_GT(
      order_of_measure(mesh_from<2>([](auto &t) { GridGenerator::hyper_ball(t); }), 2, 1, pi), 3.9);
    EXPECT_GT(order_of_measure(
                mesh_from<3>([](auto &t) { GridGenerator::hyper_ball(t); }), 2, 1, 4 * pi / 3),
              3.5);
    EXPECT_GT(
      order_of_measure(mesh_from<3>([](auto &t) { GridGenerator::cylinder(t); }), 2, 0, 2 * pi),
      3.7);
    EXPECT_GT(order_of_measure(
                mesh_from<2, 3>([](auto &t) { GridGenerator::hyper_sphere(t); }), 2, 2, 4 * pi),
              3.7);
    EXPECT_GT(order_of_measure(
                mesh_from<1, 2>([](auto &t) { GridGenerator::hyper_sphere(t); }), 2, 1, 2 * pi),
              3.9);

    // This one has a transfinite interpolation.
    EXPECT_GT(order_of_measure(mesh_from<2>([](auto &t) {
                                 GridGenerator::plate_with_a_hole(t, 0.5, 1, 0, 0, 0, 0);
                               }),
                               2,
                               1,
                               4 - pi / 4),
              3.9);

    const OwnMesh triangles = mesh_from<2>([](auto &t) {
      Triangulation<2> squares;
      GridGenerator::hyper_ball(squares);
      GridGenerator::convert_hypercube_to_simplex_mesh(squares, t);
      t.set_manifold(0, dealii::SphericalManifold<2>());
      for (const auto &face : t.active_face_iterators())
        for (unsigned int v = 0; face->at_boundary() && v < 2; ++v)
          {
            face->set_manifold_id(0);
            face->vertex(v) /= face->vertex(v).norm();
          }
    });
    EXPECT_GT(order_of_measure(triangles, 2, 1, pi), 3.9);
  }

  TEST(Triangulations, CellsCurvedOnlyAtTheBoundaryKeepTheOrderOfTheElement)
  {
    const OwnMesh       disc = mesh_from<2>([](auto &t) { GridGenerator::hyper_ball(t); });
    std::vector<double> errors;
    for (const std::string n : {"2", "3"})
      errors.push_back(*finished(options_of({"Time/Steady=true",
                                             "Time/Tolerance=1e-11",
                                             "Discretization/Degree=3",
                                             "Mesh/Refinements=" + n,
                                             "Species u/Dirichlet=0: exp(x)*sin(y)",
                                             "Species u/Exact solution=exp(x)*sin(y)"},
                                            {},
                                            disc))
                          .norms[0]
                          .l2_error);
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 4, 0.2);
  }

  TEST(Triangulations, MaterialIdsAreRegions)
  {
    // Two layers in series, whose resistances are 1/2 and 1/8.
    OwnMesh layers         = mesh_from<2>([](auto &t) {
      GridGenerator::subdivided_hyper_cube(t, 4, 0, 1, true);
      for (const auto &cell : t.active_cell_iterators())
        cell->set_material_id(cell->center()[0] < 0.5 ? 3 : 7);
    });
    layers.region_names[7] = "fast";
    Simulation simulation(options_of({"Time/Steady=true",
                                      "Species u/Diffusion=inside(3) + 4*inside(fast)",
                                      "Species u/Dirichlet=0: 1; 1: 0",
                                      "Output/Quantities=J = outflow(u, 1)"},
                                     {},
                                     layers));
    EXPECT_NEAR(simulation.run().statistics.quantities.at(0).second, 1.6, 1e-6);

    const Solution<2> u(simulation, "u");
    for (const auto &cell : u.dof_handler().active_cell_iterators())
      {
        EXPECT_EQ(cell->material_id(), cell->center()[0] < 0.5 ? 3 : 7);
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              const unsigned int side = face->boundary_id();
              EXPECT_EQ(face->center()[side / 2], side % 2);
            }
      }
  }

  TEST(Triangulations, DistributedOnesGiveTheSameMeshAsASerialOne)
  {
    const auto fill = [](Triangulation<2> &t) {
      GridGenerator::hyper_shell(t, {}, 1, 2, 8, true);
      t.refine_global(2);
    };
    Triangulation<2> serial;
    fill(serial);
    const OwnMesh expected = from_triangulation(serial);

    std::vector<OwnMesh> others;
#ifdef DEAL_II_WITH_P4EST
    dealii::parallel::distributed::Triangulation<2> forest(MPI_COMM_WORLD);
    fill(forest);
    others.push_back(from_triangulation(forest));
#endif
    dealii::parallel::fullydistributed::Triangulation<2> pieces(MPI_COMM_WORLD);
    dealii::GridTools::partition_triangulation_zorder(
      dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD), serial);
    pieces.set_manifold(0, dealii::SphericalManifold<2>());
    pieces.create_triangulation(
      dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
        serial, MPI_COMM_WORLD));
    others.push_back(from_triangulation(pieces));

    const auto error_on = [](const OwnMesh &mesh) {
      return *finished(
                options_of(laplace_in_annulus + Settings{"Discretization/Degree=3"}, {}, mesh))
                .norms[0]
                .l2_error;
    };
    for (const OwnMesh &mesh : others)
      {
        EXPECT_EQ(mesh.vertices.size(), expected.vertices.size());
        EXPECT_NEAR(error_on(mesh), error_on(expected), 1e-9);
      }
  }

  TEST(Triangulations, AGridGeneratorsShapeCanBeNamed)
  {
    const Settings shell       = {"Definitions=R = 2",
                                  "Mesh/Type=grid-generator",
                                  "Mesh/grid-generator/Name=hyper_shell",
                                  "Mesh/grid-generator/Arguments=0, 0 : R/2 : R : 8 : true",
                                  "Discretization/Degree=3"};
    const auto     error_after = [&](const std::string &n) {
      return *finished(options_of(shell + laplace_in_annulus + Settings{"Mesh/Refinements=" + n}))
                .norms[0]
                .l2_error;
    };
    EXPECT_NEAR(std::log2(error_after("2") / error_after("3")), 4, 0.2);
    for (const std::string wrong :
         {"Name=hyper_shel", "Arguments=0, 0 : 1", "Arguments=0 : 1 : 2 : 8 : true"})
      EXPECT_THAT(failure_of_run(options_of(shell + Settings{"Mesh/grid-generator/" + wrong})),
                  HasSubstr("Mesh/grid-generator/Name: deal.II cannot make"));
  }

  TEST(Triangulations, WhatCannotBeUsedIsRefused)
  {
    Triangulation<2> t;
    EXPECT_THAT(failure_of([&] { from_triangulation(t); }), HasSubstr("is empty"));
    GridGenerator::subdivided_hyper_cube(t, 2, 0, 1, true);
    const OwnMesh square = from_triangulation(t);
    EXPECT_THAT(failure_of_run(options_of({"Dimension=3"}, {}, square)), HasSubstr("Dimension"));
    EXPECT_THAT(failure_of_run(options_of({"Discretization/Type=tensor-grid"}, {}, square)),
                HasSubstr("needs finite elements"));
    EXPECT_THAT(failure_of_run(options_of({"Mesh/Type=program"})), HasSubstr("run that program"));

    t.begin_active()->set_refine_flag();
    t.execute_coarsening_and_refinement();
    EXPECT_THAT(failure_of([&] { from_triangulation(t); }), HasSubstr("hanging nodes"));
  }

  template <int dim>
  void expect_a_solution_for_vector_tools(const Settings &element)
  {
    // The sum of the coordinates is in every element's space, however its cells are curved.
    SCOPED_TRACE(testing::PrintToString(element));
    Simulation simulation(
      options_of(element + Settings{"Dimension=" + std::to_string(dim),
                                    "Mesh/Type=ball",
                                    "Mesh/Refinements=" + std::to_string(3 - dim),
                                    "Motion/Type=growth",
                                    "Species=u, b",
                                    "Species b/Boundary=all",
                                    "Species b/Initial value=1",
                                    "Species u/Diffusion=0",
                                    "Species u/Initial value=2 + X",
                                    "Time/Step size=0.5"}));
    const Summary       summary = simulation.run();
    const Solution<dim> u(simulation, "u");
    const auto exact = [](const dealii::Point<dim> &x) { return (2 + x[0] / 2) / (1 << dim); };
    EXPECT_LT((l2_distance<dim, dim>(u, exact)), 1e-8);
    EXPECT_NEAR(
      (l2_distance<dim, dim>(u, [](const auto &) { return 0; })), summary.norms[0].l2_norm, 1e-4);
    dealii::Point<dim> outer;
    outer[0] = 1.2;
    outer[1] = 0.3;
    EXPECT_NEAR(dealii::VectorTools::point_value(u.mapping(), u.dof_handler(), u.vector(), outer),
                exact(outer),
                1e-7);

    const Solution<dim - 1, dim> b(simulation, "b");
    EXPECT_LT((l2_distance<dim - 1, dim>(b, [](const auto &) { return 2. / (1 << dim); })), 1e-8);
    EXPECT_THAT(failure_of([&] { Solution<dim>(simulation, "b"); }),
                HasSubstr("ask for a Solution<"));
    EXPECT_THAT(failure_of([&] { Solution<dim>(simulation, "c"); }), HasSubstr("is no species"));
  }

  TEST(Solutions, LieOnTheMovedMesh)
  {
    for (const Settings &element : {Settings{"Discretization/Degree=1"},
                                    {"Discretization/Degree=2"},
                                    {"Discretization/Degree=3", "Mesh/Cell shape=hypercube"}})
      {
        expect_a_solution_for_vector_tools<2>(element);
        expect_a_solution_for_vector_tools<3>(element);
      }
  }
} // namespace tideline::test
