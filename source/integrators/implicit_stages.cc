#include "integrators/implicit_stages.h"

#include <tideline/base/errors.h>

#include "algebra/vector_operations.h"

#include <cmath>
#include <limits>
#include <random>

namespace tideline
{
  namespace
  {
    constexpr unsigned int max_sweeps = 200;

    /** A sweep gains about this factor, so better solves would be wasted. */
    constexpr double sweep_contraction = 0.1;

    /** Sweeps that gain less than this cost more than shorter steps. */
    constexpr double slow_contraction = 0.55;
  } // namespace

  ImplicitStages::ImplicitStages(const Matrix &W)
    : stages(W.size())
    , W(W)
    , L(W)
    , residuals(W.size())
  {
    // Crout's factorization, by column operations.
    for (std::size_t k = 0; k < L.size(); ++k)
      for (std::size_t j = k + 1; j < L.size(); ++j)
        {
          const double factor = L[k][j] / L[k][k];
          for (std::size_t i = k; i < L.size(); ++i)
            L[i][j] -= factor * L[i][k];
        }
  }

  void ImplicitStages::solve(const Vector             &y,
                             const double              tau,
                             const Accuracy           &accuracy,
                             const System::Properties &properties,
                             const bool                may_give_up)
  {
    const bool nonlinear = properties.forcing >= System::Forcing::nonlinear;
    for (std::size_t i = 0; i < stages.size(); ++i)
      {
        Stage &stage = stages[i];
        residuals[i].reinit(y, true);
        stage.y.reinit(y, true);
        stage.snapshot->constrain(stage.u);
        stage.snapshot->apply_mass(stage.y, stage.u);
      }

    // Solvers for matrices that are not symmetric converge erratically, and need a margin.
    const bool   symmetric = properties.symmetric && properties.forcing <= System::Forcing::given;
    const double loosest   = symmetric ? sweep_contraction : sweep_contraction / 3;

    const Scratch correction(y);
    double        previous      = std::numeric_limits<double>::infinity();
    double        best          = previous;
    double        at_full_speed = previous;
    unsigned int  n_stalled     = 0;
    for (unsigned int n = 0; n < max_sweeps; ++n)
      {
        // The residual bounds the error. The last correction would not: after an inexact solve it
        // can be tiny while a smooth error remains.
        update_residuals(y, tau);
        const ErrorNorm norm(
          *stages.back().snapshot, stages.back().u, properties.n_species, accuracy);
        double error = 0;
        for (std::size_t i = 0; i < stages.size(); ++i)
          error = std::max(error, norm.of_residual(residuals[i]));
        if (!std::isfinite(error))
          throw StepFailure("the solution is not finite");
        if (n > 0 && error <= 1)
          return;

        // In a stiff step, rounding alone can keep the residual above the bound.
        n_stalled = error < 0.9 * best ? 0 : n_stalled + 1;
        if (n_stalled > 1)
          {
            const double change = norm(correction);
            if (change <= std::max(0.1, 1e-10 / accuracy.relative) ||
                (change <= 1e-4 / accuracy.relative && error <= rounding_level(norm, tau)))
              return;
          }
        // The first sweeps may gain nothing, so the rate counts from the last of those.
        at_full_speed          = n < stages.size() ? error : at_full_speed;
        const double n_counted = double(n) + 1 - double(stages.size());
        if (n_stalled > stages.size() + 5 ||
            (may_give_up && n_counted >= 4 &&
             error > at_full_speed * std::pow(slow_contraction, n_counted)))
          break;

        if (n == 0 || (nonlinear && (stages.size() == 1 || error > 0.4 * previous)))
          linearize(tau);
        const double useful = stages.size() > 1 ? loosest : nonlinear ? 1e-3 : 1e-13;
        sweep(std::clamp(0.1 / error, useful, loosest), correction);
        previous = error;
        best     = n == 0 ? best : std::min(best, error);
      }
    throw StepFailure("the iteration for the implicit stages did not converge");
  }

  double ImplicitStages::rounding_level(const ErrorNorm &norm, const double tau) const
  {
    // S acts on rounding errors as it does on u with random signs.
    const Stage     &stage = stages.back();
    const Scratch    noise(stage.u);
    const Scratch    product(stage.u);
    std::minstd_rand signs;
    std::transform(stage.u.begin(), stage.u.end(), noise->begin(), [&](const double value) {
      return signs() % 2 == 0 ? value : -value;
    });
    stage.snapshot->linearize(stage.u)->apply(product, noise);
    return 10 * std::numeric_limits<double>::epsilon() * tau * norm.of_residual(product);
  }

  void ImplicitStages::linearize(const double tau)
  {
    for (std::size_t i = 0; i < stages.size(); ++i)
      {
        stages[i].solver.reset(); // so that its storage can be used again
        stages[i].solver = stages[i].snapshot->linearize(stages[i].u)->solver(L[i][i], tau);
      }
  }

  void ImplicitStages::update_residuals(const Vector &y, const double tau)
  {
    for (std::size_t i = 0; i < stages.size(); ++i)
      {
        Vector &residual = residuals[i];
        stages[i].snapshot->apply_stiffness(residual, stages[i].u);
        std::vector<Multiple> terms = {{-tau, residual}, {0, y}};
        for (std::size_t j = 0; j < stages.size(); ++j)
          {
            terms[1].factor += W[i][j];
            terms.emplace_back(-W[i][j], stages[j].y);
          }
        combine(residual, terms);
        stages[i].snapshot->add_forcing(residual, tau, stages[i].u);
      }
  }

  void ImplicitStages::sweep(const double reduction, Vector &correction)
  {
    for (std::size_t i = 0; i < stages.size(); ++i)
      {
        Stage                &stage = stages[i];
        std::vector<Multiple> terms = {{1, residuals[i]}};
        for (std::size_t j = 0; j < i; ++j)
          terms.emplace_back(-L[i][j], residuals[j]);
        if (i > 0)
          combine(residuals[i], terms);

        stage.solver->solve(correction, residuals[i], reduction);
        stage.snapshot->apply_mass(residuals[i], correction);
        combine(stage.u, {{1, stage.u}, {1, correction}});
        combine(stage.y, {{1, stage.y}, {1, residuals[i]}});
      }
  }
} // namespace tideline
