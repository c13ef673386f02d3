#include "integrators/exponential/etd_pade.h"

#include <tideline/parameters/registry.h>

#include "algebra/vector_operations.h"
#include "integrators/parts/repeated_step.h"

namespace tideline
{
  namespace
  {
    const Registration<Integrator, EtdPade> etdrk4_pade(
      "etdrk4-pade",
      "Exponential by complex solves, of order 4; reactions are explicit.");
  }

  EtdPade::EtdPade(const Section &section, const Context &context)
    : step_size(context.step_size)
    , n_smoothing_steps(
        section.integer("Smoothing steps",
                        0,
                        "This many first steps use a method of order 3 that damps stiff modes. "
                        "Give 3 if the initial values jump, or do not match the Dirichlet values."))
  {}

  Integrator::Properties EtdPade::properties() const
  {
    return {"etdrk4-pade",
            "the ETD Runge-Kutta method with Pade (2, 2)",
            4,
            0,
            System::Forcing::nonlinear,
            true};
  }

  void EtdPade::initialize(const System &new_system)
  {
    Integrator::initialize(new_system);
    solver.initialize(new_system);
    n_steps = 0;
  }

  void EtdPade::attempt(const State    &from,
                        const double    time,
                        const Accuracy &step_accuracy,
                        State          &to,
                        Vector * /*error*/)
  {
    begin(from, time, step_accuracy, to);
    runge_kutta(cox_matthews_4, from, to);
  }

  void EtdPade::propagate(const Vector            &w,
                          const double             duration,
                          const Propagator::Terms &terms,
                          Vector                  &end)
  {
    const std::optional<double> repeated = as_repeated(duration, step_size);
    const double                length   = repeated.value_or(duration);
    const Scratch               real(w), imaginary(w), change(w);
    combine(end, {{1, w}});
    for (const RationalExponential::Pole &pole : exponential().poles)
      {
        std::vector<Multiple> real_terms;
        std::vector<Multiple> imaginary_terms;
        for (unsigned int k = 0; k < terms.size(); ++k)
          {
            real_terms.emplace_back(length * pole.weight(k + 1).real(), *terms[k]);
            imaginary_terms.emplace_back(length * pole.weight(k + 1).imag(), *terms[k]);
          }
        combine(real, real_terms);
        combine(imaginary, imaginary_terms);
        solver.solve(change,
                     {*frozen, -pole.place, length, repeated.has_value()},
                     real,
                     imaginary,
                     w,
                     accuracy);
        combine(end, {{1, end}, {1, change}});
      }
  }
} // namespace tideline
