#include "solvers/multigrid.h"

#include "base/collective.h"
#include "base/parallel.h"

#include <Eigen/LU>

namespace tideline
{
  namespace
  {
    /** The smoother's weights: the inverse roots of the Chebyshev polynomial on [1/8, 1]. */
    constexpr std::array<double, 2> weights = {1.1469, 3.9504};

    template <typename Number>
    Number inverse_or_zero(const double value)
    {
      return std::abs(value) > 1e8 * std::numeric_limits<Number>::min() ? Number(1 / value) : 0;
    }

    /** The product of `x` with the entries from starts[first] to starts[last]. */
    template <typename Number>
    Number row_product(const CoarseLevels::Level &level,
                       const std::size_t          first,
                       const std::size_t          last,
                       const Number              *x)
    {
      const auto *const values = level.values.in<Number>();
      Number            sum    = 0;
      for (std::size_t k = level.starts[first]; k < level.starts[last]; ++k)
        sum += values[k] * x[level.columns[k]];
      return sum;
    }
  } // namespace

  template <typename Number>
  struct MultigridCycle<Number>::Level
  {
    std::vector<Number> masses, inverse_diagonal;

    /** These vectors have room for the ghost entries of the matrix or of the transfer. */
    std::vector<Number> x, rhs, residual, first_x;
  };

  template <typename Number>
  struct MultigridCycle<Number>::Factors
  {
    Eigen::PartialPivLU<Eigen::MatrixXd> lu;
  };

  template <typename Number>
  MultigridCycle<Number>::MultigridCycle()
    : factors(std::make_unique<Factors>())
  {}

  template <typename Number>
  MultigridCycle<Number>::MultigridCycle(MultigridCycle &&) noexcept = default;

  template <typename Number>
  MultigridCycle<Number>::~MultigridCycle() = default;

  template <typename Number>
  void MultigridCycle<Number>::reinit(const ShiftedMatrix                &matrix,
                                      const unsigned int                  species,
                                      std::shared_ptr<const CoarseLevels> new_levels,
                                      const Cycle                         new_cycle)
  {
    pattern                                  = &matrix.layout.pattern(species);
    coarse                                   = std::move(new_levels);
    cycle                                    = new_cycle;
    const ShiftedMatrix::RoundedBlock &block = matrix.in_single(species, species);
    const std::size_t                  n     = pattern->n_rows();
    if constexpr (std::is_same_v<Number, float>)
      values = block.values.data();
    else
      values = matrix.in_double().find(species, species)->data();
    scale = std::is_same_v<Number, float> ? block.scale : 1;

    // l1-Jacobi: dividing by absolute row sums bounds the spectral radius by 1 without an estimate.
    inverse_diagonal.resize(n);
    in_ranges(n, [&, factor = 1 / scale](const std::size_t first, const std::size_t end) {
      for (std::size_t row = first; row < end; ++row)
        inverse_diagonal[row] =
          inverse_or_zero<Number>(std::copysign(block.sizes[row], block.diagonal[row]) * factor);
    });
    for (const unsigned int row : matrix.layout.fixed_rows[species])
      inverse_diagonal[row] = 0;

    // Where a consistent mass outweighs diffusion, the off-diagonal sum changes sign. The coarse
    // levels then do not fit the block, and smoothing alone is enough.
    const double coupling = sum_over_processes(kernels::sum(n, block.diagonal.data()) -
                                                 kernels::sum(n, block.sums.data()),
                                               pattern->communicator());
    coarse_scale          = coarse->levels.empty() ? 0 : coupling / coarse->coupling;
    levels.resize(coarse_scale > 0 ? coarse->levels.size() : 0);
    if (levels.empty())
      return;
    thread_local LargeArray<Number> storage;
    storage.resize(n);
    in_ranges(n,
              [&, masses = storage.data(), factor = 1 / coarse_scale](const std::size_t first,
                                                                      const std::size_t end) {
                for (std::size_t row = first; row < end; ++row)
                  masses[row] = Number(block.sums[row] * factor - coarse->row_sums[row]) *
                                coarse->levels[0].transfer.row_sums[row];
              });
    add_masses(storage.data());
  }

  template <typename Number>
  void MultigridCycle<Number>::add_masses(const Number *fine_masses)
  {
    for (std::size_t i = 0; i < levels.size(); ++i)
      {
        const CoarseLevels::Level &given = coarse->levels[i];
        Level                     &level = levels[i];
        const std::size_t          n     = given.n_rows();
        for (std::vector<Number> *vector : {&level.masses, &level.x, &level.rhs, &level.residual})
          vector->resize(n + std::max(given.partitioner->n_ghost_indices(),
                                      given.transfer.partitioner->n_ghost_indices()));
        level.inverse_diagonal.resize(n);

        given.transfer.restrict(level.masses.data(),
                                i == 0 ? fine_masses : levels[i - 1].residual.data());
        for (std::size_t row = 0; row < n; ++row)
          {
            level.masses[row]           = std::max(level.masses[row], Number(0));
            level.inverse_diagonal[row] = inverse_or_zero<Number>(
              given.diagonal.in<Number>()[row] + given.damping[row] + level.masses[row]);
            if (i + 1 < levels.size())
              level.residual[row] =
                level.masses[row] * coarse->levels[i + 1].transfer.row_sums[row];
          }
      }
    if (coarse->coarsest.empty())
      return;

    const CoarseLevels::Partitioner &last   = *coarse->levels.back().partitioner;
    const Eigen::Index               size   = last.size();
    Eigen::VectorXd                  masses = Eigen::VectorXd::Zero(size);
    std::copy_n(levels.back().masses.data(),
                last.locally_owned_size(),
                masses.data() + last.local_range().first);
    reduce(masses.data(), size, pattern->communicator());
    Eigen::MatrixXd dense =
      Eigen::Map<const Eigen::MatrixXd>(coarse->coarsest.data(), size, size).transpose();
    dense.diagonal() += masses;
    factors->lu.compute(dense);
  }

