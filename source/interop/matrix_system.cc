#include <tideline/algebra/capabilities.h>
#include <tideline/interop/matrix_system.h>

#include "algebra/kernels.h"
#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "base/scramble.h"
#include "solvers/coarsening.h"
#include "solvers/sparse_linearization.h"

#include <fmt/format.h>

namespace tideline
{
  namespace own_matrices
  {
    using GlobalIndex = MatrixReference::Index;

    SlicedPattern joint_pattern(const MatrixReference &mass, const MatrixReference &stiffness)
    {
      if (!dealii::Utilities::MPI::job_supports_mpi())
        throw RunError(
          "a MatrixSystem needs MPI; begin main() with a dealii::Utilities::MPI::MPI_InitFinalize");
      const MatrixReference::Rows rows         = mass.rows();
      MPI_Comm                    communicator = simplest_communicator(rows.communicator);
      if (on_any_process(communicator,
                         rows.owned.size() == 0 ||
                           rows.owned.size() != stiffness.rows().owned.size() ||
                           rows.owned != stiffness.rows().owned))
        throw InputError(
          "M and S must have the same rows, and some; give both their pattern first");
      if (!rows.owned.is_ascending_and_one_to_one(communicator))
        throw InputError("each process must own one range of rows, in the order of the processes; "
                         "number the unknowns by DoFRenumbering::subdomain_wise()");

      std::set<GlobalIndex> foreign;
      for (const MatrixReference *const matrix : {&mass, &stiffness})
        matrix->for_each_entry([&](GlobalIndex, const GlobalIndex column, double) {
          if (!rows.owned.is_element(column))
            foreign.insert(column);
        });
      if (on_any_process(communicator, !foreign.empty() && *foreign.rbegin() >= rows.owned.size()))
        throw InputError("M and S must be square");
      dealii::IndexSet ghosts(rows.owned.size());
      ghosts.add_indices(foreign.begin(), foreign.end());
      const auto partitioner =
        std::make_shared<SlicedPattern::Partitioner>(rows.owned, ghosts, communicator);

      std::vector<std::vector<unsigned int>> columns(rows.owned.n_elements());
      for (const MatrixReference *const matrix : {&mass, &stiffness})
        matrix->for_each_entry([&](const GlobalIndex row, const GlobalIndex column, double) {
          columns[partitioner->global_to_local(row)].push_back(
            partitioner->global_to_local(column));
        });
      return {std::move(columns), partitioner};
    }

    /** Copies a program's matrix again and again, by slots that it finds once. */
    class MatrixCopier
    {
    public:
      MatrixCopier(const MatrixReference &source, const SlicedPattern &pattern)
        : source(source)
      {
        source.for_each_entry([&](const GlobalIndex row, const GlobalIndex column, double) {
          entries.emplace_back(column,
                               pattern.slot(pattern.partitioner->global_to_local(row),
                                            pattern.partitioner->global_to_local(column)));
        });
      }

      void copy_to(SparseMatrix &target, const double time) const
      {
        target.clear();
        auto entry   = entries.begin();
        bool matches = true;
        source.for_each_entry([&](GlobalIndex, const GlobalIndex column, const double value) {
          if (!std::isfinite(value))
            throw InvalidTime(time, fmt::format("at t = {:.6g} M or S is not finite", time));
          matches = matches && entry != entries.end() && entry->first == column;
          if (matches)
            target[(entry++)->second] = value;
        });
        if (!matches || entry != entries.end())
          throw RunError("the pattern of M or S has changed; keep it, or make a new MatrixSystem");
      }

    private:
      const MatrixReference source;

      /** The column and the slot of each. */
      std::vector<std::pair<GlobalIndex, std::uint32_t>> entries;
    };

    struct CopiedMatrices
    {
      explicit CopiedMatrices(const BlockLayout &layout)
        : mass(layout.pattern(0))
        , stiffness(layout)
        , weights(layout.make_vector())
        , inverse_mass(layout)
      {}

