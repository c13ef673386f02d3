#include "discretizations/tensor_grid/figures.h"

#include "discretizations/nodal_values.h"
#include "formula/compose.h"

#include <fmt/format.h>

namespace tideline::tensor_grid
{
  Figures::Figures(const BoxGrid &box, const ProbePoints &probes)
    : numbers(box.size())
    , box(box)
    , probes(probes)
  {
    for (const std::vector<double> &point : probes.riding)
      if (!holds(point))
        throw probes.not_in_mesh(point);

    // VTK goes around a square, and stacks two squares for a cube.
    const unsigned int        n_axes  = box.axes.size();
    std::vector<std::int32_t> corners = {0};
    shown.n_nodes = shown.n_cells = 1;
    for (const Axis &axis : box.axes)
      {
        for (std::size_t i = 0, n = corners.size(); i < n; ++i)
          corners.push_back(corners[n == 2 ? 1 - i : i] + static_cast<std::int32_t>(shown.n_nodes));
        shown.n_nodes *= axis.n_cells + 1;
        shown.n_cells *= axis.n_cells;
      }
    shown.cell_type      = std::array<std::uint8_t, 3>{3, 9, 12}[n_axes - 1];
    shown.nodes_per_cell = corners.size();

    shown.reference.reinit(n_axes, shown.n_nodes);
    holders.assign(shown.n_nodes, 0);
    shown.numbers.resize(shown.n_nodes);
    for (unsigned int node = 0; node < shown.n_nodes; ++node)
      {
        bool starts_cell = true;
        bool is_copy     = false;
        for (unsigned int axis = 0, rest = node; axis < n_axes;
             rest /= box.axes[axis++].n_cells + 1)
          {
            const Axis        &along    = box.axes[axis];
            const unsigned int i        = rest % (along.n_cells + 1);
            shown.reference[axis][node] = along.node(i);
            holders[node] += i % along.size() * box.strides[axis];
            starts_cell = starts_cell && i < along.n_cells;
            is_copy     = is_copy || i == along.size();
          }
        shown.numbers[node] = node;
        if (!is_copy)
          numbers[holders[node]] = node;
        for (std::size_t i = 0; starts_cell && i < corners.size(); ++i)
          shown.cell_nodes.push_back(static_cast<std::int32_t>(node) + corners[i]);
      }

    for (const std::vector<Walls> &ends : box.ends)
      {
        std::vector<std::vector<double>> rules;
        for (unsigned int axis = 0; axis < n_axes; ++axis)
          rules.push_back(box.axes[axis].quadrature(ends[axis]));
        quadratures.push_back(box.product(rules));
      }
  }

  Statistics Figures::statistics(const State &state) const
  {
    const double volume = box.stretching.volume.value(Arguments().set("t", state.time()));
    Statistics   result{volume * box.measure(), {}, {}};
    for (unsigned int s = 0; s < quadratures.size(); ++s)
      {
        const auto [min, max] = extremes(state.u, s, quadratures.size());
        result.species.push_back(
          {volume *
             kernels::dot(box.size(), quadratures[s].data(), state.u.begin() + s * box.size()),
           min,
           max});
      }

    for (std::size_t i = 0; i < probes.riding.size(); ++i)
      add_probe(result, fmt::format("probe{}", i + 1), probes.riding[i], state.u);
    for (std::size_t i = 0; i < probes.fixed.size(); ++i)
      {
        std::vector<double> point = probes.fixed[i];
        for (unsigned int axis = 0; axis < point.size(); ++axis)
          point[axis] = box.stretching.pull_back(axis, point[axis], state.time());
        add_probe(result, fmt::format("fixed{}", i + 1), point, state.u);
      }
    return result;
  }

  bool Figures::holds(const std::vector<double> &point) const
  {
    return std::equal(
      point.begin(), point.end(), box.axes.begin(), [](const double X, const Axis &axis) {
        return X >= axis.lower - 1e-9 * axis.spacing() && X <= axis.upper + 1e-9 * axis.spacing();
      });
  }

  void Figures::add_probe(Statistics                &statistics,
                          const std::string         &name,
                          const std::vector<double> &point,
                          const Vector              &u) const
  {
    std::vector<LineEntry> shares = {{0, 1}};
    for (unsigned int axis = 0; axis < point.size(); ++axis)
      for (const LineEntry &so_far : std::exchange(shares, {}))
        for (const auto [i, share] : box.axes[axis].interpolation(point[axis]))
          shares.push_back({static_cast<unsigned int>(so_far.column + i * box.strides[axis]),
                            so_far.value * share});

    for (unsigned int s = 0; s < quadratures.size(); ++s)
      {
        double value = 0;
        for (const auto [node, share] : shares)
          value += share * u.local_element(s * box.size() + node);
        statistics.probes.emplace_back(name + "_" + box.model.names[s],
                                       holds(point) ? std::optional(value) : std::nullopt);
      }
  }

  std::vector<Norms> Figures::norms(const State &state) const
  {
    const Arguments    now    = Arguments().set("t", state.time()).set_reference(box.nodes);
    const double       volume = box.stretching.volume.value(now);
    std::vector<Norms> result(quadratures.size());
    for (unsigned int s = 0; s < result.size(); ++s)
      {
        const auto norm = [&](const double *values) {
          return std::sqrt(
            volume * kernels::weighted_square(box.size(), values, quadratures[s].data(), false));
        };
        const double *const values = state.u.begin() + s * box.size();
        result[s].l2_norm          = norm(values);

        const std::optional<Field> &exact = box.model.species[s].exact_solution;
        if (!exact)
          continue;
        Points positions = box.nodes;
        evaluate_each(box.stretching.positions, now, positions);
        std::vector<double> errors(box.size());
        box.stretching.in_given_box(exact->formula).evaluate(now, errors.size(), errors.data());
        require_finite(errors.data(), errors.size(), positions, state.time(), exact->origin);
        std::transform(
          errors.begin(), errors.end(), values, errors.begin(), [](const double a, const double b) {
            return std::abs(a - b);
          });
        result[s].l2_error  = norm(errors.data());
        result[s].max_error = *std::max_element(errors.begin(), errors.end());
      }
    return result;
  }

  NodalValues Figures::nodal_values(const State &state) const
  {
    NodalValues result{shown.reference, {}};
    evaluate_each(box.stretching.positions,
                  Arguments().set("t", state.time()).set_reference(shown.reference),
                  result.positions);
    for (unsigned int s = 0; s < quadratures.size(); ++s)
      {
        std::vector<double> &values = result.species.emplace_back();
        for (const unsigned int holder : holders)
          values.push_back(state.u.local_element(s * box.size() + holder));
      }
    return result;
  }
} // namespace tideline::tensor_grid
