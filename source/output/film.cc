#include "output/film.h"

#include "base/collective.h"
#include "base/files.h"
#include "base/text.h"
#include "output/cell_kind.h"
#include "output/cell_quality.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    std::string packed(const std::vector<std::uint16_t> &values)
    {
      std::string bytes(2 * values.size(), 0);
      for (std::size_t i = 0; i < values.size(); ++i)
        {
          bytes[2 * i]     = char(values[i] & 255);
          bytes[2 * i + 1] = char(values[i] >> 8);
        }
      return to_base64(bytes);
    }

    enum class Spacing
    {
      even,
      logarithmic
    };

    /**
     * Gives as JSON the range, and each value's place within it in 16 bits. A logarithmic spacing
     * is even in asinh(value/unit), which keeps three digits of either sign over twelve decades.
     */
    std::string quantized(const std::vector<double> &values, const Spacing spacing)
    {
      constexpr std::uint16_t no_value = 65535;

      double low = HUGE_VAL, high = -HUGE_VAL;
      for (const double value : values)
        if (std::isfinite(value))
          {
            low  = std::min(low, value);
            high = std::max(high, value);
          }
      if (low > high)
        low = high = 0;

      const double unit =
        spacing == Spacing::even ? 0 : std::max(1e-12 * std::max(-low, high), 1e-300);
      const auto   warp  = [&](const double x) { return unit > 0 ? std::asinh(x / unit) : x; };
      const double first = warp(low), span = warp(high) - first;
      std::vector<std::uint16_t> steps(values.size());
      std::transform(values.begin(), values.end(), steps.begin(), [&](const double value) {
        return static_cast<std::uint16_t>(
          !std::isfinite(value) ? no_value :
          span > 0              ? std::lround((warp(value) - first) / span * (no_value - 1)) :
                                  0);
      });
      return fmt::format(R"([{},{},"{}",{}])", low, high, packed(steps), unit);
    }

    /** Gives each id with the number of cells in a row that have it. */
    std::vector<std::int64_t> run_lengths(const std::vector<std::int32_t> &ids)
    {
      std::vector<std::int64_t> runs;
      for (std::size_t i = 0; i < ids.size(); ++i)
        if (i > 0 && ids[i] == ids[i - 1])
          ++runs.back();
        else
          runs.insert(runs.end(), {ids[i], 1});
      return runs;
    }

    /**
     * Gives members of a JSON object, with those of the species that it `holds`. Base64 needs no
     * escapes, and a JSON library's search for them would take longer than all else.
     */
    std::string describe_sketch(const Sketch                    &sketch,
                                const NodalValues               &values,
                                const std::vector<unsigned int> &holds,
                                const bool                       with_mesh)
    {
      std::vector<std::string> axes, species(values.species.size(), R"([0,0,""])");
      for (unsigned int axis = 0; axis < values.positions.dimension(); ++axis)
        axes.push_back(quantized(sketch.sample(values.positions[axis]), Spacing::even));
      for (const unsigned int s : holds)
        species[s] = quantized(sketch.sample(values.species[s].data()), Spacing::logarithmic);
      std::string text =
        fmt::format(R"("axes":[{}],"species":[{}])", fmt::join(axes, ","), fmt::join(species, ","));
      if (with_mesh)
        text += fmt::format(R"(,"mesh":{{"corners":{},"cells":"{}","front":"{}",)"
                            R"("regions":[{}],"diagonals":{},"thinned":{}}})",
                            sketch.n_corners,
                            packed(sketch.cells),
                            packed(sketch.front),
                            fmt::join(run_lengths(sketch.regions), ","),
                            sketch.has_diagonals,
                            sketch.is_thinned);
      return text;
    }

    /**
     * Lists what is drawn on the whole grid, and then on each support. The `values` hold the
     * species and then the derived fields. A field that exists just where a species does joins it.
     */
    std::vector<std::vector<unsigned int>> assign_to_parts(const Run         &run,
                                                           const Grid        &grid,
                                                           const NodalValues &values)
    {
      const auto exist_together = [&](const unsigned int a, const unsigned int b) {
        bool differ = false;
        for (std::size_t node = 0; node < grid.numbers.size() && !differ; ++node)
          differ = grid.numbers[node] &&
                   std::isnan(values.species[a][node]) != std::isnan(values.species[b][node]);
        return !on_any_process(run.communicator, differ);
      };
      std::vector<std::vector<unsigned int>> holds(1 + grid.supports.size());
      for (unsigned int s = 0; s < values.species.size(); ++s)
        {
          const auto home = std::find_if(
            grid.supports.begin(), grid.supports.end(), [&](const Grid::Support &support) {
              return s < run.species.size() ?
                       std::count(support.species.begin(), support.species.end(), s) > 0 :
                       exist_together(s, support.species[0]);
            });
          holds[home == grid.supports.end() ? 0 : 1 + (home - grid.supports.begin())].push_back(s);
        }
      return holds;
    }

    /** With so many nodes in each sketch, a film of the usual length takes about 11 MB. */
    std::size_t affordable_nodes(const Grid &grid, const std::size_t n_arrays, const bool is_cutout)
    {
      // A number takes under three bytes, and each node is a corner of about six triangles.
      const std::size_t n_sides = kind_of(grid).dimension == 3 ? 2 : 1;
      const std::size_t n_numbers =
        n_sides * (grid.reference.dimension() * (1 + grid.supports.size()) + n_arrays +
                   (is_cutout || grid.n_remeshings > 0 ? 6 : 0));
      return std::clamp<std::size_t>(12000000 / Film::usual_length / (3 * n_numbers), 100, 20000);
    }
  } // namespace

  void Film::add(const Run &run, const State &state, const bool is_last)
  {
    const std::optional<Cutout> cutout = run.evaluator.cutout(state);
    const Grid                 &grid   = cutout ? cutout->grid : run.evaluator.grid();
    NodalValues values = cutout ? cutout->values : run.evaluator.nodal_values(state);

    nlohmann::json picture = {{"time", time = state.time()}};
    for (auto &[name, field] : run.evaluator.derived_fields(state))
      {
        picture["fields"].push_back(name);
        values.species.push_back(std::move(field));
      }
    if (!cutout)
      {
        picture["quality"] = worst_quality(grid, values.positions, run.communicator);
        picture["nodes"]   = grid.n_nodes;
      }
    for (const auto &[id, name] : grid.region_names)
      picture["regions"][std::to_string(id)] = name;

    const bool is_new = std::exchange(n_remeshings, grid.n_remeshings) != grid.n_remeshings ||
                        cutout || parts.empty() || (is_last && is_thinned());
    if (is_new)
      divide(grid,
             cutout ? cutout->front : std::vector<std::int32_t>(),
             affordable_nodes(grid, values.species.size(), cutout.has_value()) * (is_last ? 3 : 1),
             run.communicator);

    const std::vector<std::vector<unsigned int>> holds = assign_to_parts(run, grid, values);
    std::vector<std::string>                     texts;
    for (std::size_t p = 0; p < parts.size(); ++p)
      {
        std::string text = fmt::format(R"("holds":[{}],)", fmt::join(holds[p], ",")) +
                           describe_sketch(parts[p].outside, values, holds[p], is_new);
        if (const std::optional<Sketch> &inside = parts[p].inside)
          text += R"(,"inside":{)" + describe_sketch(*inside, values, holds[p], is_new) + "}";
        texts.push_back(p == 0 ? text : "{" + text + "}");
      }
    const std::string line =
      fmt::format("{{\"pieces\":[{{{},\"parts\":[{}]}}],{}\n",
                  texts[0],
                  fmt::join(texts.begin() + 1, texts.end(), ","),
                  picture.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace).substr(1));
    on_first_process(run.communicator, [&] {
      if (n_bytes == 0)
        write_file(run.directory / file_name, line);
      else
        append_to_file(run.directory / file_name, line);
    });
    n_bytes += MPI::broadcast(run.communicator, line.size());
  }

  void Film::resume(const Run &run)
  {
    std::error_code      error;
    const std::uintmax_t size = file_size(run.directory / file_name, error);
    if (on_any_process(run.communicator, error || size < n_bytes))
      *this = {};
    else
      on_first_process(run.communicator,
                       [&] { truncate_file(run.directory / file_name, n_bytes); });
  }

  void Film::serialize(Archive &archive)
  {
    archive("film/time", time);
    archive("film/bytes", n_bytes);
  }

  void Film::divide(const Grid                      &grid,
                    const std::vector<std::int32_t> &front,
                    const std::size_t                max_nodes,
                    MPI_Comm                         communicator)
  {
    const auto add_part = [&](const Grid &cells, const std::vector<std::int32_t> &lines) {
      parts.push_back({{cells, Sketch::outside, max_nodes, communicator, lines}, std::nullopt});
      if (kind_of(cells).dimension == 3)
        parts.back().inside.emplace(cells, Sketch::inside, max_nodes, communicator);
    };
    parts.clear();
    add_part(grid, front);
    for (const Grid::Support &support : grid.supports)
      add_part({grid.reference, {}, support.cell_type, support.nodes_per_cell, support.cell_nodes},
               {});
  }

  bool Film::is_thinned() const
  {
    return std::any_of(parts.begin(), parts.end(), [](const Part &part) {
      return part.outside.is_thinned || (part.inside && part.inside->is_thinned);
    });
  }
} // namespace tideline
