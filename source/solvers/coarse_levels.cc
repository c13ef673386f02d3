#include "solvers/coarse_levels.h"

#include "base/collective.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <ml_MultiLevelPreconditioner.h>

namespace tideline
{
  namespace
  {
    constexpr int wanted_coarsest = 50;
    constexpr int max_coarsest    = 400;

    /** Rows whose absolute off-diagonal sum exceeds this multiple of the diagonal are damped. */
    constexpr float max_dominance = 1.3;

    /** Copies a block for ML. Fixed and empty rows are decoupled, so that ML leaves them out. */
    Epetra_CrsMatrix to_epetra(const BlockMatrix &matrix,
                               const unsigned int species,
                               const double       scale)
    {
      const SlicedPattern &pattern = matrix.layout.pattern(species);
      const SparseMatrix  &block   = *matrix.find(species, species);
      const int            n       = static_cast<int>(pattern.n_rows());

      std::vector<double> is_fixed(pattern.n_columns(), 0);
      for (const unsigned int row : matrix.layout.fixed_rows[species])
        is_fixed[row] = 1;
      for (int row = 0; row < n; ++row)
        is_fixed[row] += block[pattern.diagonal_slot(row)] == 0 ? 1 : 0;
      pattern.update_ghosts(is_fixed.data());

      std::vector<int> lengths(n + 1, 1);
      pattern.for_each_entry([&](const unsigned int row, unsigned int, const std::size_t slot) {
        lengths[row] += block[slot] != 0 ? 1 : 0;
      });
      Epetra_CrsMatrix A(
        Copy, Epetra_Map(-1, n, 0, Epetra_MpiComm(pattern.communicator())), lengths.data(), true);
      std::vector<int>    columns;
      std::vector<double> values;
      for (int row = 0; row < n; ++row)
        {
          columns = {static_cast<int>(pattern.partitioner->local_to_global(row))};
          values  = {is_fixed[row] != 0 ? 1 : block[pattern.diagonal_slot(row)] / scale};
          pattern.for_each_entry_of(row, [&](const unsigned int column, const std::size_t slot) {
            if (static_cast<int>(column) != row && is_fixed[row] + is_fixed[column] == 0 &&
                block[slot] != 0)
              {
                columns.push_back(static_cast<int>(pattern.partitioner->local_to_global(column)));
                values.push_back(block[slot] / scale);
              }
          });
          A.InsertGlobalValues(
            columns[0], static_cast<int>(columns.size()), values.data(), columns.data());
        }
      A.FillComplete();
      return A;
    }

    Teuchos::ParameterList coarsening_only(const Epetra_CrsMatrix &A)
    {
      Teuchos::ParameterList settings;
      ML_Epetra::SetDefaults("SA", settings);
      settings.set("ML output", 0);
      settings.set("max levels", 20);
      settings.set("coarse: max size", wanted_coarsest);
      settings.set("aggregation: type", "Uncoupled");
      settings.set("aggregation: threshold", 0.3 / A.GlobalMaxNumEntries());
      // By default ML normalizes each aggregate's basis function, and the coarser levels then miss
      // the constant. Where diffusion is fast, that is the one mode that matters.
      settings.set("aggregation: do qr", false);
      // ML's other estimates of the spectral radius draw random numbers, and runs must repeat
      // exactly. The matrix norm overestimates it, so the damping factor is above the usual 4/3.
      settings.set("aggregation: damping factor", 1.7);
      settings.set("eigen-analysis: type", "Anorm");
      settings.set("smoother: type", "do-nothing");
      settings.set("coarse: type", "do-nothing");
      return settings;
    }

