#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "integrators/exponential/etd_pade.h"
#include "integrators/exponential/parts/axis_flow.h"
#include "integrators/exponential/parts/split_watch.h"

// The schemes of Asante-Asamani, Kleefeld and Wade. The last axis gets the weights of exponential
// time differencing, and the others an integrating factor. They advance J u on the last axis's
// clock, which keeps their order on a growing box. Vectors hold u, so J appears in the factors.
namespace tideline
{
  namespace
  {
    /** What the split schemes share. */
    template <typename Base>
    class Split : public Base
    {
    public:
      void initialize(const System &new_system) override
      {
        Base::initialize(new_system);
        flow.emplace(new_system, fixed_step_size);
        watch.initialize();
      }

      std::vector<std::string> new_warnings(const State &state, const double step_size) override
      {
        return watch.new_warnings(flow->system, usual, state, step_size);
      }

      void serialize(Archive &archive) override
      {
        Base::serialize(archive);
        watch.serialize(archive);
      }

    protected:
      template <typename... Arguments>
      Split(const std::string         &name,
            RationalExponential        usual,
            const Integrator::Context &context,
            const Arguments &...arguments)
        : Base(arguments...)
        , usual(std::move(usual))
        , fixed_step_size(context.step_size)
        , watch(name)
      {}

      /** If there is no forcing, takes the step by one sweep along each axis and returns true. */
      bool only_diffuse(const RationalExponential &R,
                        const AxisFlow::Step      &step,
                        const State               &from,
                        State                     &to)
      {
        if (flow->system.properties().forcing != System::Forcing::none)
          return false;
        flow->along_last(to.u, R, step.whole.back(), {{0, 1, from.u}});
        flow->along_others(
          to.u, R, step.whole, flow->volume(from.time()) / flow->volume(to.time()), to.u);
        return true;
      }

      const RationalExponential usual;
      std::optional<AxisFlow>   flow;

    private:
      const double fixed_step_size;
      SplitWatch   watch;
    };

    /** ETDRK4P22-IF: equations (16) to (19) of Asante-Asamani, Kleefeld and Wade. */
    class SplitOfOrder4 : public Split<EtdPade>
    {
    public:
      SplitOfOrder4(const Section &section, const Context &context)
        : Split("etdrk4-split", RationalExponential::pade_2_2(), context, section, context)
        , splits_smoother(section.choice("Smoother",
                                         "unsplit",
                                         {"unsplit", "split"},
                                         "The published smoothing steps are unsplit. Those that "
                                         "are split by axes are far cheaper on large grids.") ==
                          "split")
      {}

      Properties properties() const override
      {
        return {"etdrk4-split",
                "the split ETD Runge-Kutta method with Pade (2, 2)",
                4,
                0,
                System::Forcing::nonlinear,
                true,
                true};
      }