  template <typename Number>
  void MultigridCycle<Number>::apply_scaled(Number *x, const Number *rhs) const
  {
    const auto                     &loops = kernels::Sparse<Number>::loops();
    const Number *const             d     = inverse_diagonal.data();
    thread_local LargeArray<Number> storage;
    storage.resize(pattern->n_columns());
    Number *const other = storage.data();
    const auto relax = [&](Number *dst, Number *src, const double weight, const Number *diagonal) {
      pattern->update_ghosts(src);
      loops.relax(pattern->slices(), values, src, rhs, weight, diagonal, dst);
    };

    loops.scale(pattern->n_rows(), weights[0], d, rhs, other);
    relax(x, other, weights[1], d);
    if (!levels.empty())
      {
        const CoarseLevels::Transfer &transfer = coarse->levels[0].transfer;
        relax(other, x, 1, nullptr);
        transfer.restrict(levels[0].rhs.data(), other);
        correct(0);
        transfer.prolong(x, scale / coarse_scale, levels[0].x.data());
      }
    relax(other, x, weights[0], d);
    relax(x, other, weights[1], d);
  }

  template <typename Number>
  void MultigridCycle<Number>::apply(double *x, const double *rhs) const
  {
    const std::size_t n = pattern->n_rows();
    const double      size =
      std::sqrt(sum_over_processes(kernels::dot(n, rhs, rhs), pattern->communicator()));
    const kernels::FlushToZero      flush;
    thread_local LargeArray<Number> given, result;
    given.resize(n);
    result.resize(pattern->n_columns());
    kernels::Sparse<Number>::loops().from_double(n, size > 0 ? 1 / size : 0, rhs, given.data());
    apply_scaled(result.data(), given.data());
    kernels::Sparse<Number>::loops().to_double(n, size / scale, result.data(), x);
  }

  template <typename Number>
  void MultigridCycle<Number>::visit(const std::size_t index) const
  {
    const CoarseLevels::Level &A     = coarse->levels[index];
    Level                     &level = levels[index];
    const std::size_t          n     = A.n_rows();
    Number *const              x     = level.x.data();

    // Forward Gauss-Seidel from zero. Only the upper triangle and the damping leave a residual.
    for (std::size_t i = 0; i < n; ++i)
      x[i] = level.inverse_diagonal[i] * (level.rhs[i] - row_product(A, 2 * i, 2 * i + 1, x));
    update_ghosts(*A.partitioner, x);
    if (index + 1 < levels.size())
      {
        for (std::size_t i = 0; i < n; ++i)
          level.residual[i] = A.damping[i] * x[i] - row_product(A, 2 * i + 1, 2 * i + 2, x);
        const CoarseLevels::Transfer &transfer = coarse->levels[index + 1].transfer;
        transfer.restrict(levels[index + 1].rhs.data(), level.residual.data());
        correct(index + 1);
        transfer.prolong(x, 1, levels[index + 1].x.data());
        update_ghosts(*A.partitioner, x);
      }
    for (std::size_t i = n; i-- > 0;)
      x[i] = level.inverse_diagonal[i] *
             (level.rhs[i] + A.damping[i] * x[i] - row_product(A, 2 * i, 2 * i + 2, x));
  }

  template <typename Number>
  void MultigridCycle<Number>::correct(const std::size_t index) const
  {
    if (index + 1 == levels.size() && !coarse->coarsest.empty())
      return solve_coarsest();
    visit(index);
    if (cycle == Cycle::v)
      return;

    const CoarseLevels::Level &A     = coarse->levels[index];
    Level                     &level = levels[index];
    update_ghosts(*A.partitioner, level.x.data());
    for (std::size_t i = 0; i < A.n_rows(); ++i)
      level.rhs[i] -= (A.diagonal.in<Number>()[i] + level.masses[i]) * level.x[i] +
                      row_product(A, 2 * i, 2 * i + 2, level.x.data());
    level.first_x = level.x;
    visit(index);
    std::transform(
      level.x.begin(), level.x.end(), level.first_x.begin(), level.x.begin(), std::plus<>());
  }

  template <typename Number>
  void MultigridCycle<Number>::solve_coarsest() const
  {
    const CoarseLevels::Partitioner &last = *coarse->levels.back().partitioner;
    const auto [first, end]               = last.local_range();
    Eigen::VectorXd rhs                   = Eigen::VectorXd::Zero(last.size());
    std::copy_n(levels.back().rhs.data(), end - first, rhs.data() + first);
    reduce(rhs.data(), rhs.size(), pattern->communicator());
    const Eigen::VectorXd x = factors->lu.solve(rhs);
    std::copy(x.data() + first, x.data() + end, levels.back().x.data());
  }

  template class MultigridCycle<float>;
  template class MultigridCycle<double>;

  void Multigrid::reinit(const ShiftedMatrix                       &matrix,
                         const unsigned int                         species,
                         const std::shared_ptr<const CoarseLevels> &levels,
                         const Cycle                                cycle,
                         const bool                                 needs_double)
  {
    has_levels = !levels->levels.empty();
    if (needs_double && in_single_precision() != nullptr)
      chosen.emplace<1>();
    else if (!needs_double && in_single_precision() == nullptr)
      chosen.emplace<0>();
    std::visit([&](auto &multigrid) { multigrid.reinit(matrix, species, levels, cycle); }, chosen);
  }

  void Multigrid::apply(double *x, const double *rhs) const
  {
    std::visit([&](const auto &multigrid) { multigrid.apply(x, rhs); }, chosen);
  }
} // namespace tideline
