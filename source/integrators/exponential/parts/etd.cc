#include "integrators/exponential/parts/etd.h"

#include "algebra/vector_operations.h"
#include "seam/conservation_form.h"

namespace tideline
{
  // clang-format off
  const Tableau cox_matthews_2 = {{1}, {1, {{}, {1}}}};
  const Tableau cox_matthews_3 = {{0.5}, {1, {{2}}}, {1, {{}, {4, -1}, {-8, 4}}}};
  const Tableau cox_matthews_4 = {{0.5}, {0.5, {{1}}}, {0.5, {{-1, 2}}, 1}, {1, {{}, {2, 2, -1}, {-4, -4, 4}}}};
  const Tableau krogstad       = {{0.5}, {0.5, {{}, {2}}}, {1, {{}, {0, 2}}}, cox_matthews_4.back()};
  // clang-format on

  void ExponentialTimeDifferencing::begin(const State    &from,
                                          const double    time,
                                          const Accuracy &step_accuracy,
                                          State          &to,
                                          const bool      has_stages)
  {
    is_static   = system->capabilities().has_static_matrices;
    tau         = time - from.time();
    accuracy    = step_accuracy;
    to.snapshot = system->at(time);
    frozen      = is_static && !has_stages ? to.snapshot : system->at(time - tau / 2);
    propagator.freeze(frozen, nullptr, *system);
  }

  void ExponentialTimeDifferencing::transfer(Vector         &new_u,
                                             const Snapshot &target,
                                             const Vector   &u,
                                             const Snapshot &origin) const
  {
    if (is_static)
      {
        // Only prescribed values can differ, and only a consistent M couples them to the rest.
        new_u = u;
        target.constrain(new_u);
        if (system->capabilities().has_diagonal_mass || are_equal(new_u, u))
          return;
      }
    carry_over(new_u, target, u, origin, system->properties().n_species, accuracy);
  }

  void ExponentialTimeDifferencing::explicit_part(Vector         &N,
                                                  Vector         *f,
                                                  const Snapshot &now,
                                                  const Vector   &u,
                                                  const Vector   &w) const
  {
    combine(N, {});
    now.add_forcing(N, 1, u);
    const bool is_frozen = is_static && are_equal(u, w);
    if (f == nullptr && is_frozen)
      return;

    const Scratch product(u), frozen_product(u);
    now.apply_stiffness(product, u);
    if (f != nullptr)
      combine(*f, {{1, N}, {-1, product}});
    if (is_frozen)
      return;
    frozen->apply_stiffness(frozen_product, w);
    combine(N, {{1, N}, {-1, product}, {1, frozen_product}});
  }

  void ExponentialTimeDifferencing::propagate(const Vector            &w,
                                              const double             duration,
                                              const Propagator::Terms &terms,
                                              Vector                  &end)
  {
    propagator.advance(w, duration, terms, accuracy, end);
  }

  void ExponentialTimeDifferencing::runge_kutta(const Tableau &tableau,
                                                const State   &from,
                                                State         &to)
  {
    struct Values
    {
      Values(const Vector &like, const double c)
        : w(like)
        , f(like)
        , N(like)
        , c(c)
      {}

      Scratch w, f, N;
      double  c;
    };
    std::deque<Values> values;
    Vector            &w = values.emplace_back(from.u, 0).w;
    transfer(w, *frozen, from.u, *from.snapshot);
    explicit_part(values[0].N, &*values[0].f, *from.snapshot, from.u, w);

    for (const EtdStage &stage : tableau)
      {
        std::deque<Scratch> sums;
        Propagator::Terms   terms;
        for (const std::vector<double> &weights : stage.weights)
          {
            std::vector<Multiple> sum = {{0, values[0].N},
                                         {terms.empty() ? 1. : 0., values[stage.base].f}};
            for (std::size_t j = 0; j < weights.size(); ++j)
              {
                sum[0].factor -= weights[j];
                sum.emplace_back(weights[j], values[j + 1].N);
              }
            combine(sums.emplace_back(w), sum);
            terms.push_back(&*sums.back());
          }

        const Values &next = values.emplace_back(w, values[stage.base].c + stage.c);
        propagate(values[stage.base].w, stage.c * tau, terms, next.w);

        const Snapshot &now = next.c == 1 ? *to.snapshot : *frozen;
        transfer(to.u, now, next.w, *frozen);
        if (&stage == &tableau.back())
          return;
        explicit_part(next.N, &*next.f, now, to.u, next.w);
      }
  }

} // namespace tideline