      SparseMatrix mass;
      BlockMatrix  stiffness;
      Vector       weights;

      // Most integrators never solve with M alone.
      mutable BlockSolver inverse_mass;
      mutable bool        inverse_mass_is_ready = false;
    };

    /** All that depends on the time alone. */
    struct CopiedInstant
    {
      double                          time = NAN;
      std::shared_ptr<CopiedMatrices> matrices;
      Vector                          load;
      std::vector<double>             boundary_values;
    };

    MatrixSystem::Equation assembled_at_start(MatrixSystem::Equation equation)
    {
      // A matrix of Trilinos may get its pattern only now.
      if (equation.assemble)
        equation.assemble(equation.start);
      if (equation.dimension < 1 || equation.dimension > 3)
        throw InputError("the dimension of a MatrixSystem is 1, 2 or 3");
      return equation;
    }
  } // namespace own_matrices

  using namespace own_matrices;

  struct MatrixSystem::Implementation : capability::Noise
  {
    class View;

    Implementation(const System          &system,
                   const MatrixReference &mass,
                   const MatrixReference &stiffness,
                   Equation               given)
      : equation(assembled_at_start(std::move(given)))
      , layout(make_layout(joint_pattern(mass, stiffness)))
      , partitioner(*layout.pattern(0).partitioner)
      , mass_copier(mass, layout.pattern(0))
      , stiffness_copier(stiffness, layout.pattern(0))
      , coarsening(system, equation.start)
    {}

    /** The owned rows with prescribed values, and those values. */
    std::pair<std::vector<unsigned int>, std::vector<double>> prescribed(
      const SlicedPattern::Partitioner &rows,
      const double                      time) const
    {
      std::pair<std::vector<unsigned int>, std::vector<double>> result;
      if (equation.boundary_values)
        for (const auto &[row, value] : equation.boundary_values(time))
          if (rows.in_local_range(row))
            {
              result.first.push_back(rows.global_to_local(row));
              result.second.push_back(value);
            }
      return result;
    }

    BlockLayout make_layout(SlicedPattern pattern)
    {
      const BlockLayout::FixedRows fixed = {prescribed(*pattern.partitioner, equation.start).first};
      return {std::move(pattern), fixed, equation.dimension, &context};
    }

    void fill_with_noise(Vector &v) const override
    {
      for (unsigned int i = 0; i < layout.n_rows(0); ++i)
        v.begin()[i] = uniform_random(partitioner.local_to_global(i)) - 0.5;
    }

    void copy_matrices(CopiedMatrices &copy, const double time) const
    {
      if (equation.assemble)
        equation.assemble(time);
      copy.inverse_mass_is_ready = false;
      collectively(layout.communicator(), [&] {
        mass_copier.copy_to(copy.mass, time);
        stiffness_copier.copy_to(copy.stiffness.overwrite(0, 0), time);
        copy.mass.copy_diagonal(copy.weights.begin());
        if (std::any_of(copy.weights.begin(), copy.weights.end(), [](double w) { return w <= 0; }))
          throw InvalidTime(
            time,
            fmt::format("at t = {:.6g} the diagonal of M is not positive; check that no cell is "
                        "inverted, and that no constraint has emptied a row",
                        time));
      });

      // The weights sum to the measure of the domain.
      const Scratch sums(copy.weights);
      copy.mass.sum_rows(sums->begin());
      std::array<double, 2> totals = {kernels::sum(layout.n_rows(0), sums->begin()),
                                      kernels::sum(layout.n_rows(0), copy.weights.begin())};
      reduce(totals.data(), totals.size(), layout.communicator());
      if (totals[0] > 0)
        copy.weights *= totals[0] / totals[1];

      if (!is_symmetric(copy.mass))
        throw RunError("M is not symmetric; assemble it without boundary values");
      if (equation.is_symmetric && !is_symmetric(*copy.stiffness.find(0, 0)))
        throw RunError(fmt::format(
          "at t = {:.6g} S is not symmetric; set Equation::is_symmetric to false", time));
    }

