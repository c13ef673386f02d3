#ifndef tideline_solvers_matrix_facts_h
#define tideline_solvers_matrix_facts_h

#include "algebra/shifted_matrix.h"

namespace tideline
{
  /** The diagonal of one species' block of alpha M + beta K. */
  struct Diagonal
  {
    void reinit(const ShiftedMatrix &matrix, unsigned int species, const SparseMatrix &M);

    /** The inverses of the entries' absolute values; zero in fixed rows. */
    LargeArray<double> inverse;

    /** The extremes of the absolute values, on all processes. */
    double largest  = 1;
    double smallest = 1;

    /** The extremes of their ratio to the diagonal of M. */
    double max_over_mass = 1;
    double min_over_mass = 1;
  };

  /** All that the choice of a solver for alpha M + beta K depends on. */
  struct MatrixFacts
  {
    struct Species
    {
      /**
       * The largest ratio of the diagonal to that of alpha M. It bounds the condition number, and
       * is about 8 tau D/h^2 for diffusion on triangles.
       */
      double stiffness = 1;

      /** The largest entry of the diagonal over the smallest. */
      double contrast = 1;

      /**
       * The mean diagonal over the part of it that acts on a constant: about the square of the
       * number of cells that diffusion crosses in a step. Stiff reactions and the size of the mesh
       * limit it.
       */
      double diffusion_number = 1;

      /**
       * The skew part of a mean row over its diagonal: about the lesser of the cell Peclet and
       * Courant numbers.
       */
      double advection = 0;

      /** The same over the diagonal of alpha M: about the Courant number. */
      double courant_number = 0;

      bool has_fixed_rows = false;

      /** The species activates itself faster than the step resolves, so the block is indefinite. */
      bool has_negative_row_sums = false;
    };

    std::vector<Species> species;

    /** The mean over the species. */
    std::size_t  n_nodes   = 0;
    unsigned int dimension = 2;

    /** The matrix is symmetric and positive definite, and does not couple the species. */
    bool is_symmetric = false;

    /** beta is zero. */
    bool is_mass = false;

    bool has_advection = false;

    /** The system keeps coarse levels for multigrid from step to step. */
    bool has_kept_levels = false;

    /** The matrix extends a mesh's motion: it serves many solves, whose cells the caller checks. */
    bool is_extension = false;
  };

  /** Of their sums of absolute values, over all processes. */
  double ratio_of_diagonals(const SparseMatrix  &A,
                            const SparseMatrix  &B,
                            const SlicedPattern &pattern);

  /** Fills in one species of the facts. Means are taken over a sample of the rows. */
  MatrixFacts::Species examine_block(const ShiftedMatrix &matrix,
                                     unsigned int         species,
                                     const Diagonal      &diagonal,
                                     double               alpha,
                                     const SparseMatrix  &M,
                                     bool                 has_advection);
} // namespace tideline

#endif
