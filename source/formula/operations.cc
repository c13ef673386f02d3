#include "formula/operations.h"

#include "base/wide_loops.h"

#include <boost/math/special_functions/bessel.hpp>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <map>
#include <type_traits>

namespace tideline
{
  namespace
  {
    template <unsigned int n_operands, typename Function>
    TIDELINE_WIDE_LOOPS void apply_to_all(const Function            f,
                                          const Operation::Operands x,
                                          const std::size_t         n,
                                          double *__restrict results)
    {
      for (std::size_t i = 0; i < n; ++i)
        if constexpr (n_operands == 1)
          results[i] = f(x[0][i]);
        else if constexpr (n_operands == 2)
          results[i] = f(x[0][i], x[1][i]);
        else
          results[i] = f(x[0][i], x[1][i], x[2][i]);
    }

    /** Makes an operation of a function, which is inlined into its loop. */
    template <typename Function>
    Operation define(const char *name, const Function function, const char *differential)
    {
      constexpr unsigned int n_operands = std::is_invocable_v<Function, double>         ? 1 :
                                          std::is_invocable_v<Function, double, double> ? 2 :
                                                                                          3;
      const auto             loop =
        [function](const Operation::Operands &x, const std::size_t n, double *results) {
          apply_to_all<n_operands>(function, x, n, results);
        };
      return {name, n_operands, loop, differential};
    }

    // Out of their domains, Bessel functions give NaN like all others.
    namespace policies = boost::math::policies;
    using Quiet        = policies::policy<policies::domain_error<policies::ignore_error>,
                                   policies::overflow_error<policies::ignore_error>,
                                   policies::rounding_error<policies::ignore_error>,
                                   policies::evaluation_error<policies::ignore_error>,
                                   policies::promote_double<false>>;

    /** Beyond this, Boost's recurrences overflow their counters or take minutes. */
    bool in_reach(const double order, const double x)
    {
      return std::abs(order) <= 1000 && std::abs(x) <= 1e6;
    }

    /** A hash, uniform in [0, 1): the order of evaluation does not matter. */
    double uniform(const double stream, const double node)
    {
      std::uint64_t state = 0;
      for (const double word : {stream, node})
        {
          std::uint64_t bits = 0;
          std::memcpy(&bits, &word, sizeof(bits));
          // The output function of SplitMix64.
          state = (state ^ bits) + 0x9E3779B97F4A7C15;
          state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
          state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
          state ^= state >> 31;
        }
      return std::ldexp(static_cast<double>(state >> 11), -53);
    }

    const char *const flat = "0";
  } // namespace

