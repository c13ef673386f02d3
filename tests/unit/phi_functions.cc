#include "integrators/exponential/parts/phi_functions.h"
#include "integrators/exponential/parts/shift_and_invert.h"
#include "support/case.h"
#include "support/dense_system.h"

#include <Eigen/LU>

namespace tideline::test
{
  namespace
  {
    /** Diffusion and advection on a ring, with a mass that varies along it. */
    struct Ring
    {
      Ring(const unsigned int n, const double diffusion, const double velocity)
        : A(n, std::vector<double>(n, 0))
        , mass(n)
        , self_adjoint(velocity == 0)
      {
        for (unsigned int i = 0; i < n; ++i)
          {
            mass[i] = 2 + std::sin(i);
            A[i][i] -= 2 * diffusion / mass[i];
            A[i][(i + 1) % n] += (diffusion - velocity) / mass[i];
            A[i][(i + n - 1) % n] += (diffusion + velocity) / mass[i];
          }
      }

      /** Returns the larger relative error of the values halfway and at the end. */
      double error(const Rows &v, const double tolerance)
      {
        std::vector<Vector>         vectors(v.size(), mass);
        std::vector<const Vector *> pointers;
        for (std::size_t k = 0; k < v.size(); ++k)
          {
            std::copy(v[k].begin(), v[k].end(), vectors[k].begin());
            pointers.push_back(&vectors[k]);
          }
        KrylovOperator op{[&](Vector &dst, const Vector &src) {
                            for (std::size_t i = 0; i < A.size(); ++i)
                              dst[i] =
                                std::inner_product(A[i].begin(), A[i].end(), src.begin(), 0.);
                          },
                          [&](Vector &dst, const Vector &src) {
                            dst = src;
                            dst.scale(mass);
                          },
                          self_adjoint};
        Vector         end  = mass;
        Vector         half = mass;
        if (inverts)
          {
            ShiftedEquation equation{op.apply_metric,
                                     [&](Vector &x, const Vector &rhs, const double reduction) {
                                       invert(x, rhs, reduction);
                                     },
                                     [](Vector &) {},
                                     self_adjoint,
                                     {pointers.begin() + 1, pointers.end()}};
            for (std::size_t k = 1; k < v.size(); ++k)
              {
                equation.load_size = std::max(equation.load_size, vectors[k].l2_norm());
                vectors[k].scale(mass);
              }
            EXPECT_TRUE(inverse.evaluate(equation, pointers[0], {tolerance, 0}, end, &half));
          }
        else
          phi.evaluate(op, pointers, {tolerance, 0}, end, &half);

        double worst = 0;
        for (const auto &[s, result] : {std::pair{0.5, &half}, {1., &end}})
          {
            const std::vector<double> expected = dense_phi_sum(A, v, s);
            const double              size     = std::max(end.l2_norm(), result->l2_norm());
            for (std::size_t i = 0; i < A.size(); ++i)
              (*result)[i] -= expected[i];
            worst = std::max(worst, result->l2_norm() / std::max(size, 1e-300));
            for (std::size_t i = 0; i < A.size(); ++i)
              (*result)[i] += expected[i];
          }
        return worst;
      }

      /** As inexactly as it may. */
      void invert(Vector &dst, const Vector &src, const double reduction) const
      {
        const auto      n = static_cast<Eigen::Index>(A.size());
        Eigen::MatrixXd shifted(n, n);
        Eigen::VectorXd rhs(n);
        for (Eigen::Index i = 0; i < n; ++i)
          {
            for (Eigen::Index j = 0; j < n; ++j)
              shifted(i, j) = double(i == j) - ShiftedEquation::shift * A[i][j];
            rhs[i] = src[i] / mass[i] * (1 + reduction * std::cos(double(i * i)));
          }
        const Eigen::VectorXd x = shifted.lu().solve(rhs);
        std::copy(x.data(), x.data() + n, dst.begin());
      }

      bool           inverts = false;
      Rows           A;
      Vector         mass;
      bool           self_adjoint;
      PhiFunctions   phi;
      ShiftAndInvert inverse;
    };

