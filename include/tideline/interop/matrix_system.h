#ifndef tideline_interop_matrix_system_h
#define tideline_interop_matrix_system_h

#include <tideline/algebra/solver_work.h>
#include <tideline/algebra/system.h>
#include <tideline/base/errors.h>

#include <functional>
#include <map>
#include <optional>

namespace tideline
{
  /** A reference to a SparseMatrix of deal.II, or to a TrilinosWrappers::SparseMatrix. */
  class MatrixReference
  {
  public:
    using Index   = dealii::types::global_dof_index;
    using Visitor = std::function<void(Index row, Index column, double value)>;

    /** The rows that a process owns. */
    struct Rows
    {
      dealii::IndexSet owned;
      MPI_Comm         communicator;
    };

    template <typename Matrix, typename = decltype(std::declval<const Matrix &>().m())>
    // NOLINTNEXTLINE(google-explicit-constructor): it stands for the matrix
    MatrixReference(const Matrix &matrix)
      : rows([&matrix] { return rows_of(matrix, 0); })
      , for_each_entry([&matrix](const Visitor &visit) { visit_entries(matrix, visit, 0); })
    {}

    const std::function<Rows()>                rows;
    const std::function<void(const Visitor &)> for_each_entry;

  private:
    template <typename Matrix>
    static auto rows_of(const Matrix &matrix, int /*is_preferred*/)
      -> decltype(matrix.trilinos_matrix(), Rows())
    {
      return {matrix.locally_owned_range_indices(), matrix.get_mpi_communicator()};
    }

    template <typename Matrix>
    static Rows rows_of(const Matrix &matrix, ...)
    {
      return {dealii::complete_index_set(matrix.m()), MPI_COMM_SELF};
    }

    /** The wrapper's iterators take a time for each row that grows with the whole matrix. */
    template <typename Matrix>
    static auto visit_entries(const Matrix &matrix, const Visitor &visit, int /*is_preferred*/)
      -> decltype(matrix.trilinos_matrix(), void())
    {
      const auto &epetra = matrix.trilinos_matrix();
      if (!epetra.Filled())
        throw InputError("a matrix is still being assembled; call its compress()");
      for (int row = 0; row < epetra.NumMyRows(); ++row)
        {
          int     n = 0, *columns = nullptr;
          double *values = nullptr;
          epetra.ExtractMyRowView(row, n, values, columns);
          for (int k = 0; k < n; ++k)
            visit(epetra.GRID64(row), epetra.GCID64(columns[k]), values[k]);
        }
    }

    template <typename Matrix>
    static void visit_entries(const Matrix &matrix, const Visitor &visit, ...)
    {
      for (const auto &entry : matrix)
        visit(entry.row(), entry.column(), entry.value());
    }
  };

  /**
   * The equation d/dt (M(t) u) + S(t) u = b(t) + M(t) f(t, u) with a program's own matrices, for a
   * TimeLoop. It copies them at each time, and brings tideline's solvers, multigrid among them. MPI
   * must be initialized, and each process must own one range of rows.
   */
  class MatrixSystem : public System
  {
  public:
    using Index = MatrixReference::Index;

    /** Each callback may be left out. They are called for times in any order. */
    struct Equation
    {
      /**
       * Fills M and S for a time, without boundary values, and keeps their patterns. Without it
       * they never change.
       */
      std::function<void(double)> assemble = nullptr;

      /** Adds b to a zero vector. It may add to the owned entries only. */
      std::function<void(double, Vector &)> load = nullptr;

      /** Gives f from the time, the value of one unknown, and its index. */
      std::function<double(double, double, Index)> reaction = nullptr;

      /**
       * As VectorTools::interpolate_boundary_values() gives them, for the same unknowns at all
       * times.
       */
      std::function<std::map<Index, double>(double)> boundary_values = nullptr;

      /** S is symmetric and positive semi-definite. The symmetry is checked. */
      bool is_symmetric = true;

      /** That of the mesh tells where a factorization is cheaper than multigrid. */
      unsigned int dimension = 3;

      /** As Time/Start. The multigrid levels are first made for this time. */
      double start = 0;
    };

    /** The matrices must outlive it. Throws an InputError if they do not fit each other. */
    MatrixSystem(const MatrixReference &mass, const MatrixReference &stiffness, Equation equation);

    /** For constant matrices and nothing else. */
    MatrixSystem(const MatrixReference &mass, const MatrixReference &stiffness);

    ~MatrixSystem() override;

    /** A zero vector whose entries are numbered and divided like the rows. */
    Vector make_vector() const;

    /** What the linear solvers have done so far. */
    SolverWork solver_work() const;

    Properties properties() const override;

    std::shared_ptr<const Snapshot> at(double time) const override;

    Capabilities capabilities() const override;

  private:
    struct Implementation;

    const std::unique_ptr<Implementation> implementation;
  };
} // namespace tideline

#endif
