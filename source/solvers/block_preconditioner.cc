#include "solvers/block_preconditioner.h"

#include <algorithm>
#include <functional>

namespace tideline
{
  namespace
  {
    /**
     * Inverts a small matrix at each of `n` nodes by Gauss-Jordan elimination, with the nodes as
     * the inner, vectorized loop. That rules out pivoting; a zero pivot makes the solve fail, which
     * its caller handles.
     */
    void invert_each(std::vector<double> &matrices, const std::size_t size, const std::size_t n)
    {
      const auto entry = [&](const std::size_t i, const std::size_t j) {
        return matrices.data() + (i * size + j) * n;
      };
      for (std::size_t k = 0; k < size; ++k)
        {
          double *const pivot = entry(k, k);
          std::transform(pivot, pivot + n, pivot, [](const double p) { return 1 / p; });
          for (std::size_t j = 0; j < size; ++j)
            if (j != k)
              std::transform(pivot, pivot + n, entry(k, j), entry(k, j), std::multiplies<>());
          for (std::size_t i = 0; i < size; ++i)
            if (i != k)
              {
                double *const factor = entry(i, k);
                for (std::size_t j = 0; j < size; ++j)
                  for (std::size_t node = 0; j != k && node < n; ++node)
                    entry(i, j)[node] -= factor[node] * entry(k, j)[node];
                for (std::size_t node = 0; node < n; ++node)
                  factor[node] *= -pivot[node];
              }
        }
    }
  } // namespace

  void BlockPreconditioner::reinit(const ShiftedMatrix &new_matrix, const Cycles &new_cycles)
  {
    matrix = &new_matrix;
    cycles = new_cycles;
    if (std::count(cycles.begin(), cycles.end(), nullptr) > 0)
      invert_nodes();
  }

  void BlockPreconditioner::invert_nodes()
  {
    const BlockLayout &layout = matrix->layout;
    if (groups.empty())
      for (unsigned int s = 0; s < layout.n_species(); ++s)
        {
          const auto group = std::find_if(groups.begin(), groups.end(), [&](const Group &other) {
            return layout.have_same_nodes(other.species[0], s);
          });
          (group != groups.end() ? *group : groups.emplace_back()).species.push_back(s);
        }

    for (auto &[species, inverses] : groups)
      {
        const std::size_t m = species.size(), n = layout.n_rows(species[0]);
        inverses.assign(m * m * n, 0);
        for (unsigned int i = 0; i < m; ++i)
          for (unsigned int j = 0; j < m; ++j)
            if (const auto &block = matrix->find(species[i], species[j]))
              {
                double *const        entries = inverses.data() + (i * m + j) * n;
                const SlicedPattern &pattern = layout.pattern(species[i], species[j]);
                for (unsigned int node = 0; node < n; ++node)
                  entries[node] = (*block)[pattern.diagonal_slot(node)];
                for (const unsigned int k : {i, j})
                  for (const unsigned int node : layout.fixed_rows[species[k]])
                    entries[node] = i == j ? 1 : 0;
              }
        invert_each(inverses, m, n);
      }
  }

  const double *BlockPreconditioner::remaining_rhs(const unsigned int       species,
                                                   const Vector            &dst,
                                                   const Vector            &src,
                                                   const std::vector<bool> &is_solved,
                                                   const Precision          precision,
                                                   LargeArray<double>      &storage) const
  {
    const BlockLayout &layout = matrix->layout;
    const double      *rhs    = layout.part(src, species);
    for (unsigned int other = 0; other < layout.n_species(); ++other)
      if (is_solved[other] && matrix->find(species, other))
        {
          if (rhs != storage.data())
            storage.assign(rhs, rhs + layout.n_rows(species));
          matrix->subtract_product(storage.data(), species, other, dst, precision);
          rhs = storage.data();
        }
    return rhs;
  }

  void BlockPreconditioner::vmult(Vector &dst, const Vector &src, const Precision precision) const
  {
    // Block Gauss-Seidel: first the species without a cycle, group by group, and then the others.
    const BlockLayout              &layout = matrix->layout;
    std::vector<bool>               is_solved(layout.n_species(), false);
    thread_local LargeArray<double> storage;
    for (const auto &[species, inverses] : groups)
      {
        const std::size_t m = species.size(), n = layout.n_rows(species[0]);
        const auto        is_plain = [&](const unsigned int s) { return cycles[s] == nullptr; };
        for (unsigned int j = 0; j < m && std::any_of(species.begin(), species.end(), is_plain);
             ++j)
          {
            const double *const values =
              remaining_rhs(species[j], dst, src, is_solved, precision, storage);
            for (unsigned int i = 0; i < m; ++i)
              {
                double *const       sum     = layout.part(dst, species[i]);
                const double *const entries = inverses.data() + (i * m + j) * n;
                for (std::size_t node = 0, end = is_plain(species[i]) ? n : 0; node < end; ++node)
                  sum[node] = (j == 0 ? 0 : sum[node]) + entries[node] * values[node];
              }
          }
        layout.clear_fixed_rows(dst);
        for (const unsigned int s : species)
          is_solved[s] = is_plain(s);
      }

    for (unsigned int s = 0; s < layout.n_species(); ++s)
      if (cycles[s] != nullptr)
        {
          cycles[s]->apply(layout.part(dst, s),
                           remaining_rhs(s, dst, src, is_solved, precision, storage));
          is_solved[s] = true;
        }
  }
} // namespace tideline