    Rows rough_vectors(const unsigned int n_vectors, const unsigned int n)
    {
      Rows v(n_vectors, std::vector<double>(n));
      for (unsigned int k = 0; k < n_vectors; ++k)
        for (unsigned int i = 0; i < n; ++i)
          v[k][i] = 0.1 + std::sin((k + 1.) * i * i);
      return v;
    }
  } // namespace

  TEST(PhiFunctions, MeetTheToleranceWithLanczosAndArnoldi)
  {
    for (const auto &[diffusion, velocity] :
         {std::pair{0.1, 0.}, {300., 0.}, {30., 20.}, {0.1, 15.}})
      for (const unsigned int n_vectors : {1, 2, 5})
        for (const double tolerance : {1e-4, 1e-10})
          EXPECT_LT(Ring(90, diffusion, velocity).error(rough_vectors(n_vectors, 90), tolerance),
                    2 * tolerance)
            << diffusion << " " << velocity << " " << n_vectors;
  }

  TEST(PhiFunctions, TakeSubstepsWhenOneSpaceIsTooSmall)
  {
    for (const auto &[diffusion, velocity] : {std::pair{2e4, 0.}, {1., 300.}})
      {
        Ring ring(200, diffusion, velocity);
        EXPECT_LT(ring.error(rough_vectors(3, 200), 1e-8), 2e-8);
        EXPECT_GT(ring.phi.n_applications(), 128U);
      }
  }

  TEST(PhiFunctions, NeedFewVectorsAtAnyStiffnessWithTheShiftedInverse)
  {
    for (const double diffusion : {1., 300., 3e4})
      for (const unsigned int n_vectors : {1, 2, 4})
        for (const double tolerance : {1e-4, 1e-9})
          {
            Ring ring(90, diffusion, 0);
            ring.inverts = true;
            EXPECT_LT(ring.error(rough_vectors(n_vectors, 90), tolerance), tolerance)
              << diffusion << " " << n_vectors;
            EXPECT_LT(ring.inverse.n_solves(), 60U) << diffusion << " " << n_vectors;
          }
  }

  TEST(PhiFunctions, ShiftAndInvertServesAdvectionAndGrowth)
  {
    for (const auto &[diffusion, velocity, growth] :
         {std::tuple{300., 30., 0.}, {3e4, 100., 0.}, {1e3, 10., 2.}, {30., 10., 0.}})
      for (const unsigned int n_vectors : {1, 3})
        for (const double tolerance : {1e-3, 1e-7})
          {
            Ring ring(90, diffusion, velocity);
            for (unsigned int i = 0; i < 90; ++i)
              ring.A[i][i] += growth;
            ring.inverts = true;
            EXPECT_LT(ring.error(rough_vectors(n_vectors, 90), tolerance), tolerance)
              << diffusion << " " << n_vectors;
          }
  }

  TEST(PhiFunctions, StopAtAnInvariantSpace)
  {
    const std::vector<double> zero(20, 0);
    const std::vector<double> constant(20, 3);
    Ring                      ring(20, 50, 0);
    EXPECT_EQ(ring.error({zero, zero}, 1e-10), 0);
    EXPECT_EQ(ring.phi.n_applications(), 0U);
    EXPECT_LT(ring.error({constant}, 1e-10), 1e-12);
    EXPECT_EQ(ring.phi.n_applications(), 1U);
    EXPECT_LT(ring.error({zero, constant}, 1e-10), 1e-12);
    EXPECT_EQ(ring.phi.n_applications(), 2U);

    Ring single(1, 0, 0);
    single.A = {{-7}};
    EXPECT_LT(single.error({{2}}, 1e-10), 1e-14);
    EXPECT_EQ(single.phi.n_applications(), 1U);

    // An eigenvector.
    Ring pair(2, 0, 0);
    pair.mass = 1;
    pair.A    = {{-3, 3}, {3, -3}};
    EXPECT_LT(pair.error({{1, -1}}, 1e-10), 1e-12);
    EXPECT_EQ(pair.phi.n_applications(), 1U);
  }

  TEST(PhiFunctions, FailLoudlyWhenTheWorkIsUnreasonable)
  {
    EXPECT_THAT(failure_of([] { Ring(100, 0, 1e9).error(rough_vectors(1, 100), 1e-8); }),
                testing::HasSubstr("too stiff"));
  }
} // namespace tideline::test
