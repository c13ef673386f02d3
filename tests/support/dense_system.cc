#include "support/dense_system.h"

#include <Eigen/Dense>
#include <unsupported/Eigen/MatrixFunctions>

#include <random>

namespace tideline::test
{
  using Eigen::MatrixXd;
  using Eigen::VectorXd;

  namespace
  {
    constexpr int n_unknowns = 5;

    Eigen::Map<const VectorXd> view(const Vector &v)
    {
      return {v.begin(), n_unknowns};
    }

    Eigen::Map<VectorXd> view(Vector &v)
    {
      return {v.begin(), n_unknowns};
    }

    MatrixXd to_matrix(const Rows &rows)
    {
      MatrixXd matrix(rows.size(), rows[0].size());
      for (Eigen::Index i = 0; i < matrix.rows(); ++i)
        matrix.row(i) = Eigen::Map<const VectorXd>(rows[i].data(), matrix.cols());
      return matrix;
    }

    struct DenseMatrix : Solver, Linearization
    {
      DenseMatrix(MatrixXd matrix, MatrixXd mass)
        : matrix(std::move(matrix))
        , mass(std::move(mass))
      {}

      void solve(Vector &x, const Vector &rhs, double /*reduction*/) const override
      {
        view(x) = matrix.lu().solve(view(rhs));
      }

      void apply(Vector &dst, const Vector &src) const override { view(dst) = matrix * view(src); }

      std::shared_ptr<const Solver> solver(const double alpha, const double beta) const override
      {
        return std::make_shared<DenseMatrix>(alpha * mass + beta * matrix, mass);
      }

      const MatrixXd matrix;
      const MatrixXd mass;
    };
  } // namespace

  struct DenseSystem::Data
  {
    MatrixXd mass(const double t) const
    {
      const MatrixXd root = MatrixXd::Identity(n_unknowns, n_unknowns) +
                            0.15 * (random[0] + std::sin(3 * t) * random[1]);
      return root * root.transpose();
    }

    MatrixXd stiffness(const double t) const
    {
      const MatrixXd root = 0.5 * (random[2] + std::cos(4 * t) * random[3]);
      return root * root.transpose() +
             (kind.symmetric ? 0 : 1 + t) * (random[4] - random[4].transpose());
    }

    VectorXd forcing(const double t, const VectorXd &u) const
    {
      VectorXd F = on(Forcing::given) * std::cos(5 * t) * random[5].col(0) +
                   on(Forcing::linear) * t * random[6] * u;
      return F + on(Forcing::nonlinear) * u.array().sin().matrix();
    }

    MatrixXd jacobian(const double t, const VectorXd &u) const
    {
      return on(Forcing::linear) * t * random[6] +
             on(Forcing::nonlinear) * MatrixXd(u.array().cos().matrix().asDiagonal());
    }

    double on(const Forcing part) const { return kind.forcing >= part ? 1 : 0; }

    Properties            kind;
    std::vector<MatrixXd> random;
  };

  namespace
  {
    class DenseSnapshot : public Snapshot
    {
    public:
      DenseSnapshot(const DenseSystem::Data &data, const double t)
        : data(data)
        , t(t)
        , M(data.mass(t), data.mass(t))
        , S(data.stiffness(t))
        , diagonal(n_unknowns)
      {
        view(diagonal) = M.matrix.diagonal();
      }

      double time() const override { return t; }

      void apply_mass(Vector &dst, const Vector &src) const override { M.apply(dst, src); }

      void apply_stiffness(Vector &dst, const Vector &src) const override
      {
        view(dst) = S * view(src);
      }

      void add_forcing(Vector &dst, const double factor, const Vector &u) const override
      {
        view(dst) += factor * data.forcing(t, view(u));
      }

      const Solver &mass_solver() const override { return M; }

      std::shared_ptr<const Linearization> linearize(const Vector &u) const override
      {
        return std::make_shared<DenseMatrix>(S - data.jacobian(t, view(u)), M.matrix);
      }

      const Vector &weights() const override { return diagonal; }

    private:
      const DenseSystem::Data &data;
      const double             t;
      const DenseMatrix        M;
      const MatrixXd           S;
      Vector                   diagonal;
    };
  } // namespace

  DenseSystem::DenseSystem(const unsigned int seed, const Forcing forcing, const bool symmetric)
    : kind{forcing, symmetric, 1}
  {
    std::mt19937          generator(seed);
    std::vector<MatrixXd> random(8, MatrixXd(n_unknowns, n_unknowns));
    for (MatrixXd &matrix : random)
      std::generate_n(
        matrix.data(), matrix.size(), [&] { return std::ldexp(generator(), -31) - 1; });
    data = std::make_shared<Data>(Data{kind, random});
  }

  std::shared_ptr<const Snapshot> DenseSystem::at(const double time) const
  {
    return std::make_shared<DenseSnapshot>(*data, time);
  }

  State DenseSystem::initial_state() const
  {
    State state{at(0), Vector(n_unknowns)};
    view(state.u) = data->random[7].col(0);
    return state;
  }

  Vector DenseSystem::reference(const double time) const
  {
    const auto slope = [&](const double t, const VectorXd &y) -> VectorXd {
      const VectorXd u = data->mass(t).llt().solve(y);
      return data->forcing(t, u) - data->stiffness(t) * u;
    };
    const int    n_steps = 8000;
    const double h       = time / n_steps;
    Vector       u       = initial_state().u;
    VectorXd     y       = data->mass(0) * view(u);
    for (int n = 0; n < n_steps; ++n)
      {
        const VectorXd k1 = slope(n * h, y);
        const VectorXd k2 = slope((n + 0.5) * h, y + h / 2 * k1);
        const VectorXd k3 = slope((n + 0.5) * h, y + h / 2 * k2);
        y += h / 6 * (k1 + 2 * k2 + 2 * k3 + slope((n + 1) * h, y + h * k3));
      }
    view(u) = data->mass(time).llt().solve(y);
    return u;
  }

  double DenseSystem::commutator(const double t0, const double t1) const
  {
    const MatrixXd A = data->stiffness(t0) * data->mass(t0).inverse();
    const MatrixXd B = data->stiffness(t1) * data->mass(t1).inverse();
    return (A * B - B * A).norm() / (A * B).norm();
  }

  std::vector<double> dense_phi_sum(const Rows &A, const Rows &v, const double s)
  {
    const auto n               = static_cast<Eigen::Index>(A.size());
    const auto p               = static_cast<Eigen::Index>(v.size()) - 1;
    MatrixXd   larger          = MatrixXd::Zero(n + p + 1, n + p + 1);
    larger.topLeftCorner(n, n) = to_matrix(A);
    larger.block(0, n, n, p)   = to_matrix(v).transpose().rightCols(p);
    larger.block(n + 1, n, p, p).setIdentity();
    VectorXd start     = VectorXd::Unit(n + p + 1, n);
    start.head(n)      = to_matrix(v).row(0);
    const VectorXd end = MatrixXd((s * larger).exp()) * start;
    return {end.data(), end.data() + n};
  }

  double spectral_norm(const Rows &A)
  {
    return to_matrix(A).operatorNorm();
  }
} // namespace tideline::test
