#include "algebra/coarse_levels.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

namespace tideline
{
  struct CoarseLevels::Hierarchy
  {
    Epetra_Map                                         rows;
    std::optional<Epetra_CrsMatrix>                    matrix = {};
    std::optional<ML_Epetra::MultiLevelPreconditioner> levels = {};
  };

  CoarseLevels::CoarseLevels(const BlockMatrix &matrix,
                             const unsigned int species,
                             const Cycle        cycle)
  {
    const SlicedPattern &pattern = matrix.layout.pattern;
    const SparseMatrix  &block   = *matrix.find(species, species);
    const int            n       = static_cast<int>(pattern.n_rows());
    hierarchy.reset(new Hierarchy{Epetra_Map(-1, n, 0, Epetra_MpiComm(pattern.communicator()))});

    std::vector<double> is_fixed(pattern.n_columns(), 0);
    for (const unsigned int row : matrix.layout.fixed_rows[species])
      is_fixed[row] = 1;
    pattern.update_ghosts(is_fixed.data());

    std::vector<int> lengths(n + 1, 1);
    pattern.for_each_entry([&](const unsigned int row, unsigned int, const std::size_t slot) {
      lengths[row] += block[slot] != 0 ? 1 : 0;
    });
    Epetra_CrsMatrix   &A = hierarchy->matrix.emplace(Copy, hierarchy->rows, lengths.data(), true);
    std::vector<int>    columns;
    std::vector<double> values;
    for (int row = 0; row < n; ++row)
      {
        columns = {static_cast<int>(pattern.partitioner->local_to_global(row))};
        values  = {is_fixed[row] != 0 ? 1 : block[pattern.diagonal_slot(row)]};
        pattern.for_each_entry_of(row, [&](const unsigned int column, const std::size_t slot) {
          if (static_cast<int>(column) != row && is_fixed[row] + is_fixed[column] == 0 &&
              block[slot] != 0)
            {
              columns.push_back(static_cast<int>(pattern.partitioner->local_to_global(column)));
              values.push_back(block[slot]);
            }
        });
        A.InsertGlobalValues(
          columns[0], static_cast<int>(columns.size()), values.data(), columns.data());
      }
    A.FillComplete();

    Teuchos::ParameterList settings;
    ML_Epetra::SetDefaults("SA", settings);
    settings.set("ML output", 0);
    settings.set("prec type", cycle == Cycle::v ? "MGV" : "MGW");
    settings.set("max levels", 20);
    settings.set("coarse: max size", 300);
    settings.set("aggregation: type", "Uncoupled");
    settings.set("aggregation: threshold", 0.02);
    // The other estimates draw random numbers, and runs must repeat exactly.
    settings.set("eigen-analysis: type", "Anorm");
    settings.set("smoother: type", "symmetric Gauss-Seidel");
    settings.set("smoother: sweeps", 1);
    settings.set("smoother: type (level 0)", "do-nothing");
    hierarchy->levels.emplace(A, settings);
  }

  CoarseLevels::~CoarseLevels() = default;

  void CoarseLevels::solve(double *x, const double *rhs) const
  {
    Epetra_Vector result(View, hierarchy->rows, x);
    hierarchy->levels->ApplyInverse(Epetra_Vector(View, hierarchy->rows, const_cast<double *>(rhs)),
                                    result);
  }
} // namespace tideline
