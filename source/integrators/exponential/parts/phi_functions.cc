#include "integrators/exponential/parts/phi_functions.h"

#include <tideline/base/errors.h>

#include "algebra/vector_operations.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace tideline
{
  namespace
  {
    constexpr double       epsilon      = std::numeric_limits<double>::epsilon();
    constexpr unsigned int n_samples    = 16;
    constexpr unsigned int max_substeps = 2000;

    double product(const std::vector<double> &a, const std::vector<double> &b)
    {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
    }

    /**
     * The largest Krylov dimension. Lanczos covers more time per vector as the dimension grows, so
     * mainly memory limits it. Arnoldi's cost per vector grows with the dimension.
     */
    std::size_t max_dimension(const Vector &like, const bool self_adjoint)
    {
      const std::size_t affordable = (std::size_t(1) << 25) / like.size();
      return std::clamp<std::size_t>(affordable, 32, self_adjoint ? 128 : 64);
    }

    StepFailure too_stiff()
    {
      return StepFailure("the step is too stiff for the Krylov method");
    }
  } // namespace

  bool PhiFunctions::evaluate(const KrylovOperator              &new_operator,
                              const std::vector<const Vector *> &v,
                              const Accuracy                    &new_accuracy,
                              Vector                            &end,
                              Vector                            *half,
                              const double                       max_radius)
  {
    A            = &new_operator;
    accuracy     = new_accuracy;
    applications = 0;
    source_size  = 0;
    sources.clear();
    for (std::size_t k = 1; k < v.size(); ++k)
      if (const double size = v[k] != nullptr ? norm(*v[k]) : 0; size > 0)
        {
          sources.resize(k, nullptr);
          sources.back() = v[k];
          source_size    = std::max(source_size, size);
        }

    if (v[0] != nullptr)
      end = *v[0];
    else
      end = 0;

    double remaining = 1;
    for (unsigned int n = 0; remaining > 0; ++n)
      {
        if (n == max_substeps)
          throw too_stiff();
        restart(end, 1 - remaining);
        if (start_size == 0)
          {
            if (half != nullptr && remaining > 0.5)
              *half = end;
            return true;
          }
        const std::optional<double> covered =
          substep(end, remaining, n == 0 ? max_radius : HUGE_VAL);
        if (!covered)
          return false;
        if (half != nullptr && remaining > 0.5 && remaining - *covered <= 0.5)
          expand(*half, follow_projected_flow(H, remaining - 0.5, 1).back());
        remaining -= *covered;
      }
    return true;
  }

  double PhiFunctions::norm(const Vector &head, const std::vector<double> &tail) const
  {
    const Scratch weighted(head);
    A->apply_metric(weighted, head);
    const double square = dot(weighted, head) + product(tail, tail);
    if (!std::isfinite(square))
      throw StepFailure("the solution is not finite");
    return std::sqrt(std::max(square, 0.));
  }

  void PhiFunctions::normalize(const std::size_t j, const double length)
  {
    if (length == 0)
      return;
    combine(basis[j].head, {{1 / length, basis[j].head}});
    for (double &entry : basis[j].tail)
      entry /= length;
  }

  void PhiFunctions::restart(const Vector &w, const double s)
  {
    if (basis.empty() || !basis[0].head.partitioners_are_compatible(*w.get_partitioner()))
      basis.assign(1, {w, {}});
    basis[0].head = w;

    // Tail entry k is s^k / k!, scaled to the size of the sources.
    std::vector<double> &tail = basis[0].tail;
    tail.assign(sources.size(), source_size);
    for (unsigned int k = 1; k < tail.size(); ++k)
      tail[k] = tail[k - 1] * s / k;

    H.clear();
    start_size  = norm(w, tail);
    result_size = std::numeric_limits<double>::infinity();
    normalize(0, start_size);
  }

  bool PhiFunctions::extend()
  {
    const std::size_t m = H.size() + 1;
    if (basis.size() == m)
      basis.push_back(basis[0]);
    const Augmented &last = basis[m - 1];
    Augmented       &next = basis[m];

    // The augmented operator shifts the tail by one entry. Each entry weights one source.
    next.tail.assign(sources.size(), 0);
    for (std::size_t k = 1; k < sources.size(); ++k)
      next.tail[k] = last.tail[k - 1];
    std::vector<Multiple> terms = {{1, next.head}};
    for (std::size_t k = 0; k < sources.size(); ++k)
      if (sources[k] != nullptr)
        terms.emplace_back(last.tail[k] / source_size, *sources[k]);

    ++applications;
    std::vector<double> &column = H.emplace_back(m + 1, 0.);
    A->apply(next.head, last.head);
    if (!sources.empty())
      combine(next.head, terms);
    // The tail spoils the symmetry a little. The error estimate holds for any basis, orthogonal
    // or not, so Lanczos's three-term recurrence still suffices.
    orthogonalize(A->self_adjoint && m > 2 ? m - 2 : 0);

    column[m] = norm(next.head, next.tail);
    if (column[m] <= 16 * epsilon * std::sqrt(product(column, column)))
      column[m] = 0;
    normalize(m, column[m]);
    return column[m] == 0;
  }

  void PhiFunctions::orthogonalize(const std::size_t first)
  {
    Augmented    &next = basis[H.size()];
    const Scratch weighted(next.head);
    A->apply_metric(weighted, next.head);
    const std::vector<double> tail  = next.tail;
    std::vector<Multiple>     terms = {{1, next.head}};
    for (std::size_t j = first; j < H.size(); ++j)
      {
        const double part = dot(weighted, basis[j].head) + product(tail, basis[j].tail);
        H.back()[j] += part;
        terms.emplace_back(-part, basis[j].head);
        for (std::size_t k = 0; k < sources.size(); ++k)
          next.tail[k] -= part * basis[j].tail[k];
      }
    combine(next.head, terms);
  }

  std::optional<double> PhiFunctions::substep(Vector      &w,
                                              const double duration,
                                              const double max_radius)
  {
    const std::size_t largest    = max_dimension(w, A->self_adjoint);
    std::size_t       next_check = 1;
    while (true)
      {
        const bool full = extend() || H.size() == largest;
        if (!full && H.size() < next_check)
          continue;
        const bool is_stiff =
          max_radius < HUGE_VAL && H.size() <= 32 && largest_ritz_value(H) > max_radius;
        if (const double covered = try_advance(w, duration, full && !is_stiff); covered > 0)
          return covered;
        if (is_stiff)
          return std::nullopt;
        // A convergence check costs a dense exponential, so checks get rarer as the space grows.
        next_check = H.size() + 1 + H.size() / 6;
      }
  }

  double PhiFunctions::try_advance(Vector &w, double duration, const bool shorten)
  {
    const auto is_accurate = [&](const FlowSample &sample) {
      const double bound = start_size * std::sqrt(product(sample.y, sample.y));
      const double allowed =
        sample.time * (accuracy.absolute + accuracy.relative * std::min(bound, result_size));
      return std::isfinite(bound) && start_size * sample.error <= allowed + epsilon * start_size;
    };

    do
      {
        const std::vector<FlowSample> samples = follow_projected_flow(H, duration, n_samples);
        for (auto sample = samples.rbegin();
             sample != (shorten ? samples.rend() : samples.rbegin() + 1);
             ++sample)
          if (is_accurate(*sample))
            {
              // The norm of y includes the tail, so check again with the norm of w itself.
              expand(w, *sample);
              result_size = norm(w) + start_size * sample->error;
              if (is_accurate(*sample))
                return sample->time;
            }
        duration /= n_samples;
    } while (shorten && duration > 0.1 / max_substeps);

    if (shorten)
      throw too_stiff();
    return 0;
  }

  void PhiFunctions::expand(Vector &w, const FlowSample &sample) const
  {
    std::vector<Multiple> terms;
    for (std::size_t j = 0; j < sample.y.size(); ++j)
      terms.emplace_back(start_size * sample.y[j], basis[j].head);
    combine(w, terms);
  }
} // namespace tideline
