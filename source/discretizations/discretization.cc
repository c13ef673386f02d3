#include "discretizations/discretization.h"

#include "formula/compose.h"

namespace tideline
{
  std::vector<InterpolatedField> Discretization::interpolated_fields(const Model &model) const
  {
    std::vector<InterpolatedField> fields;
    for (unsigned int s = 0; s < model.species.size(); ++s)
      {
        fields.push_back({model.species[s].reaction, s, false, nullptr});
        fields.push_back({model.species[s].initial_value, s, true, nullptr});
      }
    return fields;
  }

  NodalValues select(const Points                           &positions,
                     const std::vector<std::vector<double>> &species,
                     const std::vector<unsigned int>        &nodes)
  {
    NodalValues some{positions.select(nodes), {}};
    for (const std::vector<double> &values : species)
      {
        some.species.emplace_back();
        for (const unsigned int node : nodes)
          some.species.back().push_back(values[node]);
      }
    return some;
  }

  NodalValues Discretization::nodal_values_at(const State                     &state,
                                              const std::vector<unsigned int> &nodes) const
  {
    const NodalValues all = nodal_values(state);
    return select(all.positions, all.species, nodes);
  }

  std::vector<NodalTerm> Discretization::nodal_terms(const Model &model) const
  {
    std::vector<NodalTerm> terms;
    for (unsigned int s = 0; s < model.species.size(); ++s)
      if (depends_on_any(model.species[s].reaction.formula, model.names))
        terms.push_back({s, model.species[s].reaction.formula});
    return terms;
  }
} // namespace tideline