    /** Compares x . A y with y . A x for two vectors that look random. */
    bool is_symmetric(const SparseMatrix &A) const
    {
      Vector x = layout.make_vector(), y = x, Ax = x, Ay = x;
      fill_with_noise(x);
      std::transform(
        x.begin(), x.end(), y.begin(), [](const double v) { return std::sin(50 * v); });
      A.vmult(Ax.begin(), x.begin());
      A.vmult(Ay.begin(), y.begin());
      return std::abs(dot(x, Ay) - dot(y, Ax)) <= 1e-10 * std::sqrt(dot(Ay, Ay));
    }

    std::shared_ptr<const CopiedInstant> instant_at(const double time)
    {
      if (auto known = instants.find([&](const CopiedInstant &one) { return one.time == time; }))
        return known;
      const auto instant = instants.acquire();
      instant->time      = NAN; // until it is whole
      if (static_matrices)
        instant->matrices = static_matrices;
      else
        {
          if (!instant->matrices)
            instant->matrices = std::make_shared<CopiedMatrices>(layout);
          copy_matrices(*instant->matrices, time);
          static_matrices = equation.assemble ? nullptr : instant->matrices;
        }
      if (equation.load)
        equation.load(time, instant->load = layout.make_vector());

      std::vector<unsigned int> rows;
      std::tie(rows, instant->boundary_values) = prescribed(partitioner, time);
      if (on_any_process(layout.communicator(), rows != layout.fixed_rows[0]))
        throw RunError("the boundary values belong to other unknowns than at the start; keep them");
      instant->time = time;
      return instant;
    }

    const Equation                    equation;
    SolverContext                     context{{}};
    const BlockLayout                 layout;
    const SlicedPattern::Partitioner &partitioner;
    const MatrixCopier                mass_copier, stiffness_copier;

    Coarsening                      coarsening;
    std::shared_ptr<CopiedMatrices> static_matrices;
    Pool<CopiedInstant>             instants;
    Pool<BlockMatrix>               jacobians;
    Pool<BlockSolver>               solvers;
  };

