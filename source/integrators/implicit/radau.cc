#include "integrators/implicit/radau.h"

#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "interpolation/lagrange.h"
#include "seam/conservation_form.h"
#include "seam/general_form.h"

#include <deal.II/base/polynomial.h>

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    const Registration<Integrator, Radau> radau(
      "radau",
      "Radau IIA with 1 to 5 stages: implicit, of order 1 to 9, for any "
      "problem.");

    std::vector<double> radau_nodes(const unsigned int n_stages)
    {
      std::vector<double> nodes =
        dealii::Polynomials::jacobi_polynomial_roots<double>(n_stages - 1, 1, 0);
      nodes.insert(nodes.begin(), 0);
      nodes.push_back(1);
      return nodes;
    }

    /** The inverse of the Butcher matrix, as the differentiation matrix on the nodes. */
    ImplicitStages::Matrix inverse_butcher_matrix(const std::vector<double> &nodes)
    {
      ImplicitStages::Matrix W;
      for (std::size_t i = 1; i < nodes.size(); ++i)
        {
          const std::vector<double> derivatives = lagrange_derivatives(nodes, nodes[i])[1];
          W.emplace_back(derivatives.begin() + 1, derivatives.end());
        }
      return W;
    }

    /** The length of the implicit step in interpolate(), as a fraction of the whole step. */
    constexpr double relaxation = 0.1;
  } // namespace

  Radau::Radau(const unsigned int n_stages)
    : nodes(radau_nodes(n_stages))
    , collocation(inverse_butcher_matrix(nodes))
    , output_stage(ImplicitStages::Matrix{{1 / relaxation}})
  {}

  Radau::Radau(const Section &section, const Context & /*context*/)
    : Radau(section.integer("Stages",
                            3,
                            "Each step has this many stages. With s stages the order is 2s - 1.",
                            1,
                            5))
  {}

  Integrator::Properties Radau::properties() const
  {
    const unsigned int s = collocation.stages.size();
    return {"radau",
            fmt::format("Radau IIA with {} stage{}", s, s == 1 ? "" : "s"),
            2 * s - 1,
            s,
            System::Forcing::general,
            true};
  }

  void Radau::initialize(const System &new_system)
  {
    Integrator::initialize(new_system);
    past_times.clear();
  }

  void Radau::attempt(const State    &from,
                      const double    time,
                      const Accuracy &accuracy,
                      State          &to,
                      Vector         *error)
  {
    tau = time - from.time();
    y.reinit(from.u, true);
    conserved(y, *from.snapshot, from.u);
    release();
    for (std::size_t i = 0; i < collocation.stages.size(); ++i)
      {
        ImplicitStages::Stage &stage = collocation.stages[i];
        stage.snapshot               = system->at(time - (1 - nodes[i + 1]) * tau);
        predict(stage, from);
      }
    collocation.solve(y, tau, accuracy, system->properties(), /*may_give_up=*/error != nullptr);

    to.snapshot = collocation.stages.back().snapshot;
    to.u        = collocation.stages.back().u;
    if (error != nullptr)
      estimate(from, *error);
  }

  void Radau::predict(ImplicitStages::Stage &stage, const State &from) const
  {
    stage.u = from.u;
    if (past_times.empty())
      return;
    const std::vector<double> weights = lagrange_derivatives(past_times, stage.snapshot->time())[0];
    std::vector<Multiple>     terms;
    for (std::size_t j = 0; j < weights.size(); ++j)
      terms.emplace_back(weights[j], past_values[j]);
    combine(stage.u, terms, stage.snapshot->weights());
  }

  void Radau::estimate(const State &from, Vector &error) const
  {
    // As in Hairer and Wanner's RADAU5: the polynomial's defect at the start, filtered by a solve
    // so that it stays bounded for stiff modes.
    const ImplicitStages::Stage &first  = collocation.stages[0];
    const double                 shift  = lagrange_derivatives(nodes, nodes[1])[1][1];
    const auto                   filter = first.linearization->solver(shift, tau);
    const Scratch                defect(y);
    right_hand_side(defect, *from.snapshot, from.u);
    combine(defect, {{tau, defect}});
    add_polynomial(defect, -1, 1, 0);
    filter->solve(error, defect, 0.05);
    if (collocation.stages.size() < 3)
      return;

    // This estimate has order s. Stiff modes converge no faster, but non-stiff ones have order 2s -
    // 1, so their error is far overestimated. A second solve separates the two kinds.
    const double slow_weight  = collocation.stages.size() == 3 ? 0.1 : 0.2;
    const double stiff_weight = 0.6;

    const Scratch slow(y);
    apply_capacity(defect, *first.snapshot, *first.linearization, error);
    filter->solve(slow, defect, 0.05);
    combine(error, {{stiff_weight, error}, {(slow_weight - stiff_weight) * shift, slow}});
  }

  void Radau::interpolate(const State    &from,
                          const double    time,
                          const Accuracy &accuracy,
                          State          &result)
  {
    // Solving M u = p would leave errors in the stiff modes. A short implicit step along the
    // polynomial p damps them.
    const double  fraction = (time - from.time()) / tau;
    const Scratch start(y);
    *start = 0;
    add_polynomial(start, 1, 0, fraction);
    add_polynomial(start, -relaxation, 1, fraction);

    const std::vector<double> weights = lagrange_derivatives(nodes, fraction)[0];
    std::vector<Multiple>     guess   = {{weights[0], from.u}};
    for (std::size_t j = 1; j < nodes.size(); ++j)
      guess.emplace_back(weights[j], collocation.stages[j - 1].u);

    ImplicitStages::Stage &stage = output_stage.stages[0];
    stage.snapshot               = system->at(time);
    stage.u.reinit(y, true);
    combine(stage.u, guess);
    output_stage.solve(start, tau, accuracy, system->properties());
    stage.linearization.reset();
    result.snapshot = std::move(stage.snapshot);
    result.u        = stage.u;
  }

  void Radau::accept(const State &from)
  {
    past_times.clear();
    past_values.resize(nodes.size());
    const auto remember = [&](const Snapshot &snapshot, const Vector &u) {
      Vector &value = past_values[past_times.size()];
      value.reinit(u, true);
      multiply(value, u, snapshot.weights());
      past_times.push_back(snapshot.time());
    };
    remember(*from.snapshot, from.u);
    for (const ImplicitStages::Stage &stage : collocation.stages)
      remember(*stage.snapshot, stage.u);
  }

  void Radau::serialize(Archive &archive)
  {
    archive("past times", past_times);
    archive("past values", past_values);
  }

  void Radau::add_polynomial(Vector            &sum,
                             const double       factor,
                             const unsigned int k,
                             const double       fraction) const
  {
    const std::vector<double> weights = lagrange_derivatives(nodes, fraction)[k];
    std::vector<Multiple>     terms   = {{1, sum}, {factor * weights[0], y}};
    for (std::size_t j = 1; j < nodes.size(); ++j)
      terms.emplace_back(factor * weights[j], collocation.stages[j - 1].y);
    combine(sum, terms);
  }
} // namespace tideline
