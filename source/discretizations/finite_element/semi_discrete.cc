#include "discretizations/finite_element/semi_discrete.h"

#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "base/scramble.h"
#include "discretizations/finite_element/snapshot.h"
#include "model/conserved_sums.h"
#include "model/own_terms.h"
#include "motions/mesh_motion.h"

#include <algorithm>

namespace tideline::finite_element
{
  namespace
  {
    bool never_changes(const Space &space)
    {
      if (moves(space.motion))
        return false;
      std::vector<Formula> formulas = space.model.material_velocity;
      for (const Space::Term &term : space.diffusions)
        formulas.insert(formulas.end(), term.formulas.begin(), term.formulas.end());
      return std::none_of(formulas.begin(), formulas.end(), [](const Formula &formula) {
        return formula.depends_on("t");
      });
    }

  } // namespace

  SemiDiscrete::SemiDiscrete(const Space &space, const double start)
    : space(space)
    , transport(space)
    , forcing(space, transport.diffusions)
    , coarsening(*this, start)
    , conserved_sums(find_conserved_sums(space.model, space.placement))
    , known_properties{hardest_forcing(space.model).first,
                       !space.model.has_advection(),
                       space.layout.n_species()}

    , is_static(never_changes(space))
  {}

  std::shared_ptr<const Snapshot> SemiDiscrete::at(const double time) const
  {
    return std::make_shared<View>(*this, instant_at(time));
  }

  std::shared_ptr<const SemiDiscrete::Instant> SemiDiscrete::instant_at(const double time) const
  {
    auto instant = instants.find([&](const Instant &candidate) { return candidate.time == time; });
    if (!instant)
      {
        instant       = instants.acquire();
        instant->time = NAN; // until it is whole
        fill(*instant, time);
        instant->time = time;
      }
    return instant;
  }

  std::shared_ptr<const SemiDiscrete::Instant> SemiDiscrete::instant_at(const double time,
                                                                        MeshValues   mesh) const
  {
    const auto instant = driven_instants.acquire();
    fill(*instant, time, std::move(mesh));
    instant->time = time;
    return instant;
  }

  void SemiDiscrete::fill_with_noise(Vector &v) const
  {
    for (unsigned int s = 0; s < space.layout.n_species(); ++s)
      for (unsigned int i = 0; i < space.layout.n_rows(s); ++i)
        space.layout.part(v, s)[i] =
          uniform_random((std::uint64_t(s) << 32) +
                         space.mesh.whole_numbers[space.home_of_block(s).nodes[i]]) -
          0.5;
  }

  void SemiDiscrete::fill(Instant &instant, const double time, MeshValues mesh) const
  {
    if (static_operators)
      instant.operators = static_operators;
    else
      {
        if (!instant.operators)
          instant.operators = std::make_shared<Operators>(&space);
        instant.operators->assemble(time, transport, std::move(mesh));
        if (is_static)
          static_operators = instant.operators;
      }
    if (forcing.has_load())
      forcing.assemble_load(instant.load, time, *instant.operators);

    instant.boundary_values.resize(space.dirichlet.size());
    collectively(space.communicator(), [&] {
      for (std::size_t i = 0; i < space.dirichlet.size(); ++i)
        {
          const Space::Side &side = space.dirichlet[i];
          if (side.dependent)
            continue;
          const Points         reference = space.mesh.nodes.select(side.nodes);
          const Points         current   = instant.operators->positions.select(side.nodes);
          std::vector<double> &values    = instant.boundary_values[i];
          values.resize(side.nodes.size());
          side.value.formula.evaluate(
            Arguments().set("t", time).set_reference(reference).set_current(current),
            values.size(),
            values.data());
          require_finite(values.data(), values.size(), current, time, side.value.origin);
        }
    });
  }

  void SemiDiscrete::constrain(Vector &u, const Instant &instant, const std::size_t number) const
  {
    const Space::Side &side   = space.dirichlet[number];
    double *const      values = space.layout.part(u, space.block_of(side.species));
    for (std::size_t k = 0; k < instant.boundary_values[number].size(); ++k)
      values[side.rows[k]] =
        instant.boundary_values[number][k] / space.model.species[side.species].factor;
  }

  BlockSolver::Hints SemiDiscrete::hints(const std::shared_ptr<const Instant> &instant,
                                         const bool                            symmetric,
                                         std::vector<double>                   sizes) const
  {
    return {symmetric,
            std::move(sizes),
            [this, instant](const unsigned int species, const double step) {
              const BlockMatrix &S = instant->operators->stiffness;
              if (space.model.drive && !first_levels)
                {
                  const auto first = instant_at(coarsening.start);
                  first_levels.emplace(
                    std::shared_ptr<const BlockMatrix>(first, &first->operators->stiffness));
                }
              return first_levels ? first_levels->levels(S, species) :
                                    coarsening.levels(S, species, instant->time, step);
            },
            !known_properties.symmetric || forcing.has_transport()};
  }

  const Operators &SemiDiscrete::operators(const Snapshot &snapshot)
  {
    return dynamic_cast<const View &>(snapshot).operators;
  }
} // namespace tideline::finite_element