  const std::vector<Operation> &all_operations()
  {
    using namespace boost::math;
    using D = const double;

    // clang-format off
    static const std::vector<Operation> operations = {
      define("-",  [](D a) { return -a; },         "-da"),
      define("+",  [](D a, D b) { return a + b; }, "da + db"),
      define("-",  [](D a, D b) { return a - b; }, "da - db"),
      define("*",  [](D a, D b) { return a * b; }, "da*b + a*db"),
      define("/",  [](D a, D b) { return a / b; }, "(da - f*db)/b"),
      define("<",  [](D a, D b) { return a < b; },  flat),
      define(">",  [](D a, D b) { return a > b; },  flat),
      define("<=", [](D a, D b) { return a <= b; }, flat),
      define(">=", [](D a, D b) { return a >= b; }, flat),
      define("==", [](D a, D b) { return a == b; }, flat),
      define("!=", [](D a, D b) { return a != b; }, flat),
      define("&&", [](D a, D b) { return a != 0 && b != 0; }, flat),
      define("||", [](D a, D b) { return a != 0 || b != 0; }, flat),
      define("if", [](D a, D b, D c) { return a != 0 ? b : c; }, "if(a, db, dc)"),

      // What rand() and rand_seed() turn into.
      define("#", [](D a, D b) { return uniform(a, b); }, flat),

      // A NaN must get through these three, so that it is reported.
      define("min",  [](D a, D b) { return a < b || std::isnan(a) ? a : b; }, "if(a < b, da, db)"),
      define("max",  [](D a, D b) { return a > b || std::isnan(a) ? a : b; }, "if(a > b, da, db)"),
      define("sign", [](D a) { return a > 0 ? 1 : a < 0 ? -1 : a; }, flat),

      define("abs",   [](D a) { return std::abs(a); },         "sign(a)*da"),
      define("floor", [](D a) { return std::floor(a); },       flat),
      define("ceil",  [](D a) { return std::ceil(a); },        flat),
      define("int",   [](D a) { return std::round(a); },       flat),
      define("rint",  [](D a) { return std::floor(a + 0.5); }, flat),
      define("mod",   [](D a, D b) { return a - b * std::floor(a / b); }, "da - floor(a/b)*db"),

      define("pow",   [](D a, D b) { return std::pow(a, b); }, "b*a^(b - 1)*da + f*log(a)*db"),
      define("sqrt",  [](D a) { return std::sqrt(a); },  "da/(2*f)"),
      define("exp",   [](D a) { return std::exp(a); },   "f*da"),
      define("log",   [](D a) { return std::log(a); },   "da/a"),
      define("log2",  [](D a) { return std::log2(a); },  "da/(a*log(2))"),
      define("log10", [](D a) { return std::log10(a); }, "da/(a*log(10))"),
      define("erf",   [](D a) { return std::erf(a); },   "2/sqrt(pi)*exp(-a^2)*da"),
      define("erfc",  [](D a) { return std::erfc(a); },  "-2/sqrt(pi)*exp(-a^2)*da"),

      define("sin",   [](D a) { return std::sin(a); },     "cos(a)*da"),
      define("cos",   [](D a) { return std::cos(a); },     "-sin(a)*da"),
      define("tan",   [](D a) { return std::tan(a); },     "(1 + f^2)*da"),
      define("cot",   [](D a) { return 1 / std::tan(a); }, "-(1 + f^2)*da"),
      define("sec",   [](D a) { return 1 / std::cos(a); }, "f*tan(a)*da"),
      define("csc",   [](D a) { return 1 / std::sin(a); }, "-f*cot(a)*da"),
      define("asin",  [](D a) { return std::asin(a); },    "da/sqrt(1 - a^2)"),
      define("acos",  [](D a) { return std::acos(a); },    "-da/sqrt(1 - a^2)"),
      define("atan",  [](D a) { return std::atan(a); },    "da/(1 + a^2)"),
      define("atan2", [](D a, D b) { return std::atan2(a, b); }, "(b*da - a*db)/(a^2 + b^2)"),
      define("sinh",  [](D a) { return std::sinh(a); },    "cosh(a)*da"),
      define("cosh",  [](D a) { return std::cosh(a); },    "sinh(a)*da"),
      define("tanh",  [](D a) { return std::tanh(a); },    "(1 - f^2)*da"),
      define("asinh", [](D a) { return std::asinh(a); },   "da/sqrt(a^2 + 1)"),
      define("acosh", [](D a) { return std::acosh(a); },   "da/sqrt(a^2 - 1)"),
      define("atanh", [](D a) { return std::atanh(a); },   "da/(1 - a^2)"),

      // The derivative by the order has no closed form: 0/0 makes it NaN.
      define("j0", [](D a) { return ::j0(a); }, "-j1(a)*da"),
      define("j1", [](D a) { return ::j1(a); }, "(j0(a) - besselj(2, a))/2*da"),
      define("y0", [](D a) { return ::y0(a); }, "-y1(a)*da"),
      define("y1", [](D a) { return ::y1(a); }, "(y0(a) - f/a)*da"),
      define("besselj", [](D a, D b) { return in_reach(a, b) ? cyl_bessel_j(a, b, Quiet()) : NAN; },
             "(besselj(a - 1, b) - besselj(a + 1, b))/2*db + if(da, 0/0, 0)"),
      define("bessely", [](D a, D b) { return in_reach(a, b) ? cyl_neumann(a, b, Quiet()) : NAN; },
             "(bessely(a - 1, b) - bessely(a + 1, b))/2*db + if(da, 0/0, 0)"),
      define("besseli", [](D a, D b) { return in_reach(a, b) ? cyl_bessel_i(a, b, Quiet()) : NAN; },
             "(besseli(a - 1, b) + besseli(a + 1, b))/2*db + if(da, 0/0, 0)"),
      define("besselk", [](D a, D b) { return in_reach(a, b) ? cyl_bessel_k(a, b, Quiet()) : NAN; },
             "-(besselk(a - 1, b) + besselk(a + 1, b))/2*db + if(da, 0/0, 0)")};
    // clang-format on
    return operations;
  }

  const Operation *find_operation(const std::string &name, const unsigned int n_operands)
  {
    static const std::map<std::string, std::string> spellings = {
      {"^", "pow"}, {"**", "pow"}, {"?", "if"}, {"&", "&&"}, {"|", "||"}, {"ln", "log"}};
    const auto         other     = spellings.find(name);
    const std::string &canonical = other == spellings.end() ? name : other->second;
    for (const Operation &operation : all_operations())
      if (operation.name == canonical && operation.n_operands == n_operands)
        return &operation;
    return nullptr;
  }
} // namespace tideline
