#include "support/case.h"
#include "support/dense_system.h"
#include "support/table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>

// The expected values come from closed forms and from an independent implementation.
namespace tideline::test
{
  namespace
  {
    const Settings lumped = {"Discretization/Mass matrix=lumped"};

    double growth_of_norm(const Settings &settings, const std::string &file = "")
    {
      Case         run(settings, file);
      const double before = run.norms().l2_norm;
      return run.solve().norms().l2_norm / before;
    }

    /** Of one step from t = 0 to 1, in the norms of the lumped mass. */
    double operator_norm(const Case &run)
    {
      State              from = run.state();
      State              to   = from;
      const unsigned int n    = from.u.size();
      Rows               matrix(n, std::vector<double>(n));
      for (unsigned int j = 0; j < n; ++j)
        {
          from.u    = 0;
          from.u[j] = 1 / std::sqrt(from.snapshot->weights()[j]);
          run.problem.integrator->attempt(from, 1, {1e-10, 0}, to, nullptr);
          for (unsigned int i = 0; i < n; ++i)
            matrix[i][j] = to.u[i] * std::sqrt(to.snapshot->weights()[i]);
        }
      return spectral_norm(matrix);
    }
  } // namespace

  TEST(Theta, TableOnAGrowingInterval)
  {
    struct Row
    {
      std::string         name;
      std::string         form;
      double              without_diffusion;
      std::vector<double> modes_1_and_19;
      std::vector<double> errors_40_and_80;
    };
    const std::string file = "theta/interval.prm";
    for (const Row &row : std::vector<Row>{
           {"backward-euler", "conservative", 0.111565, {0.138494, 0.001327}, {0.96747, 0.43332}},
           {"backward-euler",
            "non-conservative",
            0.896338,
            {0.209693, 0.002186},
            {1.1259, 0.49531}},
           {"crank-nicolson",
            "conservative",
            0.074377,
            {1.040538, 2.104874},
            {-3.0958e-2, -7.7831e-3}},
           {"crank-nicolson",
            "non-conservative",
            1.493896,
            {1.685267, 3.468493},
            {-3.5957e-2, -9.0523e-3}},
           {"theta", "", 0, {0.369482, 0.774728}, {-2.2031e-2, -5.5258e-3}}})
      {
        SCOPED_TRACE(row.name + " " + row.form);
        Settings problem = {"Time/Integrator=" + row.name, "Time/Step size=1"};
        if (!row.form.empty())
          {
            problem.push_back("Time/" + row.name + "/Form=" + row.form);
            EXPECT_NEAR(
              growth_of_norm(problem + Settings{"Motion/growth/Rate=3", "Species u/Diffusion=0"},
                             file),
              row.without_diffusion,
              1e-6);
          }
        std::vector<double> factors, errors;
        for (const int i : {0, 1})
          {
            factors.push_back(growth_of_norm(
              problem + Settings{fmt::format("Species u/Initial value=sin({}*pi*X)", 1 + 18 * i)},
              file));
            Case run(problem + Settings{fmt::format("Time/Step size=1/{}", 40 << i)}, file);
            errors.push_back(run.solve().statistics().species[0].max / 4.41221995e-4 - 1);
          }
        const std::string title = fmt::format("{}, {} {}: ", file, row.name, row.form);
        expect_column(
          title + "the factors of modes 1 and 19", row.modes_1_and_19, factors, 0, 1e-6);
        expect_column(title + "the errors of 40 and 80 steps", row.errors_40_and_80, errors, 1e-4);
      }
  }

  TEST(Theta, WeightsUnderLogisticGrowth)
  {
    // Without diffusion, a step multiplies the mass by (1 - (1 - theta) k)/(1 + theta k).
    for (const auto &[k, weights] : {std::pair{1., std::array{0.873509, 0.586176, 0.505238}},
                                     {0.1, {0.566015, 0.563500, 0.560395}}})
      {
        Case run({"Dimension=1",
                  "Motion/Type=growth",
                  "Motion/growth/Law=logistic",
                  "Motion/growth/Rate=3",
                  "Motion/growth/Limit=10",
                  "Species u/Diffusion=0",
                  "Species u/Reaction=-u",
                  "Species u/Initial value=1",
                  "Time/Integrator=theta",
                  "Time/End=3",
                  fmt::format("Time/Step size={}", k)});
        for (const double theta : weights)
          {
            const double before = run.statistics().species[0].mass;
            run.stepper->advance();
            const double factor = run.statistics().species[0].mass / before;
            EXPECT_NEAR((1 - k - factor) / (k * (factor - 1)), theta, 1e-6);
          }
      }
  }

