#include <tideline/driver/time_loop.h>
#include <tideline/interop/matrix_system.h>

#include "interop/runs.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace tideline::test
{
  using testing::HasSubstr;

  namespace
  {
    /**
     * Differences on n by n nodes of a square whose side is 1 + t. With M = (1 + t)^2 and zero
     * around it, a product of sines decays as exp(-eigenvalue t/(1 + t))/(1 + t)^2.
     */
    struct GrowingSquare
    {
      GrowingSquare(const unsigned int n, const double diffusion)
        : n(n)
        , rows(
            dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, n * n))
        , M(rows, MPI_COMM_WORLD, 1)
        , S(rows, MPI_COMM_WORLD, 5)
        , conductance(diffusion * (n + 1) * (n + 1))
      {
        equation.dimension = 2;
        equation.assemble  = [this](const double t) { assemble(t); };
      }

      void assemble(const double t)
      {
        for (const auto row : rows)
          {
            M.set(row, row, (1 + t) * (1 + t));
            S.set(row, row, 4 * conductance);
            for (const unsigned int stride : {1U, n})
              {
                if (row / stride % n > 0)
                  S.set(row, row - stride, -conductance * (1 + skew));
                if (row / stride % n + 1 < n)
                  S.set(row, row + stride, -conductance);
              }
          }
        M.compress(dealii::VectorOperation::insert);
        S.compress(dealii::VectorOperation::insert);
      }

      double mode(const MatrixSystem::Index row) const
      {
        const unsigned int i = row % n + 1, j = row / n + 1;
        return std::sin(angle * i) * std::sin(angle * j);
      }

      Vector multiple_of_mode(const MatrixSystem &system, const double factor) const
      {
        Vector u = system.make_vector();
        for (const auto row : rows)
          u[row] = factor * mode(row);
        return u;
      }

      /** From the mode at the start, against a multiple of it at the end. */
      double error(const MatrixSystem &system, const Settings &settings, const double factor) const
      {
        TimeLoop loop(system, multiple_of_mode(system, 1), settings);
        while (!loop.done())
          loop.advance();
        Vector difference = multiple_of_mode(system, factor);
        difference -= loop.state().u;
        return difference.linfty_norm() / factor;
      }

      double decay(const double t) const
      {
        return std::exp(-eigenvalue * t / (1 + t)) / (1 + t) / (1 + t);
      }

      const unsigned int                     n;
      const dealii::IndexSet                 rows;
      dealii::TrilinosWrappers::SparseMatrix M, S;
      const double                           conductance;
      const double                           angle      = dealii::numbers::PI / (n + 1);
      const double                           eigenvalue = 4 * conductance * (1 - std::cos(angle));
      double                                 skew       = 0;
      MatrixSystem::Equation                 equation;
    };
  } // namespace

  TEST(OwnMatrices, ServeEveryIntegrator)
  {
    GrowingSquare      square(4, 0.05);
    const MatrixSystem system(square.M, square.S, square.equation);
    for (const Method &method : all_methods())
      EXPECT_LT(square.error(system,
                             method.settings + Settings{"Time/Step size=0.01", "Time/End=0.2"},
                             square.decay(0.2)),
                method.properties.order > 1 ? 1e-4 : 1e-2)
        << method.label;
  }

  TEST(OwnMatrices, LargeOnesGetMultigrid)
  {
    GrowingSquare      square(150, 0.1);
    const MatrixSystem system(square.M, square.S, square.equation);
    const double       step = 0.5, mass = (1 + step) * (1 + step);

    // Any Krylov method finds an eigenvector at once, so the right-hand side is none.
    Vector rough = system.make_vector(), x = rough, residual = rough;
    for (const auto row : square.rows)
      rough[row] = 1 + row % 7;
    const auto snapshot = system.at(step);
    snapshot->linearize(x)->solver(1, step)->solve(x, rough, 1e-9);
    snapshot->apply_stiffness(residual, x);
    residual.sadd(step, mass, x);
    residual -= rough;
    EXPECT_LT(residual.l2_norm(), 1e-7 * rough.l2_norm());
    EXPECT_EQ(system.solver_work().method(), "multigrid");
    EXPECT_LT(system.solver_work().n_iterations, 40);

    EXPECT_LT(square.error(system, {"Time/Tolerance=1e-5", "Time/End=0.2"}, square.decay(0.2)),
              1e-4);
  }

  TEST(OwnMatrices, TakeLoadsReactionsAndBoundaryValues)
  {
    // These make (2 + t)/2 times the mode exact, with its value prescribed in the first row.
    GrowingSquare square(5, 1);
    const auto    size       = [](const double t) { return 1 + t / 2; };
    square.equation.reaction = [](double, const double u, auto) { return -1e3 * u * u * u; };
    square.equation.load     = [&](const double t, Vector &b) {
      for (const auto row : square.rows)
        b[row] += (2 * (1 + t) * size(t) + (1 + t) * (1 + t) / 2 + square.eigenvalue * size(t)) *
                    square.mode(row) +
                  1e3 * (1 + t) * (1 + t) * std::pow(size(t) * square.mode(row), 3) +
                  (row == 0 ? 99 : 0);
    };
    square.equation.boundary_values = [&](const double t) {
      return std::map<MatrixSystem::Index, double>{{0, size(t) * square.mode(0)}};
    };
    const MatrixSystem system(square.M, square.S, square.equation);
    for (const std::string name : {"radau", "bdf"})
      EXPECT_LT(square.error(system, {"Time/Integrator=" + name, "Time/Tolerance=1e-7"}, size(1)),
                1e-6);
    EXPECT_LT(square.error(system, {"Time/Steady=true", "Time/Tolerance=1e-8"}, 1), 0.1);
  }

  TEST(OwnMatrices, AFalseClaimOfSymmetryIsNamed)
  {
    GrowingSquare square(4, 0.05);
    square.skew = 1e-3;
    EXPECT_THAT(failure_of([&] { MatrixSystem(square.M, square.S, square.equation).at(0); }),
                HasSubstr("S is not symmetric"));
    square.equation.is_symmetric = false;
    EXPECT_LT(square.error(MatrixSystem(square.M, square.S, square.equation), {}, square.decay(1)),
              1e-2);
  }
} // namespace tideline::test