      void attempt(const State    &from,
                   const double    time,
                   const Accuracy &step_accuracy,
                   State          &to,
                   Vector         *error) override
      {
        if (is_smoothing() && !splits_smoother)
          return EtdPade::attempt(from, time, step_accuracy, to, error);

        const RationalExponential &R = exponential();
        to.snapshot                  = system->at(time);
        const AxisFlow::Step step    = flow->measure(from.time(), time);
        if (only_diffuse(R, step, from, to))
          return;

        const auto   middle = system->at(step.middle_time);
        const double k      = step.whole.back();
        const double J0     = flow->volume(from.time());
        const double Jm     = flow->volume(step.middle_time);
        const double J1     = flow->volume(time);
        const double k0     = k * flow->forcing_scale(from.time());
        const double km     = k * flow->forcing_scale(step.middle_time);
        const double k1     = k * flow->forcing_scale(time);

        // Only four work vectors are used, so that large grids stay in the cache.
        const Scratch                    a(from.u), b(from.u), p(from.u), f(from.u);
        const capability::AxisOperators &grid = flow->axes;

        grid.nodal_forcing(f, *from.snapshot, from.u);
        flow->along_last(p, R, k / 2, {{1, k0 / 2, f}});
        flow->along_last(
          to.u, R, k, {{0, J0, from.u}, {1, k0, f}, {2, -3 * k0, f}, {3, 4 * k0, f}});
        flow->along_others(to.u, R, step.whole, 1 / J1, to.u);

        flow->along_last(b, R, k / 2, {{0, J0, from.u}});
        flow->along_others(b, R, step.early, 1 / Jm, b);
        flow->along_others(a, R, step.early, 1 / Jm, p, &*b);
        grid.nodal_forcing(f, *middle, a);
        flow->along_last(b, R, k / 2, {{1, km / (2 * Jm), f}}, &*b);
        grid.nodal_forcing(b, *middle, b);

        // From here on `a` is the third stage, c.
        flow->along_last(a, R, k / 2, {{0, Jm, a}, {1, km, b}});
        flow->along_others(p, R, step.whole, -1 / J1, p);
        flow->along_others(a, R, step.late, 1 / J1, a, &*p);

        flow->along_last(
          f, R, k, {{2, 2 * km, f}, {3, -4 * km, f}, {2, 2 * km, b}, {3, -4 * km, b}});
        flow->along_others(to.u, R, step.late, 1 / J1, f, &to.u);
        grid.nodal_forcing(a, *to.snapshot, a);
        flow->along_last(to.u, R, k, {{2, -k1 / J1, a}, {3, 4 * k1 / J1, a}}, &to.u);
        to.snapshot->constrain(to.u);
      }

    private:
      const bool splits_smoother;
    };

    /** ETDRDP-IF: an Euler predictor, and a corrector whose exponential has two real poles. */
    class SplitOfOrder2 : public Split<Integrator>
    {
    public:
      SplitOfOrder2(const Section & /*section*/, const Context &context)
        : Split("etdrdp-split", RationalExponential::real_distinct_poles(), context)
      {}

      Properties properties() const override
      {
        return {"etdrdp-split",
                "the split ETD method with real distinct poles",
                2,
                0,
                System::Forcing::nonlinear,
                true,
                true};
      }

      void attempt(const State &from,
                   const double time,
                   const Accuracy & /*accuracy*/,
                   State &to,
                   Vector * /*error*/) override
      {
        to.snapshot               = system->at(time);
        const AxisFlow::Step step = flow->measure(from.time(), time);
        if (only_diffuse(usual, step, from, to))
          return;

        const double k  = step.whole.back();
        const double J0 = flow->volume(from.time());
        const double J1 = flow->volume(time);
        const double k0 = k * flow->forcing_scale(from.time());
        const double k1 = k * flow->forcing_scale(time);

        const Scratch f(from.u), guess(from.u);
        flow->axes.nodal_forcing(f, *from.snapshot, from.u);
        flow->along_last(guess, euler, k, {{0, J0, from.u}, {0, k0, f}});
        flow->along_others(guess, euler, step.whole, 1 / J1, guess);

        flow->along_last(to.u, usual, k, {{0, J0, from.u}, {1, k0, f}, {2, -k0, f}});
        flow->along_others(to.u, usual, step.whole, 1 / J1, to.u);
        flow->axes.nodal_forcing(f, *to.snapshot, guess);
        flow->along_last(to.u, usual, k, {{2, k1 / J1, f}}, &to.u);
        to.snapshot->constrain(to.u);
      }

    private:
      const RationalExponential euler = RationalExponential::backward_euler();
    };

    const Registration<Integrator, SplitOfOrder4> etdrk4_split(
      "etdrk4-split",
      "Exponential by solves along grid lines, of order 4; see the manual for its limits.");
    const Registration<Integrator, SplitOfOrder2> etdrdp_split(
      "etdrdp-split",
      "The same of order 2, which damps stiff modes.");
  } // namespace
} // namespace tideline
