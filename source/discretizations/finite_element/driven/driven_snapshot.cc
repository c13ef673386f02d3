#include "discretizations/finite_element/driven/driven_snapshot.h"

#include "base/collective.h"
#include "discretizations/finite_element/conservation.h"
#include "discretizations/finite_element/driven/driven_tangent.h"
#include "discretizations/finite_element/driven/ripples.h"
#include "seam/error_norm.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline::finite_element
{
  namespace
  {
    /** The GeneralSystem's Jacobian, for the longer vectors. */
    class RestingTangent : public Linearization, public capability::Capacity
    {
    public:
      RestingTangent(const DrivenSystem &system, std::shared_ptr<const Linearization> of_species)
        : system(system)
        , of_species(std::move(of_species))
      {}

      void apply(Vector &dst, const Vector &src) const override
      {
        on_heads(
          system, dst, src, [&](Vector &to, const Vector &from) { of_species->apply(to, from); });
      }

      void apply_capacity(Vector &dst, const Vector &src) const override
      {
        on_heads(system, dst, src, [&](Vector &to, const Vector &from) {
          of_species->capacity()->apply_capacity(to, from);
        });
      }

      void add_correction(Vector &y, const Vector &correction) const override
      {
        combine(y, {{1, y}, {1, correction}});
      }

      const capability::Capacity *capacity() const override { return this; }

      std::shared_ptr<const Solver> solver(const double alpha, const double beta) const override
      {
        return std::make_shared<RestingSolver>(system, of_species->solver(alpha, beta));
      }

      template <typename Function>
      static void on_heads(const DrivenSystem &system,
                           Vector             &dst,
                           const Vector       &src,
                           const Function     &function)
      {
        const Scratch result(system.species.zero);
        function(result, system.head_of(src));
        system.set_head(dst, result);
      }

    private:
      struct RestingSolver : Solver
      {
        RestingSolver(const DrivenSystem &system, std::shared_ptr<const Solver> of_species)
          : system(system)
          , of_species(std::move(of_species))
        {}

        void solve(Vector &x, const Vector &rhs, const double reduction) const override
        {
          on_heads(system, x, rhs, [&](Vector &to, const Vector &from) {
            of_species->solve(to, from, reduction);
          });
        }

        const DrivenSystem                 &system;
        const std::shared_ptr<const Solver> of_species;
      };

      const DrivenSystem                        &system;
      const std::shared_ptr<const Linearization> of_species;
    };
  } // namespace

  std::shared_ptr<const DrivenSystem::Configuration> DrivenSystem::View::configuration(
    const Vector &y) const
  {
    const double *const first = system.part(y, system.displacement(0));
    if (!latest || on_any_process(system.space.communicator(),
                                  !std::equal(first, y.end(), latest_blocks.begin())))
      {
        latest.reset();
        latest = std::make_shared<Configuration>(system, now, y);
        latest_blocks.assign(first, y.end());
      }
    return latest;
  }

  void DrivenSystem::View::apply_mass(Vector &dst, const Vector &src) const
  {
    RestingTangent::on_heads(system, dst, src, [&](Vector &to, const Vector &from) {
      system.given->apply_mass(to, from);
    });
  }

  void DrivenSystem::View::add_forcing(Vector &dst, const double factor, const Vector &y) const
  {
    const Scratch q(y), f(y);
    evaluate(q, &*f, y);
    combine(dst, {{1, dst}, {factor, f}});
  }

  std::shared_ptr<const Linearization> DrivenSystem::View::linearize(const Vector &y) const
  {
    return std::make_shared<Tangent>(*this, y);
  }

  std::shared_ptr<const Linearization> DrivenSystem::View::linearize_at_rest(const Vector &y) const
  {
    return std::make_shared<RestingTangent>(
      system, configuration(y)->species->linearize(system.head_of(y)));
  }

  void DrivenSystem::View::restore_mass(Vector         &y,
                                        const Snapshot &earlier,
                                        const Vector   &earlier_y) const
  {
    if (const auto &sums = system.species.fields.conserved_sums; !sums.empty())
      restore_sums(
        y,
        sums,
        dynamic_cast<const View &>(earlier).configuration(earlier_y)->operators.masses(earlier_y),
        configuration(y)->operators);
  }

  std::string DrivenSystem::View::locate_maximum(const Vector &v) const
  {
    // Positions have other units than the species, so they count only where those are zero.
    const Points &positions = latest ? latest->operators.positions : system.space.mesh.shape;
    const Scratch head      = system.head_of(v);
    if (!head->all_zero())
      return system.space.locate_maximum(head, positions);

    const auto [i, size] = largest_entry(v);
    const auto block = std::size_t(std::upper_bound(system.starts.begin(), system.starts.end(), i) -
                                   system.starts.begin() - 1);
    const bool is_ours = block >= system.displacement(0) && block < system.roles.size();
    return from_process_with_largest(
      is_ours ? size : -1,
      is_ours ? "in the motion at " +
                  positions.describe(
                    system.homes[block - system.displacement(0)]->nodes[i - system.starts[block]]) :
                "",
      system.space.communicator());
  }

  std::vector<double> DrivenSystem::View::least_sizes(const Vector   &y,
                                                      const Accuracy &accuracy,
                                                      const double    elapsed) const
  {
    const auto          own   = configuration(y);
    std::vector<double> sizes = own->species->least_sizes(system.head_of(y), accuracy, elapsed);
    sizes.resize(system.velocity(0), own->length());

    // Each component of the velocity counts beside the largest, and the front fields through it.
    const std::vector<double> all = species_sizes(*this, y, system.roles.size());
    sizes.resize(system.field(0),
                 *std::max_element(&all[system.velocity(0)], &all[system.field(0) - 1] + 1));
    sizes.resize(system.roles.size(), std::numeric_limits<double>::max());
    return sizes;
  }

  void DrivenSystem::View::weigh(Vector &change, const Vector &y) const
  {
    const auto own = configuration(y);
    if (!system.species.storage.blocks.empty())
      {
        const Scratch head = system.head_of(change);
        own->species->weigh(head, system.head_of(y));
        std::copy(head->begin(), head->end(), change.begin());
      }

    // An error counts beside the domain's size, and not beside the way that it has come, as far as
    // rounding allows.
    const std::vector<double> sizes = species_sizes(*this, y, system.roles.size());
    for (std::size_t block = system.displacement(0); block < system.velocity(0); ++block)
      std::for_each(system.part(change, block),
                    system.part(change, block + 1),
                    [factor = std::clamp(sizes[block] / own->length(), 1., 1e3)](double &entry) {
                      entry *= factor;
                    });
  }

  void DrivenSystem::View::check(const Vector &y) const
  {
    if (const std::optional<Place> place = configuration(y)->self_contact();
        place && !has_vanished(y))
      throw StepFailure(
        fmt::format("the boundary meets itself at ({:.4g})",
                    fmt::join(place->begin_raw(), place->begin_raw() + system.n_axes, ", ")));
  }

  std::string DrivenSystem::View::describe(const Vector &y) const
  {
    const auto own            = configuration(y);
    const auto [speed, place] = own->fastest_node();
    const Scratch values      = system.head_of(y);
    keep_up_to(Role::algebraic, values, *system.given);
    return fmt::format("The largest speed is {:.3g}, at {}, and the largest value is {:.3g}, {}; "
                       "check them for blow-up, or end the run earlier. Boundaries cannot merge, "
                       "and holes cannot close",
                       speed,
                       place,
                       std::abs(largest_size(values)),
                       system.space.locate_maximum(values, own->operators.positions));
  }

  double DrivenSystem::View::longest_step(const Vector &y) const
  {
    return system.skeleton ?
             1.5 / Ripples(*configuration(y), system.head_of(y)).rate_of_resolved() :
             HUGE_VAL;
  }
} // namespace tideline::finite_element
