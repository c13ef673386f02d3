#include "model/conserved_sums.h"

#include "formula/polynomial.h"
#include "model/own_terms.h"

#include <Eigen/LU>

namespace tideline
{
  std::vector<std::vector<double>> find_conserved_sums(const Model     &model,
                                                       const Placement &placement)
  {
    if (model.manufacture_source)
      return {};

    // A row holds what one term, in one zone or on one patch, adds to each block.
    const auto                    n       = Eigen::Index(model.block_names.size());
    std::vector<Placement::Piece> sources = placement.sources;
    sources.insert(
      sources.end(), placement.gradient_sources.begin(), placement.gradient_sources.end());
    std::vector<Formula> formulas;
    for (const Placement::Piece &source : sources)
      formulas.push_back(source.formulas[0]);
    const std::vector<Expansion> expansions = expand_together(formulas);
    std::map<std::tuple<bool, unsigned int, Expansion::key_type>, Eigen::RowVectorXd> terms;
    for (std::size_t k = 0; k < expansions.size(); ++k)
      for (const unsigned int label : sources[k].location.labels)
        for (const auto &[product, coefficient] : expansions[k])
          terms
            .try_emplace({sources[k].location.is_on_faces, label, product},
                         Eigen::RowVectorXd::Zero(n))
            .first->second[model.species[sources[k].species].block] += coefficient;

    Eigen::MatrixXd matrix =
      Eigen::MatrixXd::Zero(Eigen::Index(terms.size() + placement.dirichlet.size() +
                                         placement.open_boundaries.size() + model.species.size()),
                            n);
    Eigen::Index row = 0;
    for (const auto &term : terms)
      matrix.row(row++) = term.second.stableNormalized();
    for (const auto *conditions : {&placement.dirichlet, &placement.open_boundaries})
      for (const Placement::Piece &condition : *conditions)
        matrix(row++, model.species[condition.species].block) = 1;
    for (unsigned int s = 0; s < model.species.size(); ++s)
      matrix(row++, model.species[s].block) =
        model.species[s].storage || has_own_term(model, s) ? 1 : 0;
    if (!matrix.allFinite())
      return {};

    // Species may have any units, so the columns are scaled too.
    Eigen::VectorXd scales = matrix.cwiseAbs().colwise().maxCoeff();
    scales                 = (scales.array() > 0).select(scales.cwiseInverse(), 1);
    matrix *= scales.asDiagonal();
    const Eigen::FullPivLU<Eigen::MatrixXd> factors(matrix);
    const Eigen::MatrixXd                   kernel = factors.kernel();

    std::vector<std::vector<double>> sums;
    for (Eigen::Index k = 0; k < factors.dimensionOfKernel(); ++k)
      {
        Eigen::VectorXd weights = kernel.col(k);
        weights = (weights.cwiseAbs().array() > 1e-12 * weights.norm()).select(weights, 0);

        // A slow loss beside a fast exchange leaves a small remainder, which is no rounding error.
        if (((matrix * weights).cwiseAbs().array() >
             1e-15 * (matrix.cwiseAbs() * weights.cwiseAbs()).array())
              .any())
          continue;
        weights = weights.cwiseProduct(scales);
        sums.emplace_back(weights.begin(), weights.end());
      }
    return sums;
  }
} // namespace tideline
