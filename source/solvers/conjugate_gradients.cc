#include "solvers/conjugate_gradients.h"

#include "base/collective.h"

#include <cmath>

namespace tideline
{
  void ConjugateGradients::reinit(const ShiftedMatrix &new_matrix,
                                  const unsigned int   new_species,
                                  const Diagonal      &new_diagonal,
                                  const double         new_single_error)
  {
    matrix       = &new_matrix;
    species      = new_species;
    pattern      = &matrix->layout.pattern(species);
    diagonal     = &new_diagonal;
    single_error = new_single_error;
    is_rounded   = false;
  }

  IterationResult ConjugateGradients::solve(double                 *x,
                                            const double           *rhs,
                                            const IterationControl &control,
                                            const Multigrid        *multigrid) const
  {
    if (!(single_error <= control.reduction))
      return iterate<double>(
        {matrix->in_double().find(species, species)->data(), diagonal->inverse.data(), 1},
        x,
        rhs,
        control,
        multigrid);

    const kernels::FlushToZero flush;
    if (multigrid != nullptr)
      {
        const MultigridCycle<float> &cycle = *multigrid->in_single_precision();
        return iterate<float>(
          {cycle.values, cycle.inverse_diagonal.data(), cycle.scale}, x, rhs, control, multigrid);
      }
    const ShiftedMatrix::RoundedBlock &block = matrix->in_single(species, species);
    if (!std::exchange(is_rounded, true))
      {
        rounded_diagonal.resize(pattern->n_rows());
        kernels::Sparse<float>::loops().from_double(
          rounded_diagonal.size(), block.scale, diagonal->inverse.data(), rounded_diagonal.data());
      }
    return iterate<float>(
      {block.values.data(), rounded_diagonal.data(), block.scale}, x, rhs, control, nullptr);
  }

  template <typename Number>
  IterationResult ConjugateGradients::iterate(const Scaled<Number>   &A,
                                              double                 *result,
                                              const double           *rhs,
                                              const IterationControl &control,
                                              const Multigrid        *multigrid) const
  {
    const auto       &loops = kernels::Sparse<Number>::loops();
    const std::size_t n     = pattern->n_rows();
    const auto        sum   = [&](const double part) {
      return sum_over_processes(part, pattern->communicator());
    };

    const auto apply_cycle = [&](Number *dst, const Number *src) {
      if constexpr (std::is_same_v<Number, float>)
        multigrid->in_single_precision()->apply_scaled(dst, src);
      else
        multigrid->apply(dst, src);
    };

    const double given = sum(kernels::weighted_square(n, rhs, diagonal->inverse.data(), false));
    if (!(given > 1e-290 && std::isfinite(given)))
      {
        std::fill_n(result, n, 0);
        return {std::isfinite(given), 0};
      }

    // The right-hand side is normalized, so that it fits the range of single precision.
    const double                    size = std::sqrt(given) * std::sqrt(A.scale);
    thread_local LargeArray<Number> x, r, p, q;
    for (LargeArray<Number> *vector : {&x, &r, &p, &q})
      vector->resize(pattern->n_columns());
    std::fill_n(x.data(), n, 0);
    loops.from_double(n, 1 / size, rhs, r.data());
    double square = 1;
    if (multigrid == nullptr)
      loops.scale(n, 1, A.inverse_diagonal, r.data(), p.data());
    else
      {
        apply_cycle(p.data(), r.data());
        square = sum(loops.dot(n, p.data(), r.data()));
      }

    // With a cycle, `square` is the energy of the error. The cycle leaves a rough error, whose
    // residual overrates it. But only the residual shows a mode that the coarse levels miss, so it
    // must shrink too: by the full reduction if the matrix is so stiff that it needs double
    // precision.
    const double margin =
      multigrid != nullptr && multigrid->in_single_precision() != nullptr ? 30 : 1;
    const double target       = std::pow(control.reduction, 2) * square;
    const double allowed      = std::pow(margin * control.reduction, 2);
    std::size_t  n_iterations = 0;
    double       residual     = 1;
    double       contraction  = 1;
    for (; (square > target || residual > allowed) && square > 0 && std::isfinite(square) &&
           n_iterations < control.max_iterations;
         ++n_iterations)
      {
        pattern->update_ghosts(p.data());
        const double alpha =
          square / sum(loops.multiply(pattern->slices(), A.values, p.data(), q.data()));
        if (!(alpha > 0))
          return {false, n_iterations};
        const double previous = square;
        square                = residual =
          sum(loops.update_residual(n, alpha, q.data(), A.inverse_diagonal, r.data()));
        if (multigrid != nullptr && previous * contraction <= target && residual <= allowed)
          square = 0; // cycles gain steadily, so one more would only confirm it
        else if (multigrid != nullptr)
          {
            apply_cycle(q.data(), r.data());
            square = sum(loops.dot(n, q.data(), r.data()));
          }
        contraction = square / previous;
        loops.update_direction(n,
                               alpha,
                               contraction,
                               multigrid != nullptr ? nullptr : A.inverse_diagonal,
                               multigrid != nullptr ? q.data() : r.data(),
                               p.data(),
                               x.data());
      }
    loops.to_double(n, size / A.scale, x.data(), result);
    return {square >= 0 && square <= target && residual <= allowed, n_iterations};
  }
} // namespace tideline
