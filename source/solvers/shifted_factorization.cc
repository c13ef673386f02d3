#include "solvers/shifted_factorization.h"

#include "solvers/policy.h"

namespace tideline
{
  ShiftedFactorization::ShiftedFactorization(const capability::SparseMatrices::Matrices &matrices,
                                             const std::complex<double>                  alpha,
                                             const double                                beta)
    : layout(matrices.stiffness.layout)
    , is_complex(alpha.imag() != 0)
  {
    const double max_entries = max_entries_of_reused_factors(layout);
    if (max_entries == 0)
      return;

    ShiftedMatrix real_part(layout);
    real_part.reinit(alpha.real(), matrices.mass, beta, matrices.stiffness, nullptr);

    std::optional<CompressedRows> previous;
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        SparseMatrix imaginary_part(layout.pattern(s));
        imaginary_part.combine(alpha.imag(), matrices.mass[s], 0, matrices.mass[s]);
        CompressedRows rows(real_part.in_double(), s, 1, is_complex ? &imaginary_part : nullptr);
        if (previous == rows)
          {
            blocks.push_back(blocks.back());
            continue;
          }
        const auto lu = std::make_shared<SparseLU>();
        if (!lu->factor(rows, max_entries))
          {
            blocks.clear();
            return;
          }
        layout.solvers->count(&SolverWork::n_factorizations);
        blocks.push_back(lu);
        previous = std::move(rows);
      }
  }

  void ShiftedFactorization::solve(Vector &x, const Vector &real, const Vector &imaginary) const
  {
    const std::size_t step = is_complex ? 2 : 1;
    for (unsigned int s = 0; s < layout.n_species(); ++s)
      {
        const std::size_t n = layout.n_rows(s);
        rhs.resize(step * n);
        solution.resize(step * n);
        for (std::size_t i = 0; i < rhs.size(); ++i)
          rhs[i] = layout.part(i % step == 0 ? real : imaginary, s)[i / step];
        blocks[s]->solve(solution.data(), rhs.data());
        for (std::size_t i = 0; i < n; ++i)
          layout.part(x, s)[i] = solution[step * i];
      }
    layout.clear_fixed_rows(x);
    layout.solvers->count_solve(SolverKind::direct);
  }
} // namespace tideline