    /** Calls visit(row, column, value) row by row, and returns the columns' partitioner. */
    template <typename Visitor>
    auto read_entries(ML_Operator &given, MPI_Comm communicator, const Visitor &visit)
    {
      // Each process's columns follow those of the one before.
      std::vector<double>    numbers(given.invec_leng +
                                  ML_CommInfoOP_Compute_TotalRcvLength(given.getrow->pre_comm) + 1);
      const std::vector<int> counts =
        dealii::Utilities::MPI::all_gather(communicator, given.invec_leng);
      const int first = std::accumulate(
        counts.begin(), counts.begin() + dealii::Utilities::MPI::this_mpi_process(communicator), 0);
      std::iota(numbers.begin(), numbers.begin() + given.invec_leng, first);
      if (given.getrow->pre_comm != nullptr)
        ML_exchange_bdry(numbers.data(),
                         given.getrow->pre_comm,
                         given.invec_leng,
                         given.comm,
                         ML_OVERWRITE,
                         nullptr);
      numbers.pop_back();

      dealii::IndexSet owned(std::accumulate(counts.begin(), counts.end(), 0)),
        ghosts(owned.size());
      owned.add_range(first, first + given.invec_leng);
      for (std::size_t i = given.invec_leng; i < numbers.size(); ++i)
        ghosts.add_index(static_cast<unsigned int>(numbers[i]));
      auto partitioner =
        std::make_shared<const CoarseLevels::Partitioner>(owned, ghosts, communicator);

      std::vector<int>    columns(64);
      std::vector<double> values(64);
      for (int row = 0, length = 0; row < given.outvec_leng; ++row)
        {
          while (ML_Operator_Getrow(
                   &given, 1, &row, int(values.size()), columns.data(), values.data(), &length) ==
                 0)
            {
              columns.resize(2 * columns.size());
              values.resize(columns.size());
            }
          for (int k = 0; k < length; ++k)
            if (values[k] != 0)
              visit(row,
                    partitioner->global_to_local(static_cast<unsigned int>(numbers[columns[k]])),
                    values[k]);
        }
      return partitioner;
    }

    using Entry = std::tuple<unsigned int, unsigned int, double>;

    CoarseLevels::Transfer::Matrix to_slices(const std::vector<Entry> &entries,
                                             const std::size_t         n_rows,
                                             const std::size_t         n_columns)
    {
      std::vector<std::vector<unsigned int>> rows(n_rows);
      for (const auto &[row, column, value] : entries)
        rows[row].push_back(column);
      CoarseLevels::Transfer::Matrix matrix{
        std::make_unique<SlicedPattern>(std::move(rows),
                                        std::make_shared<CoarseLevels::Partitioner>(n_rows),
                                        std::make_shared<CoarseLevels::Partitioner>(n_columns)),
        {}};
      std::vector<double> values(matrix.pattern->n_slots(), 0);
      for (const auto &[row, column, value] : entries)
        values[matrix.pattern->slot(row, column)] += value;
      for (const double value : values)
        matrix.values.push_back(value);
      return matrix;
    }

    CoarseLevels::Transfer read_transfer(ML_Operator &given, MPI_Comm communicator)
    {
      CoarseLevels::Transfer transfer;
      std::vector<Entry>     entries;
      transfer.row_sums.resize(given.outvec_leng, 0);
      transfer.partitioner = read_entries(
        given, communicator, [&](const int row, const unsigned int column, const double value) {
          entries.emplace_back(row, column, value);
          transfer.row_sums[row] += float(value);
        });
      const std::size_t n_coarse =
        transfer.partitioner->locally_owned_size() + transfer.partitioner->n_ghost_indices();
      transfer.prolongation = to_slices(entries, given.outvec_leng, n_coarse);
      for (auto &[row, column, value] : entries)
        std::swap(row, column);
      transfer.restriction = to_slices(entries, n_coarse, given.outvec_leng);
      return transfer;
    }

