// Heat diffuses in a square whose side grows as 1 + t, and whose rim is cold.

#include <tideline/driver/time_loop.h>
#include <tideline/interop/matrix_system.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

int main(int argc, char **argv)
{
  using namespace dealii;
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 32, -1, 1);
  DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(FE_Q<2>(2));
  DynamicSparsityPattern entries(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, entries);
  SparsityPattern pattern;
  pattern.copy_from(entries);
  SparseMatrix<double> M0(pattern), M(pattern), S(pattern);
  MatrixCreator::create_mass_matrix(dofs, QGauss<2>(3), M0);
  MatrixCreator::create_laplace_matrix(dofs, QGauss<2>(3), S);
  std::map<types::global_dof_index, double> rim;
  VectorTools::interpolate_boundary_values(dofs, 0, Functions::ZeroFunction<2>(), rim);

  tideline::MatrixSystem::Equation equation;
  equation.assemble        = [&](const double t) { M.copy_from(M0) *= (1 + t) * (1 + t); };
  equation.boundary_values = [&](double /*t*/) { return rim; };
  const tideline::MatrixSystem system(M, S, equation);

  tideline::Vector u = system.make_vector();
  VectorTools::interpolate(dofs, Functions::CosineFunction<2>(), u);
  tideline::TimeLoop loop(system, u, {"Time/End=1", "Time/Tolerance=1e-6"});
  while (!loop.done())
    loop.advance();
  std::cout << "maximum " << loop.state().u.linfty_norm() << '\n';
}
