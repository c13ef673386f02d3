#include "solvers/bicgstab.h"

#include "algebra/vector_operations.h"
#include "solvers/species_scales.h"

#include <cmath>

namespace tideline
{
  IterationResult solve_by_bicgstab(const ShiftedMatrix       &matrix,
                                    const Precision            precision,
                                    Vector                    &x,
                                    const Vector              &rhs,
                                    const BlockPreconditioner &preconditioner,
                                    const std::vector<double> &sizes,
                                    const IterationControl    &control)
  {
    const Scratch r(x);
    const Scratch shadow(x);
    const Scratch p(x);
    const Scratch v(x);
    const Scratch t(x);
    const Scratch product(x);
    const auto    apply = [&](Vector &dst, const Vector &src) {
      matrix.vmult(product, src, precision);
      preconditioner.vmult(dst, product, precision);
    };

    const BlockPreconditioner::Cycles &cycles = preconditioner.cycles;
    const std::size_t n_without               = std::count(cycles.begin(), cycles.end(), nullptr);
    const bool        has_cycles              = n_without < cycles.size();

    combine(x, {});
    preconditioner.vmult(r, rhs, precision);
    const std::vector<double> scales = species_scales(r, sizes, matrix.layout);
    if (scales[0] == 0 || !std::isfinite(scales[0]))
      return {scales[0] == 0, 0};
    const auto inner = [&](const Vector &a, const Vector &b) {
      const std::vector<double> parts = species_products(a, b, matrix.layout);
      double                    sum   = 0;
      for (unsigned int s = 0; s < parts.size(); ++s)
        sum += parts[s] / scales[s] / scales[s];
      return sum;
    };

    double square = inner(r, r);
    // With multigrid on all species the target is looser: the preconditioned residual is added to x
    // as a last correction, and convergence is regular. A still looser one costs Newton's method
    // more iterations than it saves here.
    const double target =
      std::pow(n_without == 0 ? std::min(3 * control.reduction, 0.5) : control.reduction, 2) *
      square;
    double       rho           = 0;
    double       shadow_square = 0;
    const double first         = square;
    double       refreshed     = square;
    std::size_t  n_iterations  = 0;
    while ((square > target || (has_cycles && square < 1e-8 * refreshed)) &&
           n_iterations < control.max_iterations)
      {
        // Rounding makes multigrid cycles slightly nonlinear, so the recursive residual drifts from
        // the true one and must be recomputed.
        if (has_cycles && square < 1e-8 * refreshed)
          {
            matrix.vmult(product, x, precision);
            combine(product, {{1, rhs}, {-1, product}});
            preconditioner.vmult(r, product, precision);
            const double before = std::exchange(refreshed, square = inner(r, r));
            rho                 = 0;
            if (square <= target)
              break;
            if (square > 0.1 * before) // then rounding allows no more
              return {square < 1e-16 * first, n_iterations};
          }
        ++n_iterations;
        // Restart if the residual is nearly orthogonal to the shadow residual, a breakdown.
        if (rho * rho <= 1e-24 * square * shadow_square)
          {
            combine(shadow, {{1, r}});
            combine(p, {{1, r}});
            rho = shadow_square = square;
          }
        apply(v, p);
        const double alpha = rho / inner(shadow, v);
        combine(r, {{1, r}, {-alpha, v}});
        if (square = inner(r, r); square <= target)
          {
            combine(x, {{1, x}, {alpha, p}});
            continue;
          }
        apply(t, r);
        const double omega = inner(t, r) / inner(t, t);
        combine(x, {{1, x}, {alpha, p}, {omega, r}});
        combine(r, {{1, r}, {-omega, t}});
        square                = inner(r, r);
        const double previous = std::exchange(rho, inner(shadow, r));
        const double beta     = rho / previous * alpha / omega;
        combine(p, {{1, r}, {beta, p}, {-beta * omega, v}});
      }
    for (unsigned int s = 0; s < cycles.size(); ++s)
      if (double *const values = matrix.layout.part(x, s); cycles[s] != nullptr)
        std::transform(values,
                       values + matrix.layout.n_rows(s),
                       matrix.layout.part(*r, s),
                       values,
                       std::plus<>());
    return {std::isfinite(square) && square <= target, n_iterations};
  }
} // namespace tideline
