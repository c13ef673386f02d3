#include "integrators/exponential/parts/shift_and_invert.h"

#include <tideline/base/errors.h>

#include "algebra/vector_operations.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace tideline
{
  namespace
  {
    constexpr double       rounding_error    = std::numeric_limits<double>::epsilon();
    constexpr unsigned int max_inverted      = 45;
    constexpr double       loosest_reduction = 0.05;

    double tail_product(const std::vector<double> &a, const std::vector<double> &b)
    {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
    }
  } // namespace

  bool ShiftAndInvert::evaluate(const ShiftedEquation &new_equation,
                                const Vector          *start,
                                const Accuracy        &new_accuracy,
                                Vector                &end,
                                Vector                *half)
  {
    equation = &new_equation;
    accuracy = new_accuracy;
    solves   = 0;
    if (basis.empty() || !basis[0].head.partitioners_are_compatible(*end.get_partitioner()))
      {
        basis.assign(1, {end, end, {}});
        last_mass = end;
      }
    return iterate(start, HUGE_VAL, end, half);
  }

  bool ShiftAndInvert::iterate(const Vector *start, double expected_size, Vector &end, Vector *half)
  {
    combine(basis[0].head, {{start != nullptr ? 1. : 0., start != nullptr ? *start : end}});
    basis[0].tail.assign(equation->load_size > 0 ? equation->loads.size() : 0, 0);
    if (!basis[0].tail.empty())
      basis[0].tail[0] = equation->load_size;
    start_size    = normalize(0);
    expected_size = std::min(expected_size, start_size);
    if (start_size == 0)
      {
        for (Vector *result : {&end, half})
          if (result != nullptr)
            combine(*result, {});
        return true;
      }

    // The allowed error is relative to the start vector's norm, as FlowSample::error is. It has a
    // safety factor, because this error bound is sharp, and the errors of many steps add up.
    const auto allowed = [&](const double size) {
      return std::max(0.2 * (accuracy.absolute + accuracy.relative * size) / start_size,
                      8 * rounding_error);
    };
    // A basis vector's coefficient is about the error before it, so later solves may be looser.
    const auto reduction = [&](const double size, const double error) {
      return std::clamp(0.3 * allowed(size) / error, rounding_error, loosest_reduction);
    };

    H.clear();
    for (double error = 1, size = expected_size; H.size() < max_inverted;)
      {
        const bool is_invariant = extend(reduction(size, error));
        const auto flow_until   = [&](const double time) {
          return follow_inverted_flow(H, ShiftedEquation::shift, time, equation->self_adjoint);
        };
        const FlowSample at_end  = flow_until(1),
                         at_half = half != nullptr ? flow_until(0.5) : at_end;
        error                    = std::min(std::max(at_end.error, at_half.error), 1.);
        if (error <= allowed(size))
          {
            size = std::min(expected_size, expand(end, at_end) + start_size * error);
            if (reduction(expected_size, 1) > 5 * reduction(size, 1))
              return iterate(start, size / 2, end, half);
          }
        if (error <= allowed(size))
          {
            if (half != nullptr)
              expand(*half, at_half);
            return true;
          }
        if (is_invariant)
          break;
      }
    return false;
  }

  bool ShiftAndInvert::extend(const double reduction)
  {
    const std::size_t m = H.size() + 1;
    if (basis.size() == m)
      basis.push_back(basis[0]);
    Augmented &next = basis[m];

    // Each entry of the tail weights one load.
    next.tail                   = basis[m - 1].tail;
    std::vector<Multiple> terms = {{1, last_mass}};
    for (std::size_t k = 0; k < next.tail.size(); ++k)
      {
        next.tail[k] += k > 0 ? ShiftedEquation::shift * next.tail[k - 1] : 0;
        if (const Vector *const load = equation->loads[k])
          terms.emplace_back(ShiftedEquation::shift * next.tail[k] / equation->load_size, *load);
      }
    combine(next.weighted, terms);
    equation->solve(next.head, next.weighted, reduction);
    ++solves;

    // The second pass matters: a spurious Ritz value near zero would be a huge eigenvalue.
    std::vector<double> &column = H.emplace_back(m + 1, 0.);
    orthogonalize(equation->self_adjoint && m > 2 ? m - 2 : 0);
    orthogonalize(0);
    column[m] = normalize(m);
    if (column[m] <= 16 * rounding_error * std::sqrt(tail_product(column, column)))
      column[m] = 0;
    return column[m] == 0;
  }

  void ShiftAndInvert::orthogonalize(const std::size_t first)
  {
    Augmented                &next  = basis[H.size()];
    const std::vector<double> tail  = next.tail;
    std::vector<Multiple>     terms = {{1, next.head}};
    for (std::size_t j = first; j < H.size(); ++j)
      {
        const double part = dot(next.head, basis[j].weighted) + tail_product(tail, basis[j].tail);
        H.back()[j] += part;
        terms.emplace_back(-part, basis[j].head);
        for (std::size_t k = 0; k < tail.size(); ++k)
          next.tail[k] -= part * basis[j].tail[k];
      }
    combine(next.head, terms);
  }

  double ShiftAndInvert::normalize(const std::size_t j)
  {
    auto &[head, weighted, tail] = basis[j];
    equation->apply_mass(last_mass, head);
    combine(weighted, {{1, last_mass}});
    equation->weigh(weighted);
    const double square = dot(weighted, head) + tail_product(tail, tail);
    if (!std::isfinite(square))
      throw StepFailure("the solution is not finite");
    if (!(square > 0))
      return 0;

    const double length = std::sqrt(square);
    for (Vector *vector : {&head, &weighted, &last_mass})
      combine(*vector, {{1 / length, *vector}});
    for (double &entry : tail)
      entry /= length;
    return length;
  }

  double ShiftAndInvert::expand(Vector &w, const FlowSample &sample) const
  {
    std::vector<Multiple> heads, products;
    for (std::size_t j = 0; j < sample.y.size(); ++j)
      {
        heads.emplace_back(start_size * sample.y[j], basis[j].head);
        products.emplace_back(start_size * sample.y[j], basis[j].weighted);
      }
    const Scratch weighted(w);
    combine(w, heads);
    combine(weighted, products);
    return std::sqrt(std::max(dot(weighted, w), 0.));
  }
} // namespace tideline
