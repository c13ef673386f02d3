#include "discretizations/finite_element/driven/driven_tangent.h"

#include "algebra/kernels.h"
#include "base/collective.h"
#include "discretizations/finite_element/driven/sweep.h"
#include "solvers/anderson.h"

namespace tideline::finite_element
{
  namespace
  {
    constexpr std::size_t max_sweeps = 60;

    /** The relative error of a solve. Radau's stages need no less, and Newton's method gains more
     * from a new residual. */
    constexpr double coupling = 0.01;

    /** Differences cannot see relative changes below this. */
    constexpr double least_change = 1e-12;

    /** Repeats a Sweep, with Anderson's acceleration, until the mesh has settled. */
    class SweepSolver : public Solver
    {
    public:
      SweepSolver(std::shared_ptr<const DrivenSystem::Tangent> given,
                  const double                                 alpha,
                  const double                                 beta)
        : tangent(std::move(given))
        , system(tangent->system)
        , sweep(*tangent, alpha, beta)
        , alpha(alpha)
        , beta(beta)
      {}

      void solve(Vector &x, const Vector &rhs, const double reduction) const override
      {
        const Scratch residual(x), correction(x);
        Anderson      anderson(system.starts, 20);
        sweep.solve(x, rhs, reduction);
        Sizes last = sizes_of(x, x);

        // An outer iteration that has all but converged only needs to see that.
        if (last.whole() <= coupling * std::exchange(previous, last.whole()))
          return;

        combine(correction, {{1, x}});
        for (std::size_t k = 0; k < max_sweeps; ++k)
          {
            // The species have answered all but the last move of the mesh, so their answer to that
            // is the error.
            Sizes        total  = sizes_of(x, x);
            const double wanted = std::max(coupling * total.whole(), least_change);
            for (std::size_t b = system.displacement(0); b < system.velocity(0); ++b)
              total.weights[b] *= std::pow(gain.value_or(1), 2);
            if (!(last.move > least_change / 100) ||
                last.move * gain.value_or(HUGE_VAL) <= wanted ||
                anderson.improve({&x}, {&*correction}, total.weights) <= wanted)
              return;

            tangent->apply_sum(residual, alpha, beta, x);
            combine(residual, {{1, rhs}, {-1, residual}});
            sweep.solve(correction, residual, reduction);
            combine(x, {{1, x}, {1, correction}});
            const double move = std::exchange(last, sizes_of(correction, x)).move;
            gain              = std::max({1., last.answer / move, gain.value_or(0)});
          }
        throw StepFailure("the iteration between the species and the motion did not converge");
      }

      Quality quality() const override { return {sweep.quality().may_miss_smooth_errors}; }

    private:
      /** Relative sizes of the species' part and the mesh's, and the weights of the blocks' squares
       * in them. */
      struct Sizes
      {
        double whole() const { return std::hypot(answer, move); }

        double              answer = 0, move = 0;
        std::vector<double> weights;
      };

      /** A block counts beside the state, or beside the solution `x` if that is larger. */
      Sizes sizes_of(const Vector &v, const Vector &x) const
      {
        const std::vector<double> parts  = tangent->root_mean_squares(v),
                                  totals = &v == &x ? parts : tangent->root_mean_squares(x);
        Sizes result{0, 0, std::vector<double>(parts.size(), 0)};
        for (std::size_t b = 0; b < parts.size(); ++b)
          if (const double size = std::max(tangent->sizes[b], totals[b]);
              system.roles[b] != Role::auxiliary && size > 1e-140)
            {
              double &sum       = b < system.displacement(0) ? result.answer : result.move;
              sum               = std::hypot(sum, parts[b] / size);
              result.weights[b] = 1 / (size * size * system.counts[b]);
            }
        return result;
      }

      const std::shared_ptr<const DrivenSystem::Tangent> tangent;
      const DrivenSystem                                &system;
      const DrivenSystem::Sweep                          sweep;
      const double                                       alpha, beta;

      /** By how much the species' answer has exceeded a move, at most. */
      mutable std::optional<double> gain;

      /** The size of the last solve's first sweep. */
      mutable double previous = 0;
    };
  } // namespace

  DrivenSystem::Tangent::Tangent(const View &view, const Vector &y)
    : system(view.system)
    , view(view.shared_from_this())
    , configuration(view.configuration(y))
    , state(y)
    , of_species(
        std::make_shared<GeneralSystem::Tangent>(*configuration->species, system.head_of(y)))
    , sizes(root_mean_squares(y))
  {
    combine(state, {{1, y}});
    configuration->constrain(state);

    const double length = configuration->length();
    for (std::size_t b = system.displacement(0); b < system.velocity(0); ++b)
      sizes[b] = std::max(length, 1e-3 * sizes[b]);

    for (const FrontField &field : system.fields)
      sizes[system.field(field.number)] +=
        (field.is_curvature() ? 1 :
         field.is_bending()   ? 1 / (length * length) :
                                sizes[system.space.block_of(field.term.species)]) /
        length;
  }

  std::vector<double> DrivenSystem::Tangent::root_mean_squares(const Vector &v) const
  {
    std::vector<double> squares;
    for (std::size_t b = 0; b < system.roles.size(); ++b)
      squares.push_back(kernels::dot(
        system.starts[b + 1] - system.starts[b], system.part(v, b), system.part(v, b)));
    reduce(squares.data(), squares.size(), system.space.communicator());
    for (std::size_t b = 0; b < squares.size(); ++b)
      squares[b] = std::sqrt(squares[b] / system.counts[b]);
    return squares;
  }

  double DrivenSystem::Tangent::increment(const Vector &change, const bool moves) const
  {
    // In a short step, rates and fluxes change by far more than the rest, which must still show.
    const std::vector<double> own  = root_mean_squares(change);
    double                    rate = 0;
    for (std::size_t b = 0; b < own.size(); ++b)
      if (own[b] > 0 && (moves || b < system.displacement(0) || b >= system.field(0)))
        rate = std::max(
          rate, own[b] / (sizes[b] + own[b]) / (system.roles[b] == Role::auxiliary ? 1e-3 : 1e-6));
    return 1 / std::max(rate, 1e-100);
  }

  void DrivenSystem::Tangent::apply_sum(Vector       &dst,
                                        const double  alpha,
                                        const double  beta,
                                        const Vector &src) const
  {
    if (!amounts)
      configuration->evaluate(amounts.emplace(src), &*rates.emplace(src), state);

    const double  step = increment(src, true);
    const Scratch shifted(src), q(src);
    combine(shifted, {{1, state}, {step, src}});
    const Configuration there(system, view->time(), shifted);
    there.constrain(shifted);
    there.evaluate(q, beta != 0 ? &dst : nullptr, shifted);
    combine(q, {{1, q}, {-1, *amounts}});
    if (beta == 0)
      return combine(dst, {{alpha / step, q}});
    combine(dst, {{1, dst}, {-1, *rates}});
    combine(dst, {{alpha / step, q}, {-beta / step, dst}});
  }

  std::shared_ptr<const Solver> DrivenSystem::Tangent::solver(const double alpha,
                                                              const double beta) const
  {
    return std::make_shared<SweepSolver>(shared_from_this(), alpha, beta);
  }

  void DrivenSystem::Tangent::add_correction(Vector &y, const Vector &correction) const
  {
    const Scratch head = system.head_of(y);
    of_species->add_correction(head, system.head_of(correction));
    combine(y, {{1, y}, {1, correction}});
    std::copy(head->begin(), head->end(), y.begin());
    view->constrain(y);
  }
} // namespace tideline::finite_element
