#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "integrators/exponential/parts/etd.h"
#include "interpolation/lagrange.h"
#include "seam/conservation_form.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    class RungeKutta : public ExponentialTimeDifferencing
    {
    public:
      RungeKutta(const Section &section, const Context & /*context*/, const unsigned int order)
        : order(order)
        , tableau(order == 2 ? &cox_matthews_2 :
                  order == 3 ? &cox_matthews_3 :
                               &cox_matthews_4)
      {
        if (order == 4 &&
            section.choice(
              "Variant",
              "cox-matthews",
              {"cox-matthews", "krogstad"},
              "This chooses the stages. Those of Krogstad lose less order on stiff problems.") ==
              "krogstad")
          tableau = &krogstad;
      }

      Properties properties() const override
      {
        return {fmt::format("etd{}rk", order),
                fmt::format("{} ETD Runge-Kutta method of order {}",
                            tableau == &krogstad ? "Krogstad's" : "the",
                            order),
                order,
                0,
                System::Forcing::nonlinear,
                true};
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &step_accuracy,
                   State          &to,
                   Vector * /*error*/) override
      {
        begin(from, time, step_accuracy, to);
        runge_kutta(*tableau, from, to);
      }

    private:
      const unsigned int order;
      const Tableau     *tableau;
    };

    /** Integrates the polynomial through the last values of N, at any step sizes. */
    class Multistep : public ExponentialTimeDifferencing
    {
    public:
      Multistep(const Section & /*section*/, const Context & /*context*/, const unsigned int order)
        : order(order)
      {}

      Properties properties() const override
      {
        return {fmt::format("etd{}", order),
                fmt::format("the {}-step ETD method", order),
                order,
                order,
                System::Forcing::nonlinear,
                true};
      }

      void initialize(const System &new_system) override
      {
        Integrator::initialize(new_system);
        history.clear();
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &step_accuracy,
                   State          &to,
                   Vector         *error) override
      {
        begin(from, time, step_accuracy, to, /*has_stages=*/history.size() + 1 < order);
        nodes.clear();
        values.clear();
        const Scratch w(from.u);
        const Scratch f(from.u);
        for (const State &past : history)
          sample(past, from.time(), w, nullptr);
        sample(from, from.time(), w, &*f);

        if (nodes.size() < order)
          runge_kutta(order == 2 ? cox_matthews_2 : cox_matthews_4, from, to);
        else
          {
            std::deque<Scratch>     sums;
            const Propagator::Terms terms = polynomial(lagrange_derivatives(nodes, 0), sums, &*f);
            const Scratch           end(from.u);
            propagate(w, tau, terms, end);
            transfer(to.u, *to.snapshot, end, *frozen);
          }

        if (error != nullptr)
          estimate(*error, from, to);
      }

      void accept(const State &from) override
      {
        if (history.size() + 1 < order)
          history.push_back(from);
        else if (order > 1)
          *std::min_element(history.begin(), history.end(), [](const State &a, const State &b) {
            return a.time() < b.time();
          }) = from;
      }

      void serialize(Archive &archive) override { archive("history", history); }

    private:
      /** Appends N at `state` to `values`. Sets `w`, and the right-hand side `f` unless null. */
      void sample(const State &state, const double start, Vector &w, Vector *f)
      {
        transfer(w, *frozen, state.u, *state.snapshot);
        explicit_part(values.emplace_back(w), f, *state.snapshot, state.u, w);
        nodes.push_back((state.time() - start) / tau);
      }

      /**
       * The terms that integrate the polynomial through `values`: its k-th derivative multiplies
       * phi_(k + 1). If given, `first` replaces the term of phi_1.
       */
      Propagator::Terms polynomial(const std::vector<std::vector<double>> &derivatives,
                                   std::deque<Scratch>                    &sums,
                                   const Vector                           *first = nullptr) const
      {
        Propagator::Terms terms;
        for (const std::vector<double> &weights : derivatives)
          {
            if (terms.empty() && first != nullptr)
              {
                terms.push_back(first);
                continue;
              }
            std::vector<Multiple> sum;
            for (std::size_t j = 0; j < weights.size(); ++j)
              sum.emplace_back(weights[j], values[j]);
            combine(sums.emplace_back(*values[0]), sum);
            terms.push_back(&*sums.back());
          }
        return terms;
      }

      /** Estimates the error as the change if the polynomial also interpolated the new N. */
      void estimate(Vector &error, const State &from, const State &to)
      {
        const auto    without = lagrange_derivatives(nodes, 0);
        const Scratch w(error);
        const Scratch f(error);
        sample(to, from.time(), w, nullptr);
        auto gain = lagrange_derivatives(nodes, 0);
        for (std::size_t k = 0; k < without.size(); ++k)
          for (std::size_t j = 0; j < without.size(); ++j)
            gain[k][j] -= without[k][j];

        std::deque<Scratch> sums;
        propagator.estimate(w, tau, polynomial(gain, sums), accuracy, f);
        frozen->apply_mass(w, f);
        to.snapshot->mass_solver().solve(error, w, 0.01);
      }

      const unsigned int order;

      /** The states before the start of this step, in any order. */
      std::vector<State> history;

      /** The interpolation nodes, in units of the step from its start, and N at each of them. */
      std::vector<double> nodes;
      std::deque<Scratch> values;
    };

    template <typename Method>
    Registration<Integrator, Method> add(const char        *name,
                                         const unsigned int order,
                                         const char        *kind)
    {
      return {name,
              fmt::format("Exponential {} of order {}; reactions are explicit.", kind, order),
              order};
    }

    [[maybe_unused]] const std::array multistep = {add<Multistep>("etd1", 1, "Euler method"),
                                                   add<Multistep>("etd2", 2, "multistep method"),
                                                   add<Multistep>("etd3", 3, "multistep method"),
                                                   add<Multistep>("etd4", 4, "multistep method")};
    [[maybe_unused]] const std::array one_step  = {
       add<RungeKutta>("etd2rk", 2, "Runge-Kutta method"),
       add<RungeKutta>("etd3rk", 3, "Runge-Kutta method"),
       add<RungeKutta>("etd4rk", 4, "Runge-Kutta method")};
  } // namespace
} // namespace tideline
