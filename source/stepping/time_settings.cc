#include "stepping/time_settings.h"

#include "base/text.h"

#include <fmt/format.h>

#include <cmath>

namespace tideline
{
  namespace
  {
    SolverSettings read_solver_settings(const Section &section, const bool is_steady)
    {
      std::vector<std::string> names = {"auto"};
      names.insert(names.end(), solver_names.begin(), solver_names.end());
      const std::string name =
        section.choice("Method",
                       "auto",
                       names,
                       "This chooses the linear solver. With auto, one is chosen for each matrix, "
                       "and others take over if it fails.");
      const bool is_v_cycle =
        section.choice(
          "Cycle", "V", {"V", "W"}, "The algebraic multigrid of a steady solve uses this cycle.") ==
        "V";

      SolverSettings settings{{}, is_v_cycle ? Cycle::v : Cycle::w, is_steady};
      for (std::size_t i = 0; i < solver_names.size(); ++i)
        if (name == solver_names[i])
          settings.forced = static_cast<SolverKind>(i);
      return settings;
    }
  } // namespace

  TimeSettings TimeSettings::read(const Section &root)
  {
    const Section time   = root.subsection("Time");
    const Section solver = root.subsection("Solver");

    TimeSettings settings;
    settings.start = time.real("Start", "0", "The run starts at this time.");
    settings.end   = time.real("End", "1", "The run ends at this time.");
    settings.step_size =
      time.real("Step size",
                "0",
                "Every step has this length. With 0 the steps adapt to the Tolerance.",
                Section::not_negative);
    settings.tolerance = time.real(
      "Tolerance",
      "1e-5",
      "The steps are sized so that each species has about this relative L2 error in time.",
      Section::positive);
    const char *const about_absolute =
      "A root-mean-square error below this value does not count. With auto it is 1e-12 of each "
      "species' largest size so far.";
    settings.follows_sizes =
      lower_case(unquote(time.text("Absolute tolerance", "auto", about_absolute))) == "auto";
    if (!settings.follows_sizes)
      settings.absolute_tolerance =
        time.real("Absolute tolerance", "1e-12", about_absolute, Section::not_negative);
    settings.initial_step_size = time.real(
      "Initial step size",
      "0",
      "The first adaptive step tries this length. With 0 it tries a thousandth of the time span.",
      Section::not_negative);
    settings.maximum_step_size =
      time.real("Maximum step size",
                "0",
                "No adaptive step is longer than this, and a shorter event may be missed. With 0 "
                "the limit is a tenth of the time span.",
                Section::not_negative);
    settings.solver_tolerance =
      solver.real("Tolerance",
                  "0",
                  "The solves inside a step stop at this relative error. With 0 it follows the "
                  "time tolerance, and is 1e-12 with a fixed step.",
                  Section::not_negative);

    settings.is_steady = time.flag("Steady",
                                   false,
                                   "If this is true, the run solves for the state that does not "
                                   "change, with formulas taken at Start.");
    settings.solver    = read_solver_settings(solver, settings.is_steady);

    if (settings.is_steady)
      {
        settings.end = settings.start;
        for (const char *key :
             {"End", "Step size", "Tolerance", "Initial step size", "Maximum step size"})
          time.subsection(key).mark_unused("Time/Steady is true");
      }

    for (const char *key : {"Tolerance", "Initial step size", "Maximum step size"})
      if (!settings.adaptive())
        time.subsection(key).mark_unused("Time/Step size is fixed");

    if (settings.end < settings.start)
      time.reject("End",
                  fmt::format("{} lies before the start at {}; give a later time",
                              settings.end,
                              settings.start));
    if (settings.tolerance < 1e-13 || settings.tolerance >= 1)
      time.reject("Tolerance",
                  fmt::format("{} cannot be met or means nothing; give at "
                              "least 1e-13 and less than 1",
                              settings.tolerance));
    if (settings.solver_tolerance >= 1)
      solver.reject("Tolerance", "a relative error of 1 or more means nothing; give less");

    const double resolution = std::max(
      1e-9 * settings.span(), 1e-13 * std::max(std::abs(settings.start), std::abs(settings.end)));
    for (const auto &[key, size] : {std::pair{"Step size", settings.step_size},
                                    {"Maximum step size", settings.maximum_step_size}})
      if (size > 0 && size < resolution)
        time.reject(key,
                    fmt::format("{} is too short ever to reach the end; give at least {:.3g}",
                                size,
                                resolution));
    return settings;
  }
} // namespace tideline
