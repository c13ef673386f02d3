#include "integrators/exponential/parts/propagator.h"

#include <tideline/algebra/capabilities.h>
#include <tideline/base/errors.h>

#include "algebra/kernels.h"
#include "algebra/vector_operations.h"
#include "seam/conservation_form.h"
#include "seam/error_norm.h"

#include <cmath>

namespace tideline
{
  void Propagator::freeze(std::shared_ptr<const Snapshot>      new_snapshot,
                          std::shared_ptr<const Linearization> new_linearization,
                          const System                        &system)
  {
    shifted       = {};
    linearization = std::move(new_linearization);
    snapshot      = std::move(new_snapshot);
    properties    = system.properties();
    diagonal_mass = system.capabilities().has_diagonal_mass;
  }

  void Propagator::advance(const Vector   &u,
                           const double    tau,
                           const Terms    &terms,
                           const Accuracy &accuracy,
                           Vector         &end,
                           Vector         *half)
  {
    // The Krylov method can compute the increment of u, or start from the unconstrained part of u
    // with K u taken out of the first term. The form with the smaller first term loses less to
    // cancellation: the former near an equilibrium, the latter in a decay over many digits.
    const ErrorNorm sizes(*snapshot, u, properties.n_species, {1, 0});
    if (tau * sizes.of_residual(*terms[0]) > 0.1 && decay(u, tau, terms, accuracy, end, half))
      return;
    correction(u, tau, terms, accuracy, end, half);
    for (Vector *result : {&end, half})
      if (result != nullptr)
        combine(*result, {{1, *result}, {1, u}});
  }

  bool Propagator::decay(const Vector   &u,
                         const double    tau,
                         Terms           terms,
                         const Accuracy &accuracy,
                         Vector         &end,
                         Vector         *half)
  {
    const Scratch prescribed(u);
    const Scratch free(u);
    const Scratch source(u);
    *prescribed = 0;
    snapshot->constrain(prescribed);
    combine(free, {{1, u}, {-1, prescribed}});
    apply_stiffness(source, free);
    combine(source, {{1, source}, {1, *terms[0]}});

    if (dot(source, source) >= dot(*terms[0], *terms[0]))
      return false;

    const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
    terms[0] = &*source;
    evaluate({&*free, tau, terms, norm, norm.for_solution, mass_reduction(accuracy), end, half});
    for (Vector *result : {&end, half})
      if (result != nullptr)
        combine(*result, {{1, *result}, {1, prescribed}});
    return true;
  }

  void Propagator::correction(const Vector   &u,
                              const double    tau,
                              const Terms    &terms,
                              const Accuracy &accuracy,
                              Vector         &result,
                              Vector         *half)
  {
    // If the terms are small relative to u, the mass solves need fewer digits.
    double size = 0;
    if (!diagonal_mass)
      {
        const ErrorNorm of_u(*snapshot, u, properties.n_species, accuracy);
        for (const Vector *term : terms)
          size += term != nullptr ? tau * of_u.of_residual(*term) : 0;
      }
    const double    reduction = mass_reduction({std::max(accuracy.relative, 1 / size), 0});
    const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
    evaluate({nullptr, tau, terms, norm, norm.for_correction, reduction, result, half});
  }

  void Propagator::estimate(const Vector   &u,
                            const double    tau,
                            const Terms    &terms,
                            const Accuracy &accuracy,
                            Vector         &result)
  {
    if (const auto K = is_self_adjoint() && !diagonal_mass ? solvable_stiffness(u) : nullptr)
      return approximate(*K, tau, terms, result);
    const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
    evaluate(
      {nullptr, tau, terms, norm, {0.05, norm.for_correction.absolute}, 1e-3, result, nullptr});
  }

  void Propagator::approximate(const Linearization &K,
                               const double         tau,
                               const Terms         &terms,
                               Vector              &result) const
  {
    // With r = 1/(1 - shift z), a r + b r^2 has the value of phi_k at zero and its decay at
    // infinity.
    constexpr double      shift = 0.3;
    const Scratch         rhs(result), product(result);
    std::vector<Multiple> once      = {{1, product}}, twice;
    double                factorial = 1;
    for (std::size_t k = 1; k <= terms.size(); factorial *= double(k++))
      if (terms[k - 1] != nullptr)
        {
          once.emplace_back(tau * shift / factorial, *terms[k - 1]);
          twice.emplace_back(tau * (1 / double(k) - shift) / factorial, *terms[k - 1]);
        }

    const auto solver = K.solver(1, shift * tau);
    combine(rhs, twice);
    solver->solve(result, rhs, 0.03);
    snapshot->apply_mass(product, result);
    combine(rhs, once);
    solver->solve(result, rhs, 0.03);
  }

