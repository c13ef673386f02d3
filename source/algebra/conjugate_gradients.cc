#include "algebra/conjugate_gradients.h"

#include <deal.II/base/mpi.h>

#include <cmath>

namespace tideline
{
  void ConjugateGradients::reinit(const BlockMatrix &new_matrix)
  {
    matrix                    = &new_matrix;
    const BlockLayout &layout = matrix->layout;
    const std::size_t  n      = layout.pattern.n_rows();
    inverse_diagonal.resize_fast(n * layout.n_species());
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        const SparseMatrix &block = *matrix->find(s, s);
        for (unsigned int row = 0; row < n; ++row)
          inverse_diagonal[s * n + row] = 1 / block[layout.pattern.diagonal_slot(row)];
        for (const unsigned int row : layout.fixed_rows[s])
          inverse_diagonal[s * n + row] = 0;
      }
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
    const std::size_t    n       = pattern.n_rows();
    const double *const  d       = inverse_diagonal.data() + species * n;
    const auto           sum     = [&](const double part) {
      return dealii::Utilities::MPI::sum(part, pattern.communicator());
    };

    thread_local dealii::AlignedVector<double> r;
    thread_local dealii::AlignedVector<double> p;
    thread_local dealii::AlignedVector<double> q;
    r.resize_fast(n);
    q.resize_fast(n);
    p.resize_fast(pattern.n_columns());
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
        const double alpha = square / sum(A.vmult_ghosted(q.data(), p.data()));
        if (!(alpha > 0))
          return false;
        const double previous =
          std::exchange(square, sum(kernels::update_residual(n, alpha, q.data(), d, r.data())));
        kernels::update_direction(n, alpha, square / previous, d, r.data(), p.data(), x);
      }
    return std::isfinite(square) && square >= 0 && square <= target;
  }
} // namespace tideline
