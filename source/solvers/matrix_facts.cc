#include "solvers/matrix_facts.h"

#include "base/collective.h"
#include "base/parallel.h"

#include <array>
#include <cmath>

namespace tideline
{
  void Diagonal::reinit(const ShiftedMatrix &matrix,
                        const unsigned int   species,
                        const SparseMatrix  &M)
  {
    const SlicedPattern &pattern = matrix.layout.pattern(species);
    const std::size_t    n       = pattern.n_rows();
    inverse.resize(n);
    double *const                      d       = inverse.data();
    const ShiftedMatrix::RoundedBlock &block   = matrix.in_single(species, species);
    const double                      *entries = block.diagonal.data();

    // Reactions can make an entry negative. Without mass and diffusion, a row can be empty.
    auto range = kernels::extremes(n, entries);
    if (range.first <= 0)
      {
        const double size = std::max(-range.first, range.second);
        std::transform(entries, entries + n, d, [&](const double entry) {
          return entry != 0 ? std::abs(entry) : size > 0 ? size : 1;
        });
        entries = d;
        range   = kernels::extremes(n, d);
      }
    in_ranges(n, [=](const std::size_t first, const std::size_t end) {
      std::transform(
        entries + first, entries + end, d + first, [](const double entry) { return 1 / entry; });
    });

    thread_local LargeArray<double> masses;
    masses.resize(n);
    const bool has_mass = matrix.find(species, species)->A == M.data();
    if (!has_mass)
      M.copy_diagonal(masses.data());
    kernels::scale(
      n, 1, (has_mass ? block.first_diagonal : masses).data(), d, false, masses.data());
    const auto [least_mass, most_mass] = kernels::extremes(n, masses.data());

    std::array<double, 4> maxima = {range.second, -range.first, -least_mass, most_mass};
    reduce(maxima.data(), maxima.size(), pattern.communicator(), MPI_MAX);
    largest       = maxima[0];
    smallest      = -maxima[1];
    max_over_mass = 1 / std::abs(maxima[2]);
    min_over_mass = 1 / maxima[3];

    for (const unsigned int row : matrix.layout.fixed_rows[species])
      inverse[row] = 0;
  }

  double ratio_of_diagonals(const SparseMatrix  &A,
                            const SparseMatrix  &B,
                            const SlicedPattern &pattern)
  {
    std::array<double, 2> sums = {};
    for (unsigned int row = 0, n = pattern.n_rows(); row < n; ++row)
      sums = {sums[0] + std::abs(A[pattern.diagonal_slot(row)]),
              sums[1] + std::abs(B[pattern.diagonal_slot(row)])};
    reduce(sums.data(), sums.size(), pattern.communicator());
    return sums[0] / sums[1];
  }

  MatrixFacts::Species examine_block(const ShiftedMatrix &matrix,
                                     const unsigned int   species,
                                     const Diagonal      &diagonal,
                                     const double         alpha,
                                     const SparseMatrix  &M,
                                     const bool           has_advection)
  {
    const SlicedPattern     &pattern = matrix.layout.pattern(species);
    const kernels::MatrixSum block   = *matrix.find(species, species);
    std::array<double, 6> sums = {0, 0, 0, 0, double(matrix.layout.fixed_rows[species].size()), 0};

    // Each sampled row misses the cache, and a few hundred are enough for a mean.
    const unsigned int stride = SlicedPattern::sampling_stride * (1 + pattern.n_rows() / 10000);
    for (unsigned int row = 0; row < pattern.n_rows(); row += stride)
      {
        sums[0] += std::abs(block[pattern.diagonal_slot(row)]);
        sums[1] += alpha * M[pattern.diagonal_slot(row)];
        pattern.for_each_entry_of(row, [&](const unsigned int column, const std::size_t slot) {
          sums[2] += block[slot];
          if (has_advection && column != row && column < pattern.n_rows())
            sums[3] += std::abs(block[slot] - block[pattern.slot(column, row)]);
        });
      }

    const ShiftedMatrix::RoundedBlock &rows = matrix.in_single(species, species);
    if (alpha > 0 && kernels::extremes(pattern.n_rows(), rows.sums.data()).first < 0)
      for (unsigned int row = 0, n = pattern.n_rows(); row < n; ++row)
        sums[5] += rows.sums[row] < -1e-10 * std::abs(rows.diagonal[row]) ? 1 : 0;
    reduce(sums.data(), sums.size(), pattern.communicator());

    const auto [diagonal_sum, mass, row_sum, skew, n_fixed_rows, n_negative] = sums;
    return {diagonal.max_over_mass / alpha,
            diagonal.largest / diagonal.smallest,
            std::min(pattern.partitioner->size() / 10., diagonal_sum / std::max(mass, row_sum)),
            skew > 0 ? skew / diagonal_sum : 0,
            skew > 0 ? skew / mass : 0,
            n_fixed_rows > 0,
            n_negative > 0};
  }
} // namespace tideline
