#include "discretizations/finite_element/terms/floating_levels.h"

#include "base/collective.h"
#include "formula/compose.h"

namespace tideline::finite_element
{
  namespace
  {
    /** The variables through which an equation may hold the level of an elliptic species. */
    std::vector<std::string> holding_scalars(const Model                    &model,
                                             const std::vector<std::string> &elliptic)
    {
      std::vector<std::string> names;
      for (std::size_t k = 0; k < model.scalars.n_unknowns; ++k)
        if (const auto *const used = model.scalars.integral(k);
            used != nullptr ? depends_on_any(used->integral.integrand, elliptic) :
                              model.scalars.variables[k].is_algebraic)
          names.push_back(model.scalars.names[k]);
      return names;
    }
  } // namespace

  FloatingLevels::FloatingLevels(const Space &space)
    : space(space)
  {
    const Model             &model = space.model;
    std::vector<std::string> elliptic;
    std::set<unsigned int>   blocks;
    for (const Species &one : model.species)
      if (one.is_elliptic())
        {
          elliptic.push_back(one.name);
          blocks.insert(one.block);
        }
    for (const Space::Term &term : space.storages)
      blocks.erase(space.block_of(term.species));
    const std::vector<std::string> holding = holding_scalars(model, elliptic);

    for (const unsigned int number : blocks)
      {
        Block             block{number, ConnectedPieces(space.layout.pattern(number)), {}, false};
        std::vector<bool> is_anchored(space.layout.n_rows(number), false);
        for (const unsigned int row : space.layout.fixed_rows[number])
          is_anchored[row] = true;

        // A user's own term may hold the level wherever it acts.
        for (const Space::Term &term : space.reach_of_own_terms())
          for (unsigned int i = 0;
               space.block_of(term.species) == number && i < term.where.n_owned();
               ++i)
            is_anchored[space.rows_of(term.where, term.species)[i]] = true;
        for (const std::vector<Space::Term> *terms : {&space.sources, &space.gradient_sources})
          for (const Space::Term &term : *terms)
            if (space.block_of(term.species) == number)
              {
                block.is_held = block.is_held || depends_on_any(term.formulas[0], holding);
                for (unsigned int i = 0;
                     i < term.where.n_owned() && depends_on_any(term.formulas[0], elliptic);
                     ++i)
                  is_anchored[space.rows_of(term.where, term.species)[i]] = true;
              }
        for (const double n_anchored : sum(block, [&](const std::size_t i) {
               return is_anchored[i - space.layout.starts[number]] ? 1 : 0;
             }))
          block.floats.push_back(n_anchored == 0);
        if (std::count(block.floats.begin(), block.floats.end(), true) == 0)
          continue;
        for (const Species &one : model.species)
          if (one.block == number && !one.drift.empty())
            throw InputError(one.drift_origin,
                             "nothing fixes the amount of the elliptic species " + one.name +
                               ", which drifts; give it a Dirichlet value or a decay");
        floating.push_back(block);
      }
  }

  bool FloatingLevels::sets_level_of(const unsigned int number) const
  {
    return std::any_of(floating.begin(), floating.end(), [&](const Block &block) {
      return block.number == number && !block.is_held;
    });
  }

  std::vector<double> FloatingLevels::sum(const Block                              &block,
                                          const std::function<double(std::size_t)> &of_entry) const
  {
    std::vector<double> sums(block.pieces.size, 0);
    for (std::size_t row = 0; row < block.pieces.of_row.size(); ++row)
      sums[block.pieces.of_row[row]] += of_entry(space.layout.starts[block.number] + row);
    reduce(sums.data(), sums.size(), space.communicator());
    return sums;
  }

  void FloatingLevels::remove_means(Vector          &v,
                                    const Operators &operators,
                                    const bool       is_source) const
  {
    const double *const masses = operators.mass_row_sums.begin();
    double *const       values = v.begin();
    for (const Block &block : floating)
      if (!block.is_held)
        {
          const auto measures = sum(block, [&](const std::size_t i) { return masses[i]; }),
                     totals   = sum(block, [&](const std::size_t i) {
                       return (is_source ? 1 : masses[i]) * values[i];
                     });
          for (std::size_t row = 0, i = space.layout.starts[block.number];
               row < block.pieces.of_row.size();
               ++row, ++i)
            if (const unsigned int piece = block.pieces.of_row[row]; block.floats[piece])
              values[i] -= (is_source ? masses[i] : 1) * totals[piece] / measures[piece];
        }
  }

  void FloatingLevels::remove_mean_values(Vector &y, const Operators &operators) const
  {
    remove_means(y, operators, false);
  }

  void FloatingLevels::remove_mean_sources(Vector &f, const Operators &operators) const
  {
    remove_means(f, operators, true);
  }

  void FloatingLevels::regularize(BlockMatrix &K, const Operators &operators) const
  {
    // This is about a hundredth of the rate of the slowest mode that is no constant.
    for (const Block &block : floating)
      {
        const SparseMatrix &M   = operators.mass.by_block[block.number];
        SparseMatrix       &own = K.block(block.number, block.number);
        own.combine(
          1,
          own,
          0.01 * ratio_of_diagonals(own, M, space.layout.pattern(block.number)) /
            std::pow(
              space.layout.n_nodes(block.number),
              2. / std::max(space.home_of_block(block.number).assembler->element.dimension, 1U)),
          M);
      }
  }

  std::pair<double, unsigned int> FloatingLevels::imbalance(const Vector &f,
                                                            const Vector &rounding) const
  {
    std::pair<double, unsigned int> worst = {0, 0};
    for (const Block &block : floating)
      {
        const auto totals = sum(block, [&](const std::size_t i) { return f.begin()[i]; }),
                   sizes  = sum(block, [&](const std::size_t i) {
                     return std::abs(f.begin()[i]) + std::abs(rounding.begin()[i]);
                   });
        for (std::size_t piece = 0; piece < totals.size(); ++piece)
          if (block.floats[piece] && !block.is_held &&
              std::abs(totals[piece]) > worst.first * sizes[piece])
            worst = {std::abs(totals[piece]) / sizes[piece], block.number};
      }
    return worst;
  }
} // namespace tideline::finite_element
