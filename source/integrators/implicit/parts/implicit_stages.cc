#include "integrators/implicit/parts/implicit_stages.h"

#include <tideline/base/errors.h>

#include "integrators/implicit/parts/general_equations.h"
#include "seam/conservation_form.h"
#include "seam/general_form.h"

#include <cmath>
#include <deque>
#include <limits>
#include <random>

namespace tideline
{
  namespace
  {
    /** The contraction rate of a sweep over several stages. Tighter solves would be wasted. */
    constexpr double sweep_contraction = 0.1;

    /** The last correction may lower the residual's error estimate by at most this factor. */
    constexpr double max_discount = 30;
  } // namespace

  class ImplicitStages::Equations : public NewtonEquations
  {
  public:
    Equations(ImplicitStages    &owner,
              const Splitting   &splitting,
              const Vector      &y,
              const double       tau,
              const Accuracy    &accuracy,
              const unsigned int n_species)
      : stages(owner.stages)
      , residuals(owner.residuals)
      , W(owner.W)
      , splitting(splitting)
      , y(y)
      , tau(tau)
      , accuracy(accuracy)
      , n_species(n_species)
      , correction(y)
      , solvers(stages.size())
      , corrections(stages.size(), std::vector<Correction>(n_species))
    {
      for (std::size_t i = 0; i < stages.size(); ++i)
        {
          Stage &stage = stages[i];
          residuals[i].reinit(y, true);
          stage.y.reinit(y, true);
          stage.snapshot->constrain(stage.u);
        }
    }

    double estimate_error(const double remainder) override
    {
      update_residuals();
      norm.emplace(*stages.back().snapshot, stages.back().u, n_species, accuracy);

      // The residual bounds the error, but overestimates stiff modes by their stiffness. So the
      // last correction may lower the estimate, if the solver damps all modes alike.
      double error = 0;
      for (std::size_t i = 0; i < stages.size(); ++i)
        {
          std::vector<double> errors = norm->root_mean_squares(residuals[i], true);
          for (unsigned int s = 0; s < n_species; ++s)
            if (const auto [size, rounding_error] = corrections[i][s];
                size && std::isfinite(errors[s]))
              {
                const double above_rounding =
                  std::max(0., errors[s] - rounding_error * norm->sizes()[s]);
                errors[s] = std::clamp(std::max(remainder, std::min(rounding_error, 1.)) * *size,
                                       above_rounding / max_discount,
                                       errors[s]);
              }
          error = std::max(error, norm->of_sizes(errors));
        }
      return error;
    }

    void linearize() override
    {
      // Each matrix is released first, so that its storage can be used again.
      for (std::size_t i = stages.size(); i-- > 0;)
        {
          solvers[i].reset();
          stages[0].linearization.reset();
          stages[0].linearization = stages[i].snapshot->linearize(stages[i].u);
          solvers[i]              = stages[0].linearization->solver(splitting.L[i][i], tau);
        }
    }

    /** Sweeps over the stages. `residuals` then holds M times the corrections of all but the last.
     */
    double correct(const double reduction) override
    {
      double largest = 1e-100;
      for (std::size_t i = 0; i < stages.size(); ++i)
        {
          std::vector<Multiple> terms;
          for (std::size_t j = 0; j < stages.size(); ++j)
            if (const double factor = j < i ? -splitting.L[i][j] : splitting.G[i][j]; factor != 0)
              terms.emplace_back(factor, residuals[j]);
          if (terms.size() > 1)
            combine(residuals[i], terms);

          solvers[i]->solve(correction, residuals[i], reduction);
          largest = std::max(largest, record_correction(i));

          Stage &stage = stages[i];
          combine(stage.u, {{1, stage.u}, {1, correction}});
          if (i + 1 == stages.size())
            break;
          stage.snapshot->apply_mass(residuals[i], correction);
          combine(stage.y, {{1, stage.y}, {1, residuals[i]}});
        }
      return largest;
    }

    bool may_miss_smooth_errors() const override
    {
      return solvers.back()->quality().may_miss_smooth_errors;
    }

    bool is_at_floor(const double error) const override
    {
      const double size    = (*norm)(correction);
      const bool   is_tiny = size <= std::max(0.1, 1e-10 / accuracy.relative);
      if (is_tiny && !may_miss_smooth_errors())
        return true;
      return (is_tiny || size <= 1e-4 / accuracy.relative) &&
             error <= (is_tiny ? 10 : 1) * rounding_level();
    }

  private:
    /** The last correction of one species in one stage. */
    struct Correction
    {
      /** Its root mean square, if that estimates the error. */
      std::optional<double> size = {};

      /** See Solver::Quality::rounding_errors. */
      double rounding_error = 0;
    };

    void update_residuals()
    {
      for (std::size_t i = 0; i < stages.size(); ++i)
        if (Stage &stage = stages[i]; i < n_known_products)
          apply_stiffness_precisely(residuals[i], *stage.snapshot, stage.u);
        else
          apply_mass_and_stiffness(stage.y, residuals[i], *stage.snapshot, stage.u);
      n_known_products = stages.size() - 1;

      for (std::size_t i = 0; i < stages.size(); ++i)
        {
          Vector               &residual = residuals[i];
          std::vector<Multiple> terms    = {{-tau, residual}, {0, y}};
          for (std::size_t j = 0; j < stages.size(); ++j)
            {
              terms[1].factor += W[i][j];
              terms.emplace_back(-W[i][j], stages[j].y);
            }
          combine(residual, terms);
          stages[i].snapshot->add_forcing(residual, tau, stages[i].u);
        }
    }

