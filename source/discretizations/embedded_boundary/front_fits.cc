#include "discretizations/embedded_boundary/front_fits.h"

#include <Eigen/Cholesky>

#include <numeric>

namespace tideline::embedded_boundary
{
  namespace
  {
    /** In cells: three or four layers of nodes. */
    constexpr double fit_radius = 4.5;
  } // namespace

  FrontFits::FrontFits(const Domain &domain)
    : domain(domain)
  {
    samples.reserve(24 * domain.front.vertices.size());
    for (const Front::Vertex &vertex : domain.front.vertices)
      add_samples(vertex);
  }

  FrontFits::Polynomial FrontFits::monomials(const Point &offset) const
  {
    const double x = offset[0] / domain.front.grid.spacing[0];
    const double y = offset[1] / domain.front.grid.spacing[1];
    return {1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y};
  }

  void FrontFits::add_samples(const Front::Vertex &vertex)
  {
    using Column = Eigen::Matrix<double, 9, 1>;
    using Matrix = Eigen::Matrix<double, 9, 9>;

    // Where the nodes are too few, the flattest fit wins.
    Matrix normal = Column(1e-8, 1e-8, 1e-4, 1e-4, 1e-4, 0.01, 0.01, 0.01, 0.01).asDiagonal();

    // Nodes in front of the vertex belong to another part of the domain, across a gap.
    const CartesianGrid &grid  = domain.front.grid;
    const double         ahead = schur_product(vertex.normal, grid.spacing).norm();
    // On oblong cells, a slanting front has its ghosts many of the short sides away.
    const double slant = 2 * std::abs(vertex.normal[0] * vertex.normal[1]);
    const Point  reach =
      fit_radius * ((1 - slant) * grid.spacing + slant * Point({grid.coarse, grid.coarse}));
    grid.for_each_near(vertex.place, reach, [&](const unsigned int node) {
      if (domain.is_unknown[node] == 0)
        return;
      const Point      offset = grid.place(node) - vertex.place;
      const Polynomial terms  = monomials(offset);
      const double     closeness =
        1 - std::pow(offset[0] / reach[0], 2) - std::pow(offset[1] / reach[1], 2);
      if (closeness <= 0 || offset * vertex.normal > ahead)
        return;
      const Eigen::Map<const Column> row(&terms[1]);
      Eigen::Map<Column> weighted(samples.emplace_back(Sample{node, {}}).weights.data());
      weighted = closeness * closeness * row;
      normal.noalias() += weighted * row.transpose();
    });

    const Matrix inverse = normal.llt().solve(Matrix::Identity());
    for (std::size_t i = starts.back(); i < samples.size(); ++i)
      {
        Eigen::Map<Column> row(samples[i].weights.data());
        row = inverse * row;
      }
    starts.push_back(samples.size());
  }

  std::vector<FrontFits::Polynomial> FrontFits::fit(
    const double              *u,
    const std::vector<double> &boundary_values) const
  {
    std::vector<Polynomial> fits(starts.size() - 1);
    for (std::size_t v = 0; v < fits.size(); ++v)
      {
        fits[v] = {boundary_values[v]};
        for (std::size_t i = starts[v]; i < starts[v + 1]; ++i)
          for (std::size_t k = 1; k < fits[v].size(); ++k)
            fits[v][k] += samples[i].weights[k - 1] * (u[samples[i].node] - boundary_values[v]);
      }
    return fits;
  }

  double FrontFits::value(const std::vector<Polynomial> &fits,
                          const Front::Foot             &foot,
                          const Point                   &at) const
  {
    const auto        &vertices = domain.front.vertices;
    const unsigned int v        = foot.share < 0.5 ? foot.vertex : vertices[foot.vertex].next;
    const Polynomial   terms    = monomials(at - vertices[v].place);
    return std::inner_product(terms.begin(), terms.end(), fits[v].begin(), 0.);
  }

  std::vector<double> FrontFits::normal_derivatives(const std::vector<Polynomial> &fits) const
  {
    const Point        &spacing = domain.front.grid.spacing;
    std::vector<double> result;
    for (std::size_t v = 0; v < fits.size(); ++v)
      result.push_back(Point({fits[v][1] / spacing[0], fits[v][2] / spacing[1]}) *
                       domain.front.vertices[v].normal);
    return result;
  }
} // namespace tideline::embedded_boundary
