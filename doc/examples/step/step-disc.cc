// A species decays in a growing disc, and leaks through its rim. doc/deal-ii.md introduces the
// problem, and shows the results.

// The first three headers take a triangulation to tideline, add terms to its equation, and bring
// the solution back. The others are deal.II's own.
#include <tideline/interop/solution.h>
#include <tideline/interop/terms.h>
#include <tideline/interop/triangulation.h>

#include <deal.II/base/convergence_table.h>
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <fstream>
#include <iostream>

namespace StepDisc
{
  using namespace dealii;

  // The disc has the radius 1 + t. With this leak, the profile stays a Bessel function.
  constexpr double diffusion = 0.5;
  constexpr double decay     = 0.3;

  double leak(const double time)
  {
    return diffusion * j1(1.) / j0(1.) / (1 + time);
  }

  double exact_solution(const Point<2> &x, const double time)
  {
    const double radius = 1 + time;
    return j0(x.norm() / radius) * std::exp(-decay * time - diffusion * time / radius) /
           (radius * radius);
  }

  // A term is the body of the usual loop over cells. It adds the integral of the source against
  // each shape function. `fe` lies on the cell as it is at this time.
  void add_decay(const FEValues<2> &fe, const tideline::CellState<2> &state, Vector<double> &rate)
  {
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        rate[i] -= decay * state.value("u", q) * fe.shape_value(i, q) * fe.JxW(q);
  }

  // Its derivative by the nodal values is optional. It spares tideline one call of the term for
  // each node of a cell.
  void add_decay_jacobian(const FEValues<2> &fe,
                          const tideline::CellState<2> & /*state*/,
                          FullMatrix<double> &jacobian)
  {
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        for (const unsigned int j : fe.dof_indices())
          jacobian(i, j) -= decay * fe.shape_value(j, q) * fe.shape_value(i, q) * fe.JxW(q);
  }

  // A term on faces gets FEFaceValues. This one leaves its derivative to tideline.
  void add_leak(const FEFaceValues<2>        &fe,
                const tideline::CellState<2> &state,
                Vector<double>               &rate)
  {
    const double coefficient = leak(state.time());
    for (const unsigned int q : fe.quadrature_point_indices())
      for (const unsigned int i : fe.dof_indices())
        rate[i] -= coefficient * state.value("u", q) * fe.shape_value(i, q) * fe.JxW(q);
  }

  // The motion, the diffusion and the steps are tideline's, set by the keys of a parameter file.
  // The mesh brings its manifold, which puts the nodes of degree 2 on the circle.
  tideline::Simulation::Options describe_problem(const Triangulation<2> &triangulation)
  {
    tideline::Simulation::Options options;
    options.settings = {"Discretization/Degree=2",
                        "Motion/Type=growth",
                        "Species u/Diffusion=" + std::to_string(diffusion),
                        "Species u/Initial value=j0(sqrt(x^2 + y^2))",
                        "Time/Tolerance=1e-8"};
    options.mesh     = tideline::from_triangulation(triangulation);
    options.terms    = {tideline::cell_term<2>("u", add_decay, add_decay_jacobian),
                        tideline::face_term<2>({"u", "0"}, add_leak)};
    return options;
  }

  // A Solution holds the three objects that deal.II's tools ask for, on the moved mesh.
  double compute_error(const tideline::Solution<2> &u, const double time)
  {
    Vector<double> errors(u.dof_handler().get_triangulation().n_active_cells());
    VectorTools::integrate_difference(
      u.mapping(),
      u.dof_handler(),
      u.vector(),
      ScalarFunctionFromFunctionObject<2>(
        [time](const Point<2> &x) { return exact_solution(x, time); }),
      errors,
      QGauss<2>(4),
      VectorTools::L2_norm);
    return errors.l2_norm();
  }

  void output_results(const tideline::Solution<2> &u)
  {
    DataOut<2> data_out;
    data_out.add_data_vector(u.dof_handler(), u.vector(), "u");
    data_out.build_patches(u.mapping(), 2, DataOut<2>::curved_inner_cells);
    std::ofstream file("solution.vtu");
    data_out.write_vtu(file);
  }

  // Each process holds the whole triangulation and the whole solution, and a part of the work.
  void run()
  {
    const bool       is_first = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
    Triangulation<2> triangulation;
    GridGenerator::hyper_ball(triangulation);
    ConvergenceTable table;
    for (unsigned int cycle = 0; cycle < 3; ++cycle)
      {
        triangulation.refine_global();
        tideline::Simulation    simulation(describe_problem(triangulation));
        const tideline::Summary summary = simulation.run();
        AssertThrow(summary.status == "finished", ExcMessage(summary.message));

        const tideline::Solution<2> u(simulation, "u");
        table.add_value("cells", triangulation.n_active_cells());
        table.add_value("dofs", u.dof_handler().n_dofs());
        table.add_value("error", compute_error(u, summary.time));
        if (is_first)
          output_results(u);
      }

    table.set_scientific("error", true);
    table.set_precision("error", 2);
    table.evaluate_convergence_rates("error", ConvergenceTable::reduction_rate_log2);
    if (is_first)
      table.write_text(std::cout);
  }
} // namespace StepDisc

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  StepDisc::run();
}