    /**
     * Fills `corrections` for a stage. Returns the error norm of the correction, over those species
     * in which it estimates the error.
     */
    double record_correction(const std::size_t stage)
    {
      Solver::Quality quality = solvers[stage]->quality();
      quality.damps_all_modes.resize(n_species, false);
      quality.rounding_errors.resize(n_species, 0);

      std::vector<double> sizes(n_species, 0);
      if (std::count(quality.damps_all_modes.begin(), quality.damps_all_modes.end(), true) > 0)
        sizes = norm->root_mean_squares(correction, false);
      for (unsigned int s = 0; s < n_species; ++s)
        {
          corrections[stage][s] = quality.damps_all_modes[s] ?
                                    Correction{sizes[s], quality.rounding_errors[s]} :
                                    Correction();
          sizes[s]              = corrections[stage][s].size.value_or(0);
        }
      return norm->of_sizes(sizes);
    }

    /** The norm of the residual that rounding alone leaves. */
    double rounding_level() const
    {
      // K acts on rounding errors as it does on u with random signs.
      const Stage     &stage = stages.back();
      const Scratch    noise(stage.u), product(stage.u);
      std::minstd_rand signs;
      std::transform(stage.u.begin(), stage.u.end(), noise->begin(), [&](const double value) {
        return signs() % 2 == 0 ? value : -value;
      });
      stage.snapshot->linearize(stage.u)->apply(product, noise);
      return 10 * std::numeric_limits<double>::epsilon() * tau * norm->of_residual(product);
    }

    std::vector<Stage>  &stages;
    std::vector<Vector> &residuals;
    const Matrix        &W;
    const Splitting     &splitting;
    const Vector        &y;
    const double         tau;
    const Accuracy       accuracy;
    const unsigned int   n_species;

    /** So many stages have their M u already, since a sweep needs M times their corrections. */
    std::size_t n_known_products = 0;

    /** The error norm at the current iterate, and the latest correction of the last stage. */
    std::optional<ErrorNorm> norm;
    const Scratch            correction;

    /** For each stage: the solver for L_ii M + tau K, and the correction of each species. */
    std::vector<std::shared_ptr<const Solver>> solvers;
    std::vector<std::vector<Correction>>       corrections;
  };

  ImplicitStages::ImplicitStages(const Matrix &W)
    : stages(W.size())
    , W(W)
    , residuals(W.size())
  {
    const std::size_t s = W.size();
    Matrix            one(s, std::vector<double>(s, 0));
    for (std::size_t i = 0; i < s; ++i)
      one[i][i] = 1;
    plain = mixing = {one, W};

    // Column operations turn `plain.L` into the lower LU factor of W. Row operations from below
    // make `mixing` satisfy G W = L.
    for (std::size_t k = 0; k < s; ++k)
      for (std::size_t j = k + 1; j < s; ++j)
        {
          const std::size_t pivot = s - 1 - k, row = s - 1 - j;
          const double      of_column = plain.L[k][j] / plain.L[k][k];
          const double      of_row    = mixing.L[row][pivot] / mixing.L[pivot][pivot];
          for (std::size_t i = 0; i < s; ++i)
            {
              plain.L[i][j] -= of_column * plain.L[i][k];
              mixing.L[row][i] -= of_row * mixing.L[pivot][i];
              mixing.G[row][i] -= of_row * mixing.G[pivot][i];
            }
        }
  }

  void ImplicitStages::release()
  {
    for (Stage &stage : stages)
      {
        stage.linearization.reset();
        stage.snapshot.reset();
      }
  }

  void ImplicitStages::solve(const Vector             &y,
                             const double              tau,
                             const Accuracy           &accuracy,
                             const System::Properties &properties,
                             const bool                may_give_up)
  {
    // Solvers for matrices that are not symmetric converge erratically, and need a margin.
    const bool is_linear    = properties.forcing < System::Forcing::nonlinear;
    const bool is_symmetric = properties.symmetric && properties.forcing <= System::Forcing::given;
    const double loosest    = is_symmetric ? sweep_contraction : sweep_contraction / 3;
    const double tightest   = stages.size() > 1 ? loosest : is_linear ? 1e-13 : 1e-3;
    const auto   iterate    = [&](const Splitting &splitting) {
      const NewtonControl control{
        is_linear, tightest, loosest, stages.size(), may_give_up, &splitting == &mixing};
      if (properties.forcing < System::Forcing::general)
        {
          Equations equations(*this, splitting, y, tau, accuracy, properties.n_species);
          return solve_by_newton(equations, control);
        }
      GeneralEquations    equations(*this, splitting, y, tau, accuracy);
      const NewtonOutcome result = solve_by_newton(equations, control);
      for (Stage &stage : stages)
        conserved(stage.y, *stage.snapshot, stage.u);
      return result;
    };

    NewtonOutcome outcome = NewtonOutcome::diverged;
    if (stages.size() > 1)
      {
        std::deque<Scratch> guesses;
        for (const Stage &stage : stages)
          combine(guesses.emplace_back(y), {{1, stage.u}});
        try
          {
            outcome = iterate(mixing);
          }
        catch (const StepFailure &)
          {}
        for (std::size_t i = 0; outcome == NewtonOutcome::diverged && i < stages.size(); ++i)
          stages[i].u = *guesses[i];
      }
    if (outcome == NewtonOutcome::diverged)
      outcome = iterate(plain);
    if (outcome != NewtonOutcome::converged)
      throw StepFailure("the iteration for the implicit stages did not converge");
  }
} // namespace tideline
