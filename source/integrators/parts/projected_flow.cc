#include "integrators/parts/projected_flow.h"

#include <Eigen/Eigenvalues>
#include <unsupported/Eigen/MatrixFunctions>

namespace tideline
{
  namespace
  {
    Eigen::MatrixXd square_part(const Hessenberg &H)
    {
      const auto      m     = static_cast<Eigen::Index>(H.size());
      Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(m + 1, m);
      for (Eigen::Index j = 0; j < m; ++j)
        whole.col(j).head(j + 2) = Eigen::Map<const Eigen::VectorXd>(H[j].data(), j + 2);
      return whole.topRows(m);
    }
  } // namespace

  std::vector<FlowSample> follow_projected_flow(const Hessenberg  &H,
                                                const double       duration,
                                                const unsigned int n_samples)
  {
    // With H's last row, one more unknown integrates the residual.
    const auto      m         = static_cast<Eigen::Index>(H.size());
    const double    step      = duration / n_samples;
    Eigen::MatrixXd generator = Eigen::MatrixXd::Zero(m + 1, m + 1);
    for (Eigen::Index j = 0; j < m; ++j)
      generator.col(j).head(j + 2) = step * Eigen::Map<const Eigen::VectorXd>(H[j].data(), j + 2);
    const Eigen::MatrixXd propagator = generator.exp();

    std::vector<FlowSample> samples;
    Eigen::VectorXd         y     = Eigen::VectorXd::Unit(m + 1, 0);
    double                  error = 0;
    for (unsigned int k = 1; k <= n_samples; ++k)
      {
        y[m] = 0;
        y    = propagator * y;
        // An oscillating residual cancels in the integral, so its end value is checked too.
        error += std::max(std::abs(y[m]), std::abs(generator(m, m - 1) * y[m - 1]));
        samples.push_back({k == n_samples ? duration : k * step, {y.data(), y.data() + m}, error});
      }
    return samples;
  }

  FlowSample follow_inverted_flow(const Hessenberg &H,
                                  const double      shift,
                                  const double      time,
                                  const bool        self_adjoint)
  {
    using Complex = std::complex<double>;

    const Eigen::MatrixXd Z   = square_part(H);
    const Eigen::Index    m   = Z.rows();
    const Eigen::MatrixXd one = Eigen::MatrixXd::Identity(m, m);
    const Eigen::MatrixXd A   = (one - Z.inverse()) / shift;
    const Eigen::VectorXd y   = (time * A).exp().col(0);
    if (!y.allFinite())
      return {time, {y.data(), y.data() + m}, HUGE_VAL};

    // The spectrum of any other operator is taken to reach twice as far as its Ritz values, to the
    // right and along the imaginary axis.
    std::vector<Complex> offsets = {0};
    if (!self_adjoint)
      {
        const Eigen::VectorXcd ritz   = Eigen::EigenSolver<Eigen::MatrixXd>(A, false).eigenvalues();
        const double           growth = std::max(2 * ritz.real().maxCoeff(), 0.),
                     frequency        = 2 * ritz.imag().maxCoeff() + 1;
        offsets                       = {
                                0, growth, {growth, frequency / 4}, {growth, frequency / 2}, {growth, frequency}};
      }

    // For an eigenvalue z of the shifted inverse, the error is a divided difference of the flow
    // between Z and z. The negative axis gives z in (0, 1], which is sampled geometrically.
    double error = 0;
    for (const Complex offset : offsets)
      for (int k = 0; k < 14; ++k)
        {
          const Complex z = 1. / (1 / (1.01 * std::pow(0.75, k)) - shift * offset);

          // Gaussian elimination by rows, which keeps only the last row of the Hessenberg matrix.
          const auto row = [&](const Eigen::Index i) {
            Eigen::VectorXcd entries(m + 1);
            entries << Z.row(i).transpose().cast<Complex>(), y[i];
            entries[i] -= z;
            return entries;
          };
          Eigen::VectorXcd last = row(0);
          last[m] -= std::exp(time / shift * (1. - 1. / z));
          for (Eigen::Index i = 1; i < m; ++i)
            {
              Eigen::VectorXcd pivot = row(i);
              if (std::norm(pivot[i - 1]) < std::norm(last[i - 1]))
                pivot.swap(last);
              last -= last[i - 1] / pivot[i - 1] * pivot;
            }
          error = std::max(error, std::abs(last[m] / last[m - 1]));
        }
    return {time, {y.data(), y.data() + m}, H.back().back() * error};
  }

  double largest_ritz_value(const Hessenberg &H)
  {
    return Eigen::EigenSolver<Eigen::MatrixXd>(square_part(H), false)
      .eigenvalues()
      .cwiseAbs()
      .maxCoeff();
  }
} // namespace tideline
