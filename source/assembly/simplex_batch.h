#ifndef tideline_assembly_simplex_batch_h
#define tideline_assembly_simplex_batch_h

#include <array>
#include <cmath>

namespace tideline
{
  /** A value for each of four cells, which the compiler keeps in SIMD registers. */
  using Batch = double __attribute__((vector_size(4 * sizeof(double))));

  constexpr unsigned int batch_size = 4;

  /** Four linear simplices. All is inlined, so that it gets the instruction set of its caller. */
  template <int dim, int spacedim>
  class SimplexBatch
  {
  public:
    /** `nodes` holds the corners of one cell after the other. */
    __attribute__((always_inline))
    SimplexBatch(const std::array<const double *, spacedim> &coordinates, const unsigned int *nodes)
    {
      std::array<Direction, dim> edges;
#pragma GCC unroll 3
      for (unsigned int axis = 0; axis < spacedim; ++axis)
#pragma GCC unroll 3
        for (unsigned int i = 0; i < dim; ++i)
          edges[i][axis] =
            corner(coordinates[axis], nodes + i + 1) - corner(coordinates[axis], nodes);

      Batch determinant;
      if constexpr (dim == 1)
        {
          sides       = {Direction{Batch{} - 1}, Direction{Batch{} + 1}};
          determinant = spacedim == 1 ? edges[0][0] : length(edges[0]);
        }
      else if constexpr (dim == 2)
        {
          for (unsigned int axis = 0; axis < spacedim; ++axis)
            {
              sides[0][axis] = edges[1][axis] - edges[0][axis];
              sides[1][axis] = -edges[1][axis];
              sides[2][axis] = edges[0][axis];
            }
          if constexpr (spacedim == 2)
            determinant = edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0];
          else
            determinant = length(cross(edges[0], edges[1]));
        }
      else
        {
          sides[1] = cross(edges[1], edges[2]);
          sides[2] = cross(edges[2], edges[0]);
          sides[3] = cross(edges[0], edges[1]);
          for (unsigned int axis = 0; axis < spacedim; ++axis)
            sides[0][axis] = -(sides[1][axis] + sides[2][axis] + sides[3][axis]);
          determinant = dot(edges[0], sides[1]);
        }

      constexpr double unit_volume = dim == 3 ? 1. / 6 : 1. / dim;
      volumes                      = unit_volume * determinant;
      factors                      = unit_volume / determinant;
    }

    /** The integral of the product of two corners' gradients. */
    __attribute__((always_inline)) Batch couplings(const unsigned int i, const unsigned int j) const
    {
      return factors * dot(sides[i], sides[j]);
    }

    Batch volumes;

  private:
    using Direction = std::array<Batch, spacedim>;

    __attribute__((always_inline)) static Batch corner(const double *x, const unsigned int *node)
    {
      constexpr std::size_t n = dim + 1;
      return Batch{x[node[0]], x[node[n]], x[node[2 * n]], x[node[3 * n]]};
    }

    __attribute__((always_inline)) static Batch dot(const Direction &a, const Direction &b)
    {
      Batch sum = a[0] * b[0];
      for (unsigned int axis = 1; axis < spacedim; ++axis)
        sum += a[axis] * b[axis];
      return sum;
    }

    __attribute__((always_inline)) static Direction cross(const Direction &a, const Direction &b)
    {
      return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    }

    __attribute__((always_inline)) static Batch length(const Direction &a)
    {
      const Batch square = dot(a, a);
      return Batch{
        std::sqrt(square[0]), std::sqrt(square[1]), std::sqrt(square[2]), std::sqrt(square[3])};
    }

    /** Up to a common rotation, these are the corners' gradients times the determinant. */
    std::array<Direction, dim + 1> sides;
    Batch                          factors;
  };
} // namespace tideline

#endif
