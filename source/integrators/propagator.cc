#include "integrators/propagator.h"

#include "algebra/vector_operations.h"
#include "integrators/conservation_form.h"

#include <cmath>

namespace tideline
{
  void Propagator::freeze(std::shared_ptr<const Snapshot>      new_snapshot,
                          std::shared_ptr<const Linearization> new_linearization,
                          const System::Properties            &new_properties)
  {
    linearization = std::move(new_linearization);
    snapshot      = std::move(new_snapshot);
    properties    = new_properties;
  }

  void Propagator::advance(const Vector   &u,
                           const double    tau,
                           Terms           terms,
                           const Accuracy &accuracy,
                           Vector         &end,
                           Vector         *half)
  {
    // The sum can start from zero, or from the free part of u with K u moved out of the first term.
    // The smaller first term loses less to cancellation: the one suits a balance of large terms,
    // the other a decay over many digits.
    const Scratch prescribed(u);
    const Scratch free(u);
    const Scratch source(u);
    *prescribed = 0;
    snapshot->constrain(prescribed);
    combine(free, {{1, u}, {-1, prescribed}});
    apply_stiffness(source, free);
    combine(source, {{1, source}, {1, *terms[0]}});

    const Vector *offset = &u;
    if (dot(source, source) < dot(*terms[0], *terms[0]))
      {
        const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
        offset   = &*prescribed;
        terms[0] = &*source;
        evaluate(&*free, tau, terms, norm, norm.for_solution, mass_reduction(accuracy), end, half);
      }
    else
      correction(u, tau, terms, accuracy, end, half);

    for (Vector *result : {&end, half})
      if (result != nullptr)
        combine(*result, {{1, *result}, {1, *offset}});
  }

  void Propagator::correction(const Vector   &u,
                              const double    tau,
                              const Terms    &terms,
                              const Accuracy &accuracy,
                              Vector         &result,
                              Vector         *half)
  {
    // Small terms need few digits.
    double size = 0;
    for (const Vector *term : terms)
      if (term != nullptr)
        size += tau * ErrorNorm(*snapshot, u, properties.n_species, accuracy).of_residual(*term);
    const double    reduction = mass_reduction({std::max(accuracy.relative, 1 / size), 0});
    const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
    evaluate(nullptr, tau, terms, norm, norm.for_correction, reduction, result, half);
  }

  void Propagator::estimate(const Vector   &u,
                            const double    tau,
                            const Terms    &terms,
                            const Accuracy &accuracy,
                            Vector         &result)
  {
    const JointNorm norm(*snapshot, u, tau, terms, properties.n_species, accuracy);
    evaluate(
      nullptr, tau, terms, norm, {0.05, norm.for_correction.absolute}, 1e-3, result, nullptr);
  }

  void Propagator::apply_stiffness(Vector &dst, const Vector &src) const
  {
    if (linearization)
      linearization->apply(dst, src);
    else
      snapshot->apply_stiffness(dst, src);
  }

  void Propagator::evaluate(const Vector    *start,
                            const double     tau,
                            const Terms     &terms,
                            const JointNorm &norm,
                            const Accuracy  &joint,
                            const double     reduction,
                            Vector          &end,
                            Vector          *half)
  {
    const Scratch product(end);
    const auto    solve_mass = [&](Vector &dst, const double factor, const Vector &rhs) {
      snapshot->mass_solver().solve(dst, rhs, reduction);
      combine(dst, {{factor, dst}});
    };

    std::deque<Scratch>         storage;
    std::vector<const Vector *> vectors = {start};
    for (const Vector *term : terms)
      {
        if (term != nullptr)
          solve_mass(storage.emplace_back(end), tau, *term);
        vectors.push_back(term != nullptr ? &*storage.back() : nullptr);
      }

    const KrylovOperator B{[&](Vector &dst, const Vector &src) {
                             apply_stiffness(product, src);
                             solve_mass(dst, -tau, product);
                           },
                           [&](Vector &dst, const Vector &src) {
                             snapshot->apply_mass(dst, src);
                             norm.weigh(dst);
                           },
                           properties.symmetric &&
                             (!linearization || properties.forcing <= System::Forcing::given)};
    phi_functions.evaluate(B, vectors, joint, end, half);
  }
} // namespace tideline
