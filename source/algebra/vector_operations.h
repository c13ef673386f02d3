#ifndef tideline_algebra_vector_operations_h
#define tideline_algebra_vector_operations_h

#include <tideline/algebra/system.h>

#include <deal.II/lac/vector_memory.h>

#include <vector>

namespace tideline
{
  /** A vector on loan from deal.II's pool. Its values are undefined. */
  class Scratch
  {
  public:
    explicit Scratch(const Vector &like);

    // NOLINTNEXTLINE(google-explicit-constructor): it stands for its vector
    operator Vector &() const { return *vector; }

    Vector &operator*() const { return *vector; }

    Vector *operator->() const { return vector.get(); }

  private:
    dealii::VectorMemory<Vector>::Pointer vector;
  };

  struct Multiple
  {
    Multiple(const double factor, const Vector &vector)
      : factor(factor)
      , vector(&vector)
    {}

    double        factor;
    const Vector *vector;
  };

  /** Sets `dst` to a linear combination, in one pass. `dst` may be among the terms. */
  void combine(Vector &dst, const std::vector<Multiple> &terms);

  /** The same, divided by `w` entry by entry. */
  void combine(Vector &dst, const std::vector<Multiple> &terms, const Vector &w);

  double dot(const Vector &a, const Vector &b);

  /** Sets dst = src / w, entry by entry. */
  void divide(Vector &dst, const Vector &src, const Vector &w);

  /** Sets dst = src w, entry by entry. */
  void multiply(Vector &dst, const Vector &src, const Vector &w);

  double sum_of(const Vector &v);

  /** Whether the vectors are bitwise equal on all processes. */
  bool are_equal(const Vector &a, const Vector &b);

  /** The largest absolute value. */
  double largest_size(const Vector &v);

} // namespace tideline

#endif
