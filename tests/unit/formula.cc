#include "formula/compose.h"
#include "formula/formula_list.h"
#include "formula/scope.h"
#include "support/case.h"

#include <fmt/format.h>
#include <muParser.h>

#include <random>

namespace tideline::test
{
  using testing::HasSubstr;

  namespace
  {
    Formula parse(const std::string &text, const std::string &definitions = "")
    {
      Scope scope({"x", "y", "t"}, definitions);
      if (!scope.mistakes.empty())
        throw FormulaError(scope.mistakes[0]);
      return scope.parse(text);
    }

    /** Random formulas in the language that muParser and we share. */
    class FormulaWriter
    {
    public:
      FormulaWriter(const unsigned int seed, const bool smooth)
        : generator(seed)
        , smooth(smooth)
      {}

      /** Parentheses are rare, so that precedence is put to the test. */
      std::string write(const unsigned int depth)
      {
        if (depth == 0)
          return pick({"x", "y", "t", "x", "0.5", "2", "3", "1.25e-1", ".75", "_pi"});
        const std::string a = write(depth - 1);
        const std::string b = write(depth - 1);
        switch (generator() % (smooth ? 6 : 9))
          {
          case 0:
          case 1:
            return a + pick({"+", " - ", "*", " / "}) + b;
          case 2:
            return "(-" + a + ")";
          case 3:
            return pick({"sin", "cos", "tanh", "atan", "asinh"}) + "(" + a + ")";
          case 4:
            return pick({"sqrt", "ln", "log10", "log2", "acosh"}) + "(2 + (" + a + ")^2)";
          case 5:
            return pick({"x", "1.5", "t"}) + "^" +
                   pick({"2", "3", "-1", "y", "y^2", "sin(" + a + ")"});
          case 6:
            return pick({"min", "max", "sum", "avg"}) + "(" + a + ", abs(" + b + "), sign(y - 1))";
          case 7:
            return "(" + a + pick({"<", ">=", "&&", "||"}) + "0.777" +
                   pick({"", "&& x < y", "|| x > 1 && y != t"}) + ")";
          default:
            return "(x <= y ? " + a + " : t > 1 ? y : " + b + ")";
          }
      }

    private:
      std::string pick(const std::vector<std::string> &choices)
      {
        return choices[generator() % choices.size()];
      }

      std::mt19937 generator;
      const bool   smooth;
    };
  } // namespace

  TEST(Formula, AgreesWithMuParserOnRandomFormulas)
  {
    // More points than one block holds, and not a multiple of it.
    std::vector<double> xs(300);
    std::vector<double> ys(xs.size());
    for (std::size_t i = 0; i < xs.size(); ++i)
      {
        xs[i] = 1.1 + std::sin(double(i));
        ys[i] = 1.2 + std::cos(double(i) * 0.7);
      }

    unsigned int n_compared = 0;
    for (unsigned int seed = 0; seed < 1000; ++seed)
      {
        const std::string   text = FormulaWriter(seed, false).write(1 + seed % 4);
        double              x    = 0;
        double              y    = 0;
        double              t    = 0.3 + 0.0013 * seed;
        std::vector<double> ours(xs.size());
        parse(text).evaluate(
          Arguments().set("t", t).set_array("x", xs.data()).set_array("y", ys.data()),
          ours.size(),
          ours.data());

        mu::Parser oracle;
        oracle.EnableOptimizer(false);
        oracle.DefineConst("_pi", M_PI);
        oracle.DefineVar("x", &x);
        oracle.DefineVar("y", &y);
        oracle.DefineVar("t", &t);
        oracle.SetExpr(text);
        for (std::size_t i = 0; i < xs.size(); ++i)
          {
            x = xs[i];
            y = ys[i];
            if (const double expected = oracle.Eval();
                std::abs(expected) < 1e3 && !std::isnan(ours[i]))
              {
                ASSERT_NEAR(ours[i], expected, 1e-7) << text;
                ++n_compared;
              }
          }
      }
    EXPECT_GT(n_compared, 280000U);
  }

  TEST(Formula, DerivativesAgreeWithDifferences)
  {
    std::vector<std::string> texts = {"besselj(2, x*y)",
                                      "bessely(1.5, x)",
                                      "besseli(0, x)",
                                      "besselk(1, x)",
                                      "if(x > 5, sqrt(-x), x^2)",
                                      "(-x)^5",
                                      "mod(3*x, y*x/2)"};
    for (const Operation &operation : all_operations())
      if (std::isalpha(operation.name[0]) != 0 && operation.n_operands < 3 &&
          operation.name.rfind("bessel", 0) != 0)
        texts.push_back(operation.name + (operation.name == "acosh" ? "(1 + x)" :
                                          operation.n_operands == 1 ? "(x*y)" :
                                                                      "(x*y, 1 - x^2)"));
    for (unsigned int seed = 0; seed < 300; ++seed)
      texts.push_back(FormulaWriter(seed, true).write(1 + seed % 3));

    for (const std::string &text : texts)
      {
        const Formula formula = parse(text);
        const auto    at      = [](const double x) {
          return Arguments().set("x", x).set("y", 0.93).set("t", 0.41);
        };
        const double slope = (formula.value(at(0.7 + 1e-6)) - formula.value(at(0.7 - 1e-6))) / 2e-6;
        EXPECT_NEAR(formula.derivative("x").value(at(0.7)), slope, 1e-6 * (1 + std::abs(slope)))
          << text;
      }
  }

