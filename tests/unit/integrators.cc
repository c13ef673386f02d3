#include "support/case.h"
#include "support/dense_system.h"

namespace tideline::test
{
  namespace
  {
    using Forcing = System::Forcing;

    double relative_error(const Vector &u, const Vector &reference)
    {
      Vector difference = u;
      difference -= reference;
      return difference.l2_norm() / reference.l2_norm();
    }

    double error_with(const Method       &method,
                      const DenseSystem  &system,
                      const TimeSettings &settings,
                      const Vector       &reference)
    {
      const auto integrator = method.create();
      Stepper    stepper(system, *integrator, settings, system.initial_state());
      while (!stepper.done())
        stepper.advance();
      return relative_error(stepper.state().u, reference);
    }

    /** From the shortest steps whose errors still stand clear of rounding. */
    double observed_order(const Method &method, const DenseSystem &system, const Vector &reference)
    {
      TimeSettings settings;
      settings.solver_tolerance   = 1e-14;
      settings.absolute_tolerance = 0;
      std::vector<double> errors;
      for (settings.step_size = 1; settings.step_size > 1e-3; settings.step_size /= 2)
        if (const double error = error_with(method, system, settings, reference);
            error > 1e-12 + 1e-13 / settings.step_size)
          errors.push_back(error);
        else
          break;
      return std::log2(errors[errors.size() - 2] / errors.back());
    }
  } // namespace

  TEST(Integrators, HaveTheirOrderOnDenseSystems)
  {
    for (const auto &[forcing, symmetric] : {std::pair{Forcing::none, true},
                                             {Forcing::given, true},
                                             {Forcing::linear, false},
                                             {Forcing::nonlinear, true},
                                             {Forcing::nonlinear, false}})
      {
        const DenseSystem system(static_cast<unsigned int>(forcing), forcing, symmetric);
        const Vector      reference = system.reference(1);
        ASSERT_GT(system.commutator(0, 0.5), 0.2);
        for (const Method &method : all_methods())
          if (method.properties.handles >= forcing)
            {
              const double order    = method.properties.order;
              const double observed = observed_order(method, system, reference);
              SCOPED_TRACE(method.label + ", forcing " + std::to_string(static_cast<int>(forcing)));
              EXPECT_GT(observed, 0.92 * order);
              // Order 9 reaches rounding before its error settles to that rate.
              EXPECT_LT(observed, order < 9 ? 1.08 * order : 12);
            }
      }
  }

  TEST(Integrators, MeetTheToleranceAtTheEndAndBetweenSteps)
  {
    for (const Method &method : all_methods())
      {
        const DenseSystem system(7, std::min(method.properties.handles, Forcing::nonlinear), false);
        TimeSettings      settings;
        settings.tolerance    = method.properties.order == 1 ? 1e-3 : 1e-6;
        const auto integrator = method.create();
        Stepper    stepper(system, *integrator, settings, system.initial_state());
        for (const double time : {0.3, 0.71, 1.})
          {
            while (stepper.state().time() < time)
              stepper.advance();
            EXPECT_LT(relative_error(stepper.state_at(time).u, system.reference(time)),
                      10 * settings.tolerance)
              << method.label << " at " << time;
          }
      }
  }

  TEST(Integrators, TakeTheSameStepsWithAndWithoutOutput)
  {
    const DenseSystem system(8, Forcing::linear, false);
    TimeSettings      settings;
    settings.tolerance = 1e-3;
    for (const Method &method : all_methods())
      {
        // One object serves both runs, so it must also forget the first.
        const auto          integrator = method.create();
        std::vector<Vector> results;
        for (const bool with_output : {false, true})
          {
            Stepper stepper(system, *integrator, settings, system.initial_state());
            while (!stepper.done())
              if (stepper.advance(); with_output)
                stepper.state_at(stepper.state().time() - 0.4 * stepper.last_step_size());
            results.push_back(stepper.state().u);
          }
        EXPECT_EQ(relative_error(results[1], results[0]), 0) << method.label;
      }
  }
} // namespace tideline::test