    void read_matrix(CoarseLevels::Level &level, ML_Operator &given, MPI_Comm communicator)
    {
      const unsigned int                                        n = given.outvec_leng;
      std::vector<std::vector<std::pair<unsigned int, double>>> halves(2 * n);
      std::vector<float>                                        sizes(n, 0);
      std::vector<double>                                       diagonal(n, 0);
      level.damping.assign(n, 0);
      level.partitioner =
        read_entries(given,
                     communicator,
                     [&](const unsigned int row, const unsigned int column, const double value) {
                       if (column == row)
                         diagonal[row] = value;
                       else
                         halves[2 * row + (column > row ? 1 : 0)].emplace_back(column, value);
                       sizes[row] += column == row ? 0 : float(std::abs(value));
                       level.damping[row] += column < n ? 0 : float(std::abs(value) / 2);
                     });
      // Advection dominates more on each coarser level, until undamped Gauss-Seidel diverges.
      for (unsigned int row = 0; row < n; ++row)
        {
          level.damping[row] += std::max(0.F, sizes[row] / max_dominance - float(diagonal[row]));
          level.diagonal.push_back(diagonal[row]);
        }
      for (const auto &half : halves)
        {
          for (const auto &[column, value] : half)
            {
              level.columns.push_back(column);
              level.values.push_back(value);
            }
          level.starts.push_back(level.columns.size());
        }
    }

    /** The coarsest matrix in double precision: only a small mass may keep it nonsingular. */
    std::vector<double> read_dense(ML_Operator &given, const CoarseLevels::Partitioner &partitioner)
    {
      const std::size_t   n = partitioner.size();
      std::vector<double> dense(n * n, 0);
      read_entries(
        given,
        partitioner.get_mpi_communicator(),
        [&](const int row, const unsigned int column, const double value) {
          dense[partitioner.local_to_global(row) * n + partitioner.local_to_global(column)] = value;
        });
      reduce(dense.data(), dense.size(), partitioner.get_mpi_communicator());
      return dense;
    }
  } // namespace

  CoarseLevels::CoarseLevels(const BlockMatrix &matrix, const unsigned int species)
  {
    const SlicedPattern &pattern      = matrix.layout.pattern(species);
    const SparseMatrix  &block        = *matrix.find(species, species);
    MPI_Comm             communicator = pattern.communicator();

    std::vector<double> sums(pattern.n_rows());
    block.sum_rows(sums.data());
    std::array<double, 2> totals = {};
    for (unsigned int row = 0; row < sums.size(); ++row)
      totals = {totals[0] + std::abs(block[pattern.diagonal_slot(row)]),
                totals[1] + block[pattern.diagonal_slot(row)] - sums[row]};
    reduce(totals.data(), totals.size(), communicator);
    if (totals[1] == 0)
      return;
    const double scale = totals[0] / pattern.partitioner->size();
    coupling           = totals[1] / scale;
    for (const double sum : sums)
      row_sums.push_back(sum / scale);

    const Epetra_CrsMatrix                    A = to_epetra(matrix, species, scale);
    const ML_Epetra::MultiLevelPreconditioner found(A, coarsening_only(A));
    const ML                                 &ml = *found.GetML();
    for (int i = 1; i < ml.ML_num_actual_levels; ++i)
      {
        levels.emplace_back().transfer = read_transfer(ml.Pmat[i], communicator);
        read_matrix(levels.back(), ml.Amat[i], communicator);
      }
    if (!levels.empty() && levels.back().partitioner->size() <= max_coarsest)
      coarsest = read_dense(ml.Amat[levels.size()], *levels.back().partitioner);
  }

  template <typename Number>
  void CoarseLevels::Transfer::prolong(Number *fine, const double factor, Number *coarse) const
  {
    update_ghosts(*partitioner, coarse);
    kernels::Sparse<Number>::loops().multiply_add(
      prolongation.pattern->slices(), prolongation.values.in<Number>(), coarse, factor, fine);
  }

  template <typename Number>
  void CoarseLevels::Transfer::restrict(Number *coarse, const Number *fine) const
  {
    std::fill_n(coarse, restriction.pattern->n_rows(), 0);
    kernels::Sparse<Number>::loops().multiply_add(
      restriction.pattern->slices(), restriction.values.in<Number>(), fine, 1, coarse);
    add_ghosts(*partitioner, coarse);
  }

  template void CoarseLevels::Transfer::prolong(float *, double, float *) const;
  template void CoarseLevels::Transfer::prolong(double *, double, double *) const;
  template void CoarseLevels::Transfer::restrict(float *, const float *) const;
  template void CoarseLevels::Transfer::restrict(double *, const double *) const;
} // namespace tideline
