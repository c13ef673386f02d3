#include "support/case.h"

namespace tideline::test
{
  namespace
  {
    /**
     * Liu and Liu's schemes as they print them, in the standard phi functions, for the one unknown
     * of u' = C u + F(u, t).
     */
    class ScalarSchemes
    {
    public:
      static constexpr double C = -8;
      static constexpr double k = 0.25;

      static double F(const double u, const double t) { return u * u + std::cos(3 * t); }

      static double phi(const int j, const double z)
      {
        return j == 0 ? std::exp(z) : (phi(j - 1, z) - 1 / std::tgamma(j)) / z;
      }

      double runge_kutta(const int order, const double u, const double t) const
      {
        const double F0 = F(u, t);
        const double r  = C * u + F0;
        if (order == 2)
          return u + k * p1 * r + k * p2 * (F(u + k * p1 * r, t + k) - F0);

        const double a  = u + k / 2 * q * r;
        const double Fa = F(a, t + k / 2);
        if (order == 3)
          {
            const double Fb = F(u + k * p1 * (C * u + 2 * Fa - F0), t + k);
            return u + k * (p1 * r + p2 * (-3 * F0 + 4 * Fa - Fb) + 4 * p3 * (F0 - 2 * Fa + Fb));
          }
        const double Fb = F(u + k / 2 * q * (C * u + Fa), t + k / 2);
        const double Fc = F(a + k / 2 * q * (C * a + 2 * Fb - F0), t + k);
        return u +
               k * (p1 * r + p2 * (-3 * F0 + 2 * Fa + 2 * Fb - Fc) + 4 * p3 * (F0 - Fa - Fb + Fc));
      }

      /** `u` holds all values so far. */
      double multistep(const int order, const std::vector<double> &u) const
      {
        const int n = static_cast<int>(u.size()) - 1;
        if (n + 1 < order)
          return runge_kutta(order == 2 ? 2 : 4, u[n], n * k);

        const std::array<double, 4> weights = {p1, p2, p3 + p2 / 2, p4 + p3 + p2 / 3};
        std::vector<double>         differences;
        for (int j = 0; j < order; ++j)
          differences.push_back(F(u[n - j], (n - j) * k));
        double sum = p1 * C * u[n];
        for (int j = 0; j < order; ++j)
          {
            sum += weights[j] * differences[0];
            for (int i = 0; i + 1 < order; ++i)
              differences[i] -= differences[i + 1];
          }
        return u[n] + k * sum;
      }

    private:
      const double p1 = phi(1, C *k);
      const double p2 = phi(2, C *k);
      const double p3 = phi(3, C *k);
      const double p4 = phi(4, C *k);
      const double q  = phi(1, C *k / 2);
    };
  } // namespace

  TEST(ExponentialTimeDifferencing, IsLiuAndLiusOnAFixedOperator)
  {
    for (const std::string name : {"etd1", "etd2", "etd3", "etd4", "etd2rk", "etd3rk", "etd4rk"})
      {
        // Two lumped cells give C = -8.
        Case                run({"Dimension=1",
                                 "Mesh/box/Subdivisions=2",
                                 "Discretization/Mass matrix=lumped",
                                 "Species u/Dirichlet=all: 0",
                                 "Species u/Initial value=2",
                                 "Species u/Reaction=u^2 + cos(3*t)",
                                 "Output/Probes=0.5",
                                 "Time/End=2",
                                 "Time/Step size=0.25",
                                 "Time/Integrator=" + name});
        const int           order = name[3] - '0';
        std::vector<double> u     = {2};
        run.solve([&](Stepper &stepper) {
          const double start = stepper.state().time() - ScalarSchemes::k;
          u.push_back(name.size() > 4 ? ScalarSchemes().runge_kutta(order, u.back(), start) :
                                        ScalarSchemes().multistep(order, u));
          EXPECT_NEAR(run.statistics().probes[0].second.value(), u.back(), 1e-12) << name;
        });
      }
  }
} // namespace tideline::test
