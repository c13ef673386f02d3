#include "discretizations/tensor_grid/reactions.h"

#include "base/parallel.h"
#include "discretizations/nodal_values.h"
#include "formula/compose.h"
#include "model/manufactured_source.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::tensor_grid
{
  namespace
  {
    constexpr std::size_t piece_size = 4096;
  }

  Reactions::Reactions(const BoxGrid &grid)
    : grid(grid)
  {
    const Model &model = grid.model;
    for (const Species &species : model.species)
      {
        const Field reaction = {grid.stretching.in_given_box(species.reaction.formula),
                                species.reaction.origin};
        const bool  uses_u   = depends_on_any(reaction.formula, model.names);
        dependent.push_back(uses_u ? reaction : Field{Formula(0), {}});
        sources.emplace_back(uses_u || is_zero(reaction.formula) ? 0 : 1, reaction);
        if (model.manufacture_source)
          sources.back().push_back({grid.stretching.in_given_box(manufacture_source(
                                      model, species, grid.stretching.positions)),
                                    model.manufacture_origin});

        derivatives.emplace_back();
        for (const std::string &name : model.names)
          derivatives.back().push_back(dependent.back().formula.derivative(name));
      }
  }

  bool Reactions::has_source() const
  {
    return std::any_of(
      sources.begin(), sources.end(), [](const auto &own) { return !own.empty(); });
  }

  bool Reactions::source_depends_on_time() const
  {
    for (const std::vector<Field> &own : sources)
      for (const Field &term : own)
        if (term.formula.depends_on("t"))
          return true;
    return false;
  }

  bool Reactions::is_closed(const unsigned int species) const
  {
    return sources[species].empty() && is_zero(dependent[species].formula) &&
           std::none_of(grid.walls.begin(), grid.walls.end(), [&](const BoxGrid::Wall &wall) {
             return wall.species == species;
           });
  }

  bool Reactions::couples(const unsigned int species, const unsigned int other) const
  {
    return !is_zero(derivatives[species][other]);
  }

  void Reactions::in_pieces(const double      time,
                            const Vector     *u,
                            const std::size_t n_buffers,
                            const Work       &work) const
  {
    in_parallel((grid.size() + piece_size - 1) / piece_size, [&](const std::size_t piece) {
      const std::size_t first     = piece * piece_size;
      Arguments         arguments = Arguments().set("t", time);
      for (unsigned int axis = 0; axis < grid.axes.size(); ++axis)
        arguments.set_array(reference_name(axis), grid.nodes[axis] + first);
      for (unsigned int s = 0; u != nullptr && s < sources.size(); ++s)
        arguments.set_array(grid.model.names[s], u->begin() + s * grid.size() + first);

      thread_local std::vector<double> buffer;
      buffer.resize(std::max(buffer.size(), n_buffers * piece_size));
      work(arguments, first, std::min(piece_size, grid.size() - first), buffer.data());
    });
  }

  void Reactions::evaluate_source(Vector &source, const double time) const
  {
    in_pieces(
      time,
      nullptr,
      1,
      [&](
        const Arguments &arguments, const std::size_t first, const std::size_t n, double *values) {
        for (unsigned int s = 0; s < sources.size(); ++s)
          {
            double *const sum = source.begin() + s * grid.size() + first;
            std::fill_n(sum, n, 0);
            for (const Field &term : sources[s])
              {
                term.formula.evaluate(arguments, n, values);
                if (term.origin.key == grid.model.manufacture_origin.key &&
                    find_not_finite(values, n) < n)
                  without_gaps(term.formula, grid.model.dimension, grid.measure())
                    .evaluate(arguments, n, values);
                if (const std::size_t i = find_not_finite(values, n); i < n)
                  throw not_finite(term.origin, grid.describe(first + i, time), time);
                std::transform(sum, sum + n, values, sum, std::plus<>());
              }
          }
      });
  }

  void Reactions::evaluate(const double    time,
                           const Vector   &u,
                           const Vector   *source,
                           const Receiver &receive) const
  {
    in_pieces(
      time,
      &u,
      dependent.size(),
      [&](
        const Arguments &arguments, const std::size_t first, const std::size_t n, double *buffer) {
        for (unsigned int s = 0; s < dependent.size(); ++s)
          {
            double *const values = buffer + s * n;
            dependent[s].formula.evaluate(arguments, n, values);
            if (const std::size_t i = find_not_finite(values, n); i < n)
              throw StepFailure(fmt::format(
                "{} is not finite at {}", dependent[s].origin.key, grid.describe(first + i, time)));
            if (source != nullptr)
              std::transform(values,
                             values + n,
                             source->begin() + s * grid.size() + first,
                             values,
                             std::plus<>());
          }
        for (unsigned int s = 0; s < dependent.size(); ++s)
          receive(s, first, n, buffer + s * n);
      });
  }

  void Reactions::differentiate(const double       time,
                                const Vector      &u,
                                const unsigned int species,
                                const unsigned int other,
                                const Receiver    &receive) const
  {
    in_pieces(
      time,
      &u,
      1,
      [&](
        const Arguments &arguments, const std::size_t first, const std::size_t n, double *slopes) {
        derivatives[species][other].evaluate(arguments, n, slopes);
        std::replace_if(
          slopes, slopes + n, [](const double slope) { return !std::isfinite(slope); }, 0);
        receive(species, first, n, slopes);
      });
  }

  double Reactions::growth_rate(const double time, const Vector &u) const
  {
    // Gershgorin's discs, by rows or by columns, whichever is better.
    const std::size_t   m = dependent.size();
    std::vector<double> of_piece(grid.size() / piece_size + 1, 0);
    in_pieces(
      time,
      &u,
      2 * m + 1,
      [&](
        const Arguments &arguments, const std::size_t first, const std::size_t n, double *buffer) {
        double *const slopes = buffer + 2 * m * n;
        std::fill(buffer, slopes, 0);
        for (std::size_t s = 0; s < m; ++s)
          for (std::size_t other = 0; other < m; ++other)
            if (couples(s, other))
              {
                derivatives[s][other].evaluate(arguments, n, slopes);
                for (double *const disc : {buffer + s * n, buffer + (m + other) * n})
                  for (std::size_t i = 0; i < n; ++i)
                    disc[i] += !std::isfinite(slopes[i]) ? 0 :
                               s == other                ? slopes[i] :
                                                           std::abs(slopes[i]);
              }
        of_piece[first / piece_size] = std::min(*std::max_element(buffer, buffer + m * n),
                                                *std::max_element(buffer + m * n, slopes));
      });
    return *std::max_element(of_piece.begin(), of_piece.end());
  }
} // namespace tideline::tensor_grid