  TEST(Theta, NormsAndErrorsOnMovingSquares)
  {
    struct Row
    {
      std::string           x; // of a and b, which swap for y
      std::array<double, 2> norms_of_theta_and_crank_nicolson;
      std::array<double, 4> errors;
      double                norm;
    };
    for (const Row &row : std::vector<Row>{{"{0}*(1 + t*{0}) + 0.2*t*{0}*{1}",
                                            {0.478134, 3.372213},
                                            {1.0325e-3, 2.6173e-4, 6.5669e-5, 1.6432e-5},
                                            0.51778556},
                                           {"{0} + t*min({0}, 1/8)",
                                            {0.889370, 2.638718},
                                            {2.5109e-4, 6.2778e-5, 1.5695e-5, 3.9237e-6},
                                            0.90736378},
                                           {"{0}*(1 + s*{0}) + 0.2*s*{0}*{1}",
                                            {1.158962, 1.158960},
                                            {3.9935e-4, 9.9633e-5, 2.4896e-5, 6.2231e-6},
                                            1.16851960},
                                           {"{0}*(1 + 0.2*t) + 0.15*(1 - exp(-2*t))*sin(2*pi*{0})",
                                            {0.833702, 2.552122},
                                            {7.0141e-4, 1.7889e-4, 4.4961e-5, 1.1255e-5},
                                            0.84392858}})
      {
        SCOPED_TRACE(row.x);
        const Settings square =
          lumped +
          Settings{"Mesh/box/Subdivisions=8",
                   "Definitions=s = -t/(4 + 4*t)",
                   "Motion/Type=formula",
                   "Time/Integrator=theta",
                   "Motion/formula/Position=" + fmt::format(fmt::runtime(row.x), "X", "Y") + "; " +
                     fmt::format(fmt::runtime(row.x), "Y", "X")};
        EXPECT_NEAR(operator_norm(Case(square)), row.norms_of_theta_and_crank_nicolson[0], 1e-6);
        EXPECT_NEAR(operator_norm(Case(square + Settings{"Time/Integrator=crank-nicolson"})),
                    row.norms_of_theta_and_crank_nicolson[1],
                    1e-6);

        const Settings problem =
          square +
          Settings{"Species u/Diffusion=0.1", "Species u/Initial value=1 + cos(pi*X)*cos(pi*Y)"};
        Case reference(problem + Settings{"Time/Integrator=auto", "Time/Tolerance=1e-11"});
        reference.solve();
        for (unsigned int i = 0; i < row.errors.size(); ++i)
          EXPECT_NEAR(Case(problem + Settings{fmt::format("Time/Step size=1/{}", 10 << i)})
                          .solve()
                          .distance(reference) /
                        row.errors[i],
                      1,
                      1e-4);
        EXPECT_NEAR(
          Case(problem + Settings{"Time/Step size=0.1"}).solve().norms().l2_norm, row.norm, 1e-8);
      }
  }

  TEST(Theta, NeverLetsTheNormGrowWhileNoCellShrinks)
  {
    std::mt19937 generator(5);
    const auto   between = [&](const double low, const double high) {
      return low * std::pow(high / low, std::ldexp(generator(), -32));
    };
    unsigned int n_crank_nicolson_failures = 0;
    for (unsigned int trial = 0; trial < 90; ++trial)
      {
        const unsigned int       dimension = 1 + trial % 3;
        const double             step      = between(0.01, 10);
        std::vector<std::string> position;
        for (unsigned int axis = 0; axis < dimension; ++axis)
          position.push_back(fmt::format(
            "{0}*(1 + {1}*t) + {2}*t^2*{0}^3", "XYZ"[axis], between(0.01, 5), between(0.01, 5)));
        const Settings problem = {
          fmt::format("Dimension={}", dimension),
          fmt::format("Mesh/box/Subdivisions={}", 12 / dimension),
          fmt::format("Random seed={}", trial),
          trial % 2 == 0 ? "Discretization/Mass matrix=lumped" :
                           "Discretization/Mass matrix=consistent",
          "Motion/Type=formula",
          fmt::format("Motion/formula/Position={}", fmt::join(position, ";")),
          fmt::format("Species u/Diffusion={}", between(1e-3, 100)),
          "Species u/Initial value=rand() - 0.5",
          fmt::format("Time/Step size={}", step),
          fmt::format("Time/End={}", 3 * step)};

        Case   run(problem + Settings{"Time/Integrator=theta"});
        double norm = run.norms().l2_norm;
        run.solve([&](Stepper &) {
          const double before = std::exchange(norm, run.norms().l2_norm);
          EXPECT_LE(norm, before * (1 + 1e-12)) << testing::PrintToString(problem);
        });
        n_crank_nicolson_failures +=
          growth_of_norm(problem + Settings{"Time/Integrator=crank-nicolson"}) > 1 ? 1 : 0;
      }
    // So these cases can tell.
    EXPECT_GT(n_crank_nicolson_failures, 10U);
  }
} // namespace tideline::test
