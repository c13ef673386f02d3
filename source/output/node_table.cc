#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/files.h"
#include <tideline/output/observer.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace
  {
    class NodeTable : public Observer
    {
    public:
      NodeTable(const Section &section, const Context & /*context*/)
        : wanted(section.flag(
            "Nodal values",
            false,
            "If this is true, nodes.csv lists the solution at every node at the end time."))
      {}

      bool follows_remeshing() const override { return true; }

      void finish(const Run &run, const State &state) override
      {
        if (!wanted || run.directory.empty())
          return;
        const std::optional<Cutout> cutout = run.evaluator.cutout(state);
        const Grid                 &grid   = cutout ? cutout->grid : run.evaluator.grid();
        const NodalValues values = cutout ? cutout->values : run.evaluator.nodal_values(state);
        if (cutout)
          run.write_file("front.csv", segments_of(*cutout));

        std::vector<std::string>    names;
        std::vector<const double *> columns;
        for (const auto &[letters, points] :
             {std::pair{"XYZ", &grid.reference}, {"xyz", &values.positions}})
          for (unsigned int axis = 0; axis < points->dimension(); ++axis)
            {
              names.emplace_back(1, letters[axis]);
              columns.push_back((*points)[axis]);
            }
        for (std::size_t s = 0; s < run.species.size(); ++s)
          {
            names.push_back(run.species[s]);
            columns.push_back(values.species[s].data());
          }

        const Columns derived = run.evaluator.derived_fields(state);
        for (const auto &[name, field] : derived)
          {
            names.push_back(name);
            columns.push_back(field.data());
          }

        // Each process fills the rows of its own nodes, so the sum is the table.
        std::vector<double> table(grid.n_nodes * columns.size(), 0);
        for (std::size_t node = 0; node < grid.numbers.size(); ++node)
          for (std::size_t c = 0; grid.numbers[node] && c < columns.size(); ++c)
            table[*grid.numbers[node] * columns.size() + c] = columns[c][node];
        dealii::Utilities::MPI::sum(table, run.communicator, table);

        on_first_process(run.communicator, [&] {
          std::string text = fmt::format("{}\n", fmt::join(names, ","));
          for (const double *row = table.data(); row != table.data() + table.size();
               row += columns.size())
            for (std::size_t c = 0; c < columns.size(); ++c)
              text += (std::isnan(row[c]) ? "" : fmt::format("{:.17g}", row[c])) +
                      (c + 1 < columns.size() ? "," : "\n");
          write_file(run.directory / "nodes.csv", text);
        });
      }

    private:
      static std::string segments_of(const Cutout &cutout)
      {
        const Points &at   = cutout.values.positions;
        std::string   text = "x0,y0,x1,y1\n";
        for (std::size_t i = 0; i < cutout.front.size(); ++i)
          text += fmt::format("{:.17g},{:.17g}{}",
                              at[0][cutout.front[i]],
                              at[1][cutout.front[i]],
                              i % 2 == 0 ? ',' : '\n');
        return text;
      }

      const bool wanted;
    };

    const Registration<Observer, NodeTable> node_table("nodes", "Writes nodes.csv.");
  } // namespace
} // namespace tideline