  void Propagator::apply_stiffness(Vector &dst, const Vector &src) const
  {
    if (linearization)
      linearization->apply(dst, src);
    else
      snapshot->apply_stiffness(dst, src);
  }

  std::shared_ptr<const Linearization> Propagator::solvable_stiffness(const Vector &u) const
  {
    if (linearization)
      return linearization;
    if (const capability::Stiffness *const stiffness = snapshot->capabilities().stiffness)
      return stiffness->without_forcing();
    return properties.forcing <= System::Forcing::given ? snapshot->linearize(u) : nullptr;
  }

  bool Propagator::is_self_adjoint() const
  {
    return properties.symmetric && (!linearization || properties.forcing <= System::Forcing::given);
  }

  void Propagator::evaluate(const Task &task)
  {
    // Both methods need products in proportion to the square root of the spectral radius. With a
    // consistent mass matrix, each vector of the polynomial method costs a solve too. With a
    // diagonal one, that method is dearer only once it needs substeps.
    const double max_radius = diagonal_mass ? 3000 : is_self_adjoint() ? 0 : 300;
    const auto   K          = solvable_stiffness(task.end);
    if (!K || !((max_radius > 0 && by_products(task, max_radius)) || by_solves(task, *K)))
      by_products(task, HUGE_VAL);
  }

  bool Propagator::by_products(const Task &task, const double max_radius)
  {
    const Scratch product(task.end);
    const auto    solve_mass = [&](Vector &dst, const double factor, const Vector &rhs) {
      if (diagonal_mass)
        return kernels::scale(dst.locally_owned_size(),
                              factor,
                              rhs.begin(),
                              snapshot->weights().begin(),
                              true,
                              dst.begin());
      snapshot->mass_solver().solve(dst, rhs, task.reduction);
      combine(dst, {{factor, dst}});
    };

    std::deque<Scratch>         storage;
    std::vector<const Vector *> vectors = {task.start};
    for (const Vector *term : task.terms)
      {
        if (term != nullptr)
          solve_mass(storage.emplace_back(task.end), task.tau, *term);
        vectors.push_back(term != nullptr ? &*storage.back() : nullptr);
      }

    const KrylovOperator B{[&](Vector &dst, const Vector &src) {
                             apply_stiffness(product, src);
                             solve_mass(dst, -task.tau, product);
                           },
                           [&](Vector &dst, const Vector &src) {
                             snapshot->apply_mass(dst, src);
                             task.norm.weigh(dst);
                           },
                           is_self_adjoint()};
    return phi_functions.evaluate(B, vectors, task.accuracy, task.end, task.half, max_radius);
  }

  bool Propagator::by_solves(const Task &task, const Linearization &K)
  {
    if (shifted.first != task.tau)
      shifted = {task.tau, K.solver(1, ShiftedEquation::shift * task.tau)};

    // A solver that scales residuals by the diagonal underrates them where diffusion is fastest,
    // so it is asked for a stronger reduction.
    const double    margin = std::max(1., shifted.second->quality().norm_distortion / 3);
    ShiftedEquation equation{
      [&](Vector &dst, const Vector &src) { snapshot->apply_mass(dst, src); },
      [&](Vector &x, const Vector &rhs, const double reduction) {
        shifted.second->solve(x, rhs, reduction / margin);
      },
      [&](Vector &product) { task.norm.weigh(product); },
      is_self_adjoint()};

    std::deque<Scratch> loads;
    const Scratch       lumped(task.end);
    for (const Vector *term : task.terms)
      {
        equation.loads.push_back(term != nullptr ? &*loads.emplace_back(task.end) : nullptr);
        if (term == nullptr)
          continue;
        combine(loads.back(), {{task.tau, *term}});
        divide(lumped, loads.back(), snapshot->weights());
        task.norm.weigh(lumped);
        const double size = std::sqrt(dot(lumped, loads.back()));
        if (!std::isfinite(size))
          throw StepFailure("the solution is not finite");
        equation.load_size = std::max(equation.load_size, size);
      }
    return shift_and_invert.evaluate(equation, task.start, task.accuracy, task.end, task.half);
  }
} // namespace tideline
