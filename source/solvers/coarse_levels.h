#ifndef tideline_solvers_coarse_levels_h
#define tideline_solvers_coarse_levels_h

#include "algebra/block_matrix.h"

namespace tideline
{
  /**
   * The coarse levels that Trilinos ML's smoothed aggregation builds for one species' block of a
   * matrix. They keep no reference to the matrix, and also serve similar matrices.
   */
  struct CoarseLevels
  {
    using Partitioner = SlicedPattern::Partitioner;

    /** An array kept in single and double precision, so that a cycle of either can read it. */
    class Values
    {
    public:
      void push_back(const double value)
      {
        std::get<0>(arrays).push_back(float(value));
        std::get<1>(arrays).push_back(value);
      }

      template <typename Number>
      const Number *in() const
      {
        return std::get<std::vector<Number>>(arrays).data();
      }

    private:
      std::tuple<std::vector<float>, std::vector<double>> arrays;
    };

    /** The prolongation P from a level to the next finer one. */
    struct Transfer
    {
      /** Adds factor P coarse to `fine`. Both functions overwrite the ghost entries of `coarse`. */
      template <typename Number>
      void prolong(Number *fine, double factor, Number *coarse) const;

      /** Sets coarse = P^T fine. */
      template <typename Number>
      void restrict(Number *coarse, const Number *fine) const;

      std::shared_ptr<const Partitioner> partitioner;

      /** P or its transpose, on this process's own entries and its ghosts. */
      struct Matrix
      {
        std::unique_ptr<const SlicedPattern> pattern;
        Values                               values;
      };

      Matrix prolongation;
      Matrix restriction;

      /** The prolongation of ones. */
      std::vector<float> row_sums;
    };

    struct Level
    {
      unsigned int n_rows() const { return damping.size(); }

      Transfer                           transfer;
      std::shared_ptr<const Partitioner> partitioner;

      /**
       * Row i's entries left of the diagonal begin at starts[2i], and those right of it at
       * starts[2i + 1]. The diagonal is stored apart.
       */
      std::vector<unsigned int> starts = {0};
      std::vector<unsigned int> columns;
      Values                    values;
      Values                    diagonal;

      /** Gauss-Seidel adds this to the diagonal, to converge despite advection and ghosts. */
      std::vector<float> damping;
    };

    CoarseLevels(const BlockMatrix &matrix, unsigned int species);

    /** The levels from fine to coarse, for the block divided by its mean absolute diagonal. */
    std::vector<Level> levels;

    /** The last level's matrix on every process, row by row; empty if that is too large. */
    std::vector<double> coarsest;

    /** In the same scale: the block's row sums, and minus the sum of its off-diagonal entries. */
    std::vector<double> row_sums;
    double              coupling = 0;
  };
} // namespace tideline

#endif
