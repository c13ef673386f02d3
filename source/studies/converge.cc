#include "studies/studies.h"
#include "studies/trial.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace tideline
{
  namespace
  {
    /** A level beyond this size is left out, unless it is asked for or needed for one order. */
    constexpr double max_quick_nodes = 300000;

    double joined(const std::vector<double> &of_species)
    {
      return std::sqrt(
        std::inner_product(of_species.begin(), of_species.end(), of_species.begin(), 0.));
    }

    class ConvergenceStudy
    {
    public:
      ConvergenceStudy(StudyResult               &result,
                       const Simulation::Options &options,
                       const Convergence         &kind)
        : result(result)
        , options(options)
        , kind(kind)
        , given(options, {})
        , time(given.problem.time)
        , is_exact(!kind.ignores_exact &&
                   std::all_of(given.problem.model.species.begin(),
                               given.problem.model.species.end(),
                               [](const Species &one) { return one.exact_solution.has_value(); }))
      {}

      void in_time()
      {
        if (time.span() == 0)
          throw InputError(given.parameters.origin({"Time"}),
                           "there are no steps to study; use --space");
        double first = time.adaptive() ? time.span() / 16 : std::min(time.step_size, time.span());
        begin(fmt::format("in time of {}", given.problem.integrator->properties().name),
              "a far more accurate run",
              "step size");

        std::vector<std::unique_ptr<Trial>> trials;
        const auto                          step_of = [&](const std::size_t level) {
          return std::ldexp(first, -static_cast<int>(level));
        };
        for (unsigned int n_halvings = 0; trials.size() < (kind.n_levels > 0 ? kind.n_levels : 4);)
          {
            trials.push_back(solved({fmt::format("Time/Step size={}", step_of(trials.size()))}));

            // A front cuts steps that are too long for it, which would hide the order.
            if (trials.size() == 1 && given.problem.discretization->has_moving_front() &&
                n_halvings++ < 8 && trials[0]->n_steps() > std::ceil(time.span() / first))
              {
                first /= 2;
                trials.clear();
              }
            else if (is_exact)
              add_row(*trials.back(), trials.back()->exact_errors().value());
          }
        if (!is_exact)
          {
            // A front limits the accuracy that a tolerance can ask for.
            const double change = joined(trials.back()->distances(*trials[trials.size() - 2]));
            const auto   reference =
              solved(given.problem.discretization->has_moving_front() ?
                       std::vector{fmt::format("Time/Step size={}", step_of(trials.size() + 2))} :
                       accurate(1e-4 * change / joined(trials.back()->norms())));
            for (const auto &trial : trials)
              add_row(*trial, trial->distances(*reference));
          }
        conclude(is_exact ? "the error in space may hide that in time; try --finer" :
                            "the steps may be too long, or the errors at rounding");
      }

      void in_space()
      {
        begin("in space", "the next finer mesh, at the nodes that both have", "nodes");
        const unsigned int first =
          given.problem.root.subsection("Mesh").integer("Refinements", 0, "");
        const double growth = std::pow(2, given.problem.model.dimension);

        // The steps must be far more accurate than each mesh.
        double                 tolerance = 1e-7;
        std::unique_ptr<Trial> last;
        for (unsigned int level = 0;
             kind.n_levels > 0 ?
               errors.size() < kind.n_levels :
               errors.size() < 2 ||
                 (errors.size() < 4 && growth * double(last->n_nodes()) < max_quick_nodes);
             ++level)
          {
            std::vector<std::string> changes = accurate(tolerance);
            changes.push_back(fmt::format("Mesh/Refinements={}", first + level));
            std::unique_ptr<Trial> trial = solved(changes);
            if (is_exact)
              add_row(*trial, trial->exact_errors().value());
            else if (last)
              add_row(*last, last->distances(*trial));
            last = std::move(trial);
            if (!errors.empty())
              tolerance = std::min(tolerance, 1e-3 * errors.back() / joined(last->norms()));
          }
        conclude("the mesh may be too coarse, the errors at rounding, or the problem not the same "
                 "on each mesh, as with rand()");
      }

    private:
      std::vector<std::string> accurate(const double tolerance) const
      {
        const double least = given.problem.discretization->has_moving_front() ? 1e-7 : 1e-13;
        return {
          "Time/Integrator=auto",
          "Time/Step size=0",
          fmt::format("Time/Tolerance={}",
                      std::min({tolerance > least ? tolerance : least, time.tolerance, 1e-6}))};
      }

      std::unique_ptr<Trial> solved(const std::vector<std::string> &changes) const
      {
        auto trial = std::make_unique<Trial>(options, changes);
        trial->solve();
        return trial;
      }

      bool shows_each() const { return !given.problem.discretization->grid().supports.empty(); }

      void begin(const std::string &subject,
                 const std::string &reference,
                 const std::string &abscissa)
      {
        result.title    = "Convergence " + subject;
        result.abscissa = abscissa;
        result.curves   = {{"error", {}}};
        result.csv_name = "converge.csv";
        result.csv      = "level,step_size,nodes,error,order" +
                     (shows_each() ? fmt::format(",error_{}\n",
                                                 fmt::join(given.problem.model.names, ",error_")) :
                                     "\n");
        result.say(fmt::format("{}: the L2 error at the end, against {}",
                               result.title,
                               is_exact ? "the exact solution" : reference));
        result.say("level   step size      nodes       error   order");
      }

      void add_row(const Trial &trial, const std::vector<double> &of_species)
      {
        // Norms over different domains have different units, so their sum does not say enough.
        std::string columns, shown;
        for (std::size_t s = 0; shows_each() && s < of_species.size(); ++s)
          {
            columns += fmt::format(",{}", of_species[s]);
            shown += fmt::format("   {} {:.3e}", given.problem.model.names[s], of_species[s]);
          }
        const double error     = joined(of_species);
        const double order     = errors.empty() ? NAN : std::log2(errors.back() / error);
        const double step_size = trial.problem.time.step_size;
        result.csv += fmt::format("{},{},{},{},{}{}\n",
                                  errors.size(),
                                  step_size,
                                  trial.n_nodes(),
                                  error,
                                  std::isfinite(order) ? fmt::format("{}", order) : "",
                                  columns);
        result.say(fmt::format("{:5} {:>11} {:10} {:11.3e} {:>7}{}",
                               errors.size(),
                               step_size > 0 ? fmt::format("{:.4g}", step_size) : "adaptive",
                               trial.n_nodes(),
                               error,
                               std::isfinite(order) ? fmt::format("{:.2f}", order) : "",
                               shown));
        result.curves[0].points.emplace_back(kind.in_time ? step_size : double(trial.n_nodes()),
                                             error);
        errors.push_back(error);
      }

      void conclude(const std::string &doubt)
      {
        if (!(errors.back() < 0.6 * errors[errors.size() - 2]))
          result.say("The error hardly falls: " + doubt + ".");
      }

      StudyResult               &result;
      const Simulation::Options &options;
      const Convergence          kind;
      const Trial                given;
      const TimeSettings        &time;
      const bool                 is_exact;
      std::vector<double>        errors;
    };
  } // namespace

  void converge(StudyResult &result, const Simulation::Options &options, const Convergence &kind)
  {
    ConvergenceStudy study(result, options, kind);
    kind.in_time ? study.in_time() : study.in_space();
  }
} // namespace tideline
