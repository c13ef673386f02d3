#include "algebra/conjugate_gradients.h"

#include "base/collective.h"

#include <array>
#include <cmath>
#include <limits>

namespace tideline
{
  void ConjugateGradients::reinit(const BlockMatrix  &new_matrix,
                                  const double        alpha,
                                  const SparseMatrix &mass)
  {
    matrix                    = &new_matrix;
    const BlockLayout &layout = matrix->layout;
    const std::size_t  n      = layout.pattern.n_rows();
    inverse_diagonal.resize(n * layout.n_species());
    rounded.resize(layout.n_species());
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        const SparseMatrix   &block   = *matrix->find(s, s);
        std::array<double, 2> largest = {}; // of the diagonal, and of its ratio to the mass
        for (unsigned int row = 0; row < n; ++row)
          {
            const std::size_t slot        = layout.pattern.diagonal_slot(row);
            inverse_diagonal[s * n + row] = 1 / block[slot];
            largest                       = {std::max(largest[0], block[slot]),
                                             std::max(largest[1], block[slot] / (alpha * mass[slot]))};
          }
        for (const unsigned int row : layout.fixed_rows[s])
          inverse_diagonal[s * n + row] = 0;

        // All processes must round alike, or the matrix would not be symmetric.
        reduce(largest.data(), largest.size(), layout.pattern.communicator(), MPI_MAX);
        rounded[s].is_ready = false;
        rounded[s].scale    = largest[0];
        rounded[s].error    = 4 * std::numeric_limits<float>::epsilon() * largest[1];
      }
  }

  const ConjugateGradients::Rounded *ConjugateGradients::rounded_block(const unsigned int species,
                                                                       const double reduction) const
  {
    Rounded &copy = rounded[species];
    if (copy.error > reduction)
      return nullptr;
    if (!std::exchange(copy.is_ready, true))
      {
        copy.values.resize(matrix->layout.pattern.n_slots());
        kernels::round(copy.values.size(),
                       1 / copy.scale,
                       matrix->find(species, species)->data(),
                       copy.values.data());
      }
    return &copy;
  }

  bool ConjugateGradients::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    const BlockLayout &layout = matrix->layout;
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      if (!solve_species(s, layout.part(x, s), layout.part(rhs, s), reduction))
        return false;
    return true;
  }

  bool ConjugateGradients::solve_species(const unsigned int species,
                                         double            *x,
                                         const double      *rhs,
                                         const double       reduction) const
  {
    const SlicedPattern &pattern = matrix->layout.pattern;
    const SparseMatrix  &A       = *matrix->find(species, species);
    const Rounded *const copy    = rounded_block(species, reduction);
    const double         scale   = copy != nullptr ? copy->scale : 1;
    const std::size_t    n       = pattern.n_rows();
    const double *const  d       = inverse_diagonal.data() + species * n;
    const auto           sum     = [&](const double part) {
      return sum_over_processes(part, pattern.communicator());
    };

    thread_local LargeArray<double> r;
    thread_local LargeArray<double> p;
    thread_local LargeArray<double> q;
    r.resize(n);
    q.resize(n);
    p.resize(pattern.n_columns());
    std::copy_n(rhs, n, r.data());
    std::fill_n(x, n, 0);
    for (std::size_t i = 0; i < n; ++i)
      p[i] = d[i] * r[i];

    double            square         = sum(kernels::dot(n, p.data(), r.data()));
    const double      target         = std::max(reduction * reduction * square, 1e-290);
    const std::size_t max_iterations = 1000 + 2 * std::size_t(pattern.partitioner->size());
    for (std::size_t iteration = 0;
         square > target && std::isfinite(square) && iteration < max_iterations;
         ++iteration)
      {
        pattern.update_ghosts(p.data());
        const double energy =
          copy != nullptr ?
            kernels::multiply(pattern.slices(), copy->values.data(), p.data(), q.data()) :
            A.vmult_ghosted(q.data(), p.data());
        const double alpha = square / (scale * sum(energy));
        if (!(alpha > 0))
          return false;
        const double previous = std::exchange(
          square, sum(kernels::update_residual(n, scale * alpha, q.data(), d, r.data())));
        kernels::update_direction(n, alpha, square / previous, d, r.data(), p.data(), x);
      }
    return std::isfinite(square) && square >= 0 && square <= target;
  }
} // namespace tideline