  class MatrixSystem::Implementation::View : public Snapshot,
                                             public capability::Stiffness,
                                             public capability::SparseMatrices
  {
  public:
    View(Implementation &system, const double time)
      : system(system)
      , instant(system.instant_at(time))
      , copy(*instant->matrices)
    {}

    double time() const override { return instant->time; }

    void apply_mass(Vector &dst, const Vector &src) const override
    {
      system.layout.apply_to_each(copy.mass, dst, src);
    }

    void apply_stiffness(Vector &dst, const Vector &src) const override
    {
      copy.stiffness.vmult(dst, src);
    }

    void add_forcing(Vector &dst, const double factor, const Vector &u) const override
    {
      if (system.equation.load)
        combine(dst, {{1, dst}, {factor, instant->load}});
      if (system.equation.reaction)
        {
          const Scratch rates(u);
          collectively(system.layout.communicator(), [&] {
            for (unsigned int i = 0; i < system.layout.n_rows(0); ++i)
              if (!std::isfinite(rates->begin()[i] = reaction(i, u.begin()[i])))
                throw StepFailure(fmt::format("the reaction is not finite at the unknown {}",
                                              system.partitioner.local_to_global(i)));
          });
          copy.mass.vmult_add(dst.begin(), factor, rates->begin());
        }
      system.layout.clear_fixed_rows(dst);
    }

    const Solver &mass_solver() const override
    {
      if (!std::exchange(copy.inverse_mass_is_ready, true))
        copy.inverse_mass.reinit(1, copy.mass, 0, copy.stiffness, {});
      return copy.inverse_mass;
    }

    std::shared_ptr<const Linearization> without_forcing() const override
    {
      return with_matrix({instant, &copy.stiffness}, system.equation.is_symmetric);
    }

    std::shared_ptr<const Linearization> linearize(const Vector &u) const override
    {
      if (!system.equation.reaction)
        return without_forcing();

      const SlicedPattern &pattern = system.layout.pattern(0);
      const double         size    = largest_size(u);
      std::vector<double>  slopes(pattern.n_columns());
      collectively(system.layout.communicator(), [&] {
        for (unsigned int i = 0; i < pattern.n_rows(); ++i)
          {
            const double value = u.begin()[i];
            const double step  = 1e-8 * (size > 0 ? std::abs(value) + 1e-3 * size : 1);
            const double slope = (reaction(i, value + step) - reaction(i, value)) / step;
            slopes[i]          = std::isfinite(slope) ? slope : 0;
          }
      });
      pattern.update_ghosts(slopes.data());
      const auto K = system.jacobians.acquire(system.layout);
      K->overwrite(0, 0).subtract_scaled(copy.stiffness.find(0, 0), copy.mass, slopes.data());
      return with_matrix(K, false);
    }

    const Vector &weights() const override { return copy.weights; }

    void constrain(Vector &u) const override
    {
      for (std::size_t k = 0; k < instant->boundary_values.size(); ++k)
        u.begin()[system.layout.fixed_rows[0][k]] = instant->boundary_values[k];
    }

    Capabilities capabilities() const override { return {this, nullptr, nullptr, this}; }

    Matrices matrices() const override { return {copy.mass, copy.stiffness}; }

  private:
    double reaction(const unsigned int row, const double value) const
    {
      return system.equation.reaction(time(), value, system.partitioner.local_to_global(row));
    }

    std::shared_ptr<const Linearization> with_matrix(const std::shared_ptr<const BlockMatrix> &K,
                                                     const bool is_symmetric) const
    {
      const auto levels = [&coarsening = system.coarsening,
                           instant     = instant](const unsigned int species, const double step) {
        return coarsening.levels(instant->matrices->stiffness, species, instant->time, step);
      };
      return std::make_shared<SparseLinearization>(
        system.solvers,
        std::shared_ptr<const SparseMatrix>(instant, &copy.mass),
        K,
        BlockSolver::Hints{is_symmetric, {}, levels, !system.equation.is_symmetric});
    }

    Implementation                            &system;
    const std::shared_ptr<const CopiedInstant> instant;
    const CopiedMatrices                      &copy;
  };

  MatrixSystem::MatrixSystem(const MatrixReference &mass,
                             const MatrixReference &stiffness,
                             Equation               equation)
    : implementation(std::make_unique<Implementation>(*this, mass, stiffness, std::move(equation)))
  {}

  MatrixSystem::MatrixSystem(const MatrixReference &mass, const MatrixReference &stiffness)
    : MatrixSystem(mass, stiffness, Equation())
  {}

  MatrixSystem::~MatrixSystem() = default;

  Vector MatrixSystem::make_vector() const
  {
    return implementation->layout.make_vector();
  }

  SolverWork MatrixSystem::solver_work() const
  {
    return implementation->context.work();
  }

  System::Properties MatrixSystem::properties() const
  {
    const Equation &equation = implementation->equation;
    const bool      is_zero  = !equation.load && !equation.boundary_values;
    return {equation.reaction ? Forcing::nonlinear :
            is_zero           ? Forcing::none :
                                Forcing::given,
            equation.is_symmetric,
            1};
  }

  std::shared_ptr<const Snapshot> MatrixSystem::at(const double time) const
  {
    return std::make_shared<Implementation::View>(*implementation, time);
  }

  System::Capabilities MatrixSystem::capabilities() const
  {
    return {implementation->layout.n_unknowns(),
            !implementation->equation.assemble,
            false,
            nullptr,
            &*implementation};
  }
} // namespace tideline
