#include "algebra/vector_operations.h"

#include "algebra/kernels.h"
#include "base/collective.h"

#include <cmath>
#include <cstring>

namespace tideline
{
  namespace
  {
    dealii::VectorMemory<Vector> &pool()
    {
      static dealii::GrowingVectorMemory<Vector> memory;
      return memory;
    }

    void combine_over(Vector &dst, const std::vector<Multiple> &terms, const double *divisors)
    {
      std::vector<kernels::Term> raw;
      raw.reserve(terms.size());
      for (const Multiple &term : terms)
        if (term.factor != 0)
          raw.push_back({term.factor, term.vector->begin()});
      kernels::combine(dst.locally_owned_size(), raw.data(), raw.size(), dst.begin(), divisors);
    }
  } // namespace

  Scratch::Scratch(const Vector &like)
    : vector(pool())
  {
    vector->reinit(like, /*omit_zeroing_entries=*/true);
  }

  void combine(Vector &dst, const std::vector<Multiple> &terms)
  {
    combine_over(dst, terms, nullptr);
  }

  void combine(Vector &dst, const std::vector<Multiple> &terms, const Vector &w)
  {
    combine_over(dst, terms, w.begin());
  }

  double dot(const Vector &a, const Vector &b)
  {
    return sum_over_processes(kernels::dot(a.locally_owned_size(), a.begin(), b.begin()),
                              a.get_mpi_communicator());
  }

  void divide(Vector &dst, const Vector &src, const Vector &w)
  {
    kernels::scale(dst.locally_owned_size(), 1, src.begin(), w.begin(), true, dst.begin());
  }

  void multiply(Vector &dst, const Vector &src, const Vector &w)
  {
    kernels::scale(dst.locally_owned_size(), 1, src.begin(), w.begin(), false, dst.begin());
  }

  double sum_of(const Vector &v)
  {
    return sum_over_processes(kernels::sum(v.locally_owned_size(), v.begin()),
                              v.get_mpi_communicator());
  }

  bool are_equal(const Vector &a, const Vector &b)
  {
    return !on_any_process(
      a.get_mpi_communicator(),
      std::memcmp(a.begin(), b.begin(), a.locally_owned_size() * sizeof(double)) != 0);
  }

  double largest_size(const Vector &v)
  {
    const auto [min, max] = kernels::extremes(v.locally_owned_size(), v.begin());
    double size           = std::max({-min, max, 0.});
    reduce(&size, 1, v.get_mpi_communicator(), MPI_MAX);
    return size;
  }
} // namespace tideline