  TEST(Formula, ReadsWhatMuParserMisreadsOrLacks)
  {
    for (const auto &[text, expected] :
         std::vector<std::pair<std::string, double>>{{"if(0.4, 1, 2)", 1},
                                                     {"2**3**2", 512},
                                                     {"-2^2", -4},
                                                     {"mod(-1, 3)", 2},
                                                     {"0 < 5 < 2", 0},
                                                     {"-3 < min(-2, 1) + 0.5 <= -1 < 0", 1},
                                                     {"3 > 2 > 1", 1},
                                                     {"(3 > 2) > 1", 0},
                                                     {"0 < 2 == 1", 1},
                                                     {"erf(0.5)", 0.5204998778130465},
                                                     {"besselj(0, 2.404825557695773)", 0},
                                                     {"j1(3.8317059702075123)", 0},
                                                     {"atan2(1, -1)", 0.75 * M_PI},
                                                     {"a + b", 1. / 3 + 2 * M_PI},
                                                     {"y0 + y0(0.8935769662791675)", 7},
                                                     {"int(2.5) + (1 & 0) + (1 | 0)", 4}})
      EXPECT_NEAR(parse(text, "b = 6*pi*a; a = 1/3; y0 = 7;").constant().value(), expected, 1e-14)
        << text;
  }

  TEST(Formula, NamesEachMistake)
  {
    for (const auto &[text, message] : std::vector<std::pair<std::string, std::string>>{
           {"0,5*x", "decimal comma at column 2"},
           {"2x", "missing operator at column 2"},
           {"x=3", "assignment at column 2"},
           {"1 +", "ends too early"},
           {"(x", "add ')'"},
           {"x)", "unexpected ')' at column 2"},
           {"sine(x)", "did you mean 'sin'"},
           {"1 + tt", "unknown name 'tt' at column 5"},
           {"sin(0,5)", "sin takes 1, not 2"},
           {"min()", "wrong number"},
           {"1e999", "out of range"},
           {"0.2 < rand() < 0.4", "name it in Definitions"},
           {"x\u00B2", "outside ASCII"},
           {std::string(5000, '(') + "1", "nested too deeply"},
           {std::string(5000, '-') + "1", "nested too deeply"},
           {std::string(200000, '1'), "longer than"}})
      EXPECT_THAT(failure_of([text = text] { parse(text); }), HasSubstr(message));

    for (const auto &[text, message] : std::vector<std::pair<std::string, std::string>>{
           {"a = b; b = 2*a", "a uses b uses a"},
           {"a = 1; a = 2", "twice"},
           {"x = 1", "already names"},
           {"a = 1, b = 2", "separate definitions by ';'"},
           {"a", "not a definition"},
           {"a = q", "in 'a': an unknown name 'q'"}})
      EXPECT_THAT(failure_of([text = text] { parse("1", text); }), HasSubstr(message));
  }

  TEST(Formula, SharesRepeatedDefinitions)
  {
    // Written out, this would have 2^1000 terms.
    std::string definitions = "a0 = x";
    for (int i = 1; i <= 1000; ++i)
      definitions += fmt::format("; a{} = (a{} + a{})/2", i, i - 1, i - 1);
    EXPECT_EQ(parse("a1000^2", definitions).derivative("x").value(Arguments().set("x", 3)), 6);
  }

  TEST(Formula, KnowsWhetherItIsAffine)
  {
    for (const char *text : {"2*x - y/exp(t) + t^2", "if(t > 1, x, -y)", "sin(t)"})
      EXPECT_TRUE(parse(text).is_affine_in({"x", "y"})) << text;
    for (const char *text : {"x*y", "x^2", "1/x", "x > 0.5", "if(x, 1, 2)", "abs(y)"})
      EXPECT_FALSE(parse(text).is_affine_in({"x", "y"})) << text;
  }

  TEST(Formula, RandomNumbersAreUniformAndIndependent)
  {
    std::vector<double> nodes(100000);
    std::vector<double> values(nodes.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    for (const auto &[text, mean] : {std::pair{"rand()", 0.5},
                                     {"rand()^2", 1. / 3},
                                     {"rand()*rand()", 0.25},
                                     {"rand_seed(1)*rand_seed(1)", 1. / 3}})
      {
        parse(text).evaluate(
          Arguments().set_array(random_variable, nodes.data()), nodes.size(), values.data());
        EXPECT_NEAR(
          std::accumulate(values.begin(), values.end(), 0.) / double(values.size()), mean, 0.004)
          << text;
      }
  }

  TEST(FormulaList, GivesTheBitsOfEachFormulaAtEachPoint)
  {
    const std::vector<Formula> formulas = {parse("x*cos(t*y) - y*sin(t*y)"),
                                           parse("x*sin(t*y) + y*cos(t*y)"),
                                           parse("sin(t*y)"),
                                           parse("y"),
                                           parse("exp(t)"),
                                           parse("(x + y)*(x + y) + if(x < y, x + y, t)")};
    Points                     points(2, 20001), results(formulas.size(), points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        points[0][i] = std::sin(double(i));
        points[1][i] = std::cos(3. * double(i));
      }
    FormulaList(formulas).evaluate(Arguments().set("t", 0.7).set_current(points), results);
    for (unsigned int k = 0; k < formulas.size(); ++k)
      for (std::size_t i = 0; i < points.size(); i += 50)
        ASSERT_EQ(results[k][i],
                  formulas[k].value(
                    Arguments().set("t", 0.7).set("x", points[0][i]).set("y", points[1][i])))
          << k << " " << i;
  }

  // Fuzzing found this.
  TEST(Formula, BesselFunctionsOfHugeOrderAreNotFinite)
  {
    for (const std::string name : {"besselj", "bessely", "besseli", "besselk"})
      EXPECT_TRUE(std::isnan(Scope().parse(name + "(4.4e115, 1)").constant().value()));
  }
} // namespace tideline::test
