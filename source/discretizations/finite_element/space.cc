#include "discretizations/finite_element/space.h"

#include "base/collective.h"
#include "formula/compose.h"
#include "model/manufactured_source.h"
#include "model/own_terms.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::finite_element
{
  namespace
  {
    std::vector<Placement::Piece> manufactured_pieces(const Model     &model,
                                                      const Motion    &motion,
                                                      const Placement &placement)
    {
      std::vector<Placement::Piece> pieces;
      for (unsigned int s = 0; model.manufacture_source && s < model.species.size(); ++s)
        {
          const Species &species = model.species[s];
          const bool     is_curved =
            placement.supports[s].is_on_faces || model.space_dimension > model.dimension;
          for (const Placement::Piece &piece : placement.split(
                 {s,
                  placement.supports[s],
                  is_curved ? manufacture_weak_source(model, species) :
                              std::vector{manufacture_source(model, species, motion.formulas()),
                                          exact_storage(model, species)},
                  model.manufacture_origin}))
            pieces.push_back(piece);
        }
      return pieces;
    }
  } // namespace

  template <typename Item, typename Pieces>
  std::vector<std::vector<Space::Term>> Space::place_each(const std::vector<Item> &items,
                                                          const Pieces            &pieces_of)
  {
    std::vector<std::vector<Term>> terms;
    for (const Item &item : items)
      terms.push_back(place(pieces_of(item)));
    return terms;
  }

  Space::Space(const Model     &model,
               const Motion    &motion,
               const NodalMesh &given,
               const bool       lumped,
               const bool       is_fitted,
               MPI_Comm         communicator,
               SolverContext   &solvers)
    : model(model)
    , motion(motion)
    , lumped(lumped)
    , is_fitted(is_fitted)
    , mesh(given, communicator)
    , placement(model, mesh.labels)
    , whole(place_species())
    , sources(place(placement.sources))
    , gradient_sources(place(placement.gradient_sources))
    , coupled_fluxes(place(placement.coupled_fluxes))
    , diffusions(place(placement.diffusions))
    , initial_values(place(placement.initial_values))
    , exact_solutions(place(placement.exact_solutions))
    , manufactured(place(manufactured_pieces(model, motion, placement)))
    , open_boundaries(place(placement.open_boundaries))
    , storages(place(placement.storages))
    , own_terms(place_own_terms(given))
    , integrands(place_each(placement.integrands, [](const auto &one) { return one.pieces; }))
    , derived_fields(place_each(placement.fields, [](const auto &pieces) { return pieces; }))
    , dirichlet(place_dirichlet_values())
    , layout(make_layout(solvers))
    , folds(mesh)
    , zero(layout.make_vector())
  {
    if (model.radial_power == 0 && std::count(supports.begin(), supports.end(), &whole) > 0 &&
        EdgeAssembler::suits(mesh))
      edges.emplace(mesh, *whole.pattern);
  }

  const Subdomain &Space::subdomain_at(const Location &location) const
  {
    const Subdomain::Quadrature quadrature{lumped, model.has_advection(), model.radial_power};
    return subdomains.try_emplace(location, mesh, location, quadrature).first->second;
  }

  const Subdomain &Space::place_species()
  {
    std::vector<Location> of_blocks(model.block_names.size());
    for (unsigned int s = 0; s < model.species.size(); ++s)
      {
        const Location &location = placement.supports[s];
        supports.push_back(&subdomain_at(location));
        of_blocks[block_of(s)].is_on_faces = location.is_on_faces;
        of_blocks[block_of(s)].labels.insert(location.labels.begin(), location.labels.end());
      }
    for (const Location &location : of_blocks)
      homes.push_back(&subdomain_at(location));
    return subdomain_at(mesh.labels.all_cells());
  }

  std::vector<Space::Term> Space::place(const std::vector<Placement::Piece> &pieces) const
  {
    std::vector<Term> terms;
    for (const Placement::Piece &piece : pieces)
      terms.push_back(
        {piece.species, subdomain_at(piece.location), piece.formulas, piece.origin, piece.behind});
    return terms;
  }

  std::vector<Space::PlacedOwnTerm> Space::place_own_terms(const NodalMesh &given) const
  {
    std::vector<PlacedOwnTerm> placed;
    for (const OwnTerm &own : model.own_terms)
      {
        const OwnPlace where(own, model, placement, mesh.labels);
        placed.push_back({own, place({where.cells})[0], find_own_term_cells(where, mesh, given)});
      }
    return placed;
  }

  std::vector<Space::Term> Space::reach_of_own_terms() const
  {
    std::vector<Term> terms;
    for (const PlacedOwnTerm &placed : own_terms)
      terms.push_back(placed.term);
    return terms;
  }

  std::vector<Space::Side> Space::place_dirichlet_values()
  {
    std::vector<Side> sides;
    for (auto piece = placement.dirichlet.rbegin(); piece != placement.dirichlet.rend(); ++piece)
      {
        Side &side =
          sides.emplace_back(Side{piece->species, {piece->formulas[0], piece->origin}, {}, {}});
        if (!model.is_given(side.value.formula) || model.needs_points(side.value.formula))
          side.dependent.emplace(place({*piece})[0]);
        const std::vector<unsigned int> &own      = support(side.species).nodes,
                                        &of_block = homes[block_of(side.species)]->nodes;
        for (const unsigned int node : mesh.unknowns_on(mesh.elements_at(piece->location)))
          if (node < mesh.n_owned() && std::binary_search(own.begin(), own.end(), node))
            {
              side.nodes.push_back(node);
              side.rows.push_back(std::lower_bound(of_block.begin(), of_block.end(), node) -
                                  of_block.begin());
            }
        if (!on_any_process(mesh.partitioner->get_mpi_communicator(), !side.nodes.empty()))
          throw InputError(piece->origin,
                           "names a boundary that does not touch where " +
                             model.names[side.species] + " lives; remove it");
      }
    return sides;
  }

  BlockLayout Space::make_layout(SolverContext &solvers) const
  {
    const std::size_t      n = homes.size();
    BlockLayout::FixedRows fixed_rows(n);
    for (const Side &side : dirichlet)
      {
        std::vector<unsigned int>  both;
        std::vector<unsigned int> &rows = fixed_rows[block_of(side.species)];
        std::set_union(
          rows.begin(), rows.end(), side.rows.begin(), side.rows.end(), std::back_inserter(both));
        rows = both;
      }

    // Blocks on different nodes have entries only where a term joins them.
    std::map<std::pair<unsigned int, unsigned int>, std::vector<std::vector<unsigned int>>> joints;
    const std::vector<Term> own = reach_of_own_terms();
    for (const std::vector<Term> *terms :
         {&sources, &gradient_sources, &coupled_fluxes, &diffusions, &storages, &own})
      for (const Term &term : *terms)
        for (unsigned int other = 0; other < model.species.size(); ++other)
          if (const unsigned int row = block_of(term.species), column = block_of(other);
              homes[row] != homes[column] &&
              std::any_of(term.formulas.begin(), term.formulas.end(), [&](const Formula &formula) {
                return model.uses(formula, other);
              }))
            {
              std::vector<std::vector<unsigned int>> &entries = joints[{row, column}];
              entries.resize(homes[row]->n_owned());
              const std::vector<unsigned int> &rows    = rows_of(term.where, term.species),
                                              &columns = rows_of(term.where, other);
              term.where.pattern->for_each_entry(
                [&](const unsigned int i, const unsigned int j, std::size_t /*slot*/) {
                  entries[rows[i]].push_back(columns[j]);
                });
            }

    BlockLayout::Patterns patterns(n * n);
    for (unsigned int row = 0; row < n; ++row)
      for (unsigned int column = 0; column < n; ++column)
        if (homes[row] == homes[column])
          patterns[row * n + column] = homes[row]->pattern;
        else if (const auto entries = joints.find({row, column}); entries != joints.end())
          patterns[row * n + column] =
            std::make_shared<SlicedPattern>(std::move(entries->second),
                                            homes[row]->pattern->partitioner,
                                            homes[column]->pattern->partitioner);
    return {patterns, fixed_rows, model.dimension, &solvers};
  }

  const std::vector<unsigned int> &Space::rows_of(const Subdomain   &where,
                                                  const unsigned int species) const
  {
    const std::lock_guard lock(maps_mutex);
    const auto [entry, is_new] = row_maps.try_emplace({&where, block_of(species)});
    if (is_new)
      entry->second = where.unknowns_in(*homes[block_of(species)]);
    return entry->second;
  }

  const Space::SlotPairs &Space::slots_of(const Subdomain   &where,
                                          const unsigned int species,
                                          const unsigned int other) const
  {
    const std::lock_guard lock(maps_mutex);
    const auto [entry, is_new] =
      slot_maps.try_emplace({&where, block_of(species), block_of(other)});
    if (is_new)
      {
        const SlicedPattern &target           = layout.pattern(block_of(species), block_of(other));
        const std::vector<unsigned int> &rows = rows_of(where, species),
                                        &columns = rows_of(where, other);
        where.pattern->for_each_entry([&, &pairs = entry->second](const unsigned int i,
                                                                  const unsigned int j,
                                                                  const std::size_t  slot) {
          if (i != j || slot == where.pattern->diagonal_slot(i))
            pairs.emplace_back(slot, target.slot(rows[i], columns[j]));
        });
      }
    return entry->second;
  }

  void Space::spread(const Vector &u, NodalFields &fields) const
  {
    thread_local std::vector<double> of_block;
    fields.resize(model.species.size());
    fields.scalars = scalar_unknowns(
      u, layout.starts.back(), u.size() > zero.size() ? model.scalars.n_unknowns : 0);
    for (unsigned int s = 0; s < fields.size(); ++s)
      {
        const Subdomain     &where = support(s), &home = *homes[block_of(s)];
        std::vector<double> &values = fields[s], &ghosted = where.is_whole ? values : of_block;
        values.resize(mesh.nodes.size(), NAN);
        ghosted.resize(std::max(ghosted.size(), home.nodes.size()));
        std::copy_n(layout.part(u, block_of(s)), home.n_owned(), ghosted.data());
        home.pattern->update_ghosts(ghosted.data());
        if (!where.is_whole)
          {
            const std::vector<unsigned int> &rows = rows_of(where, s);
            for (std::size_t i = 0; i < rows.size(); ++i)
              values[where.nodes[i]] = model.species[s].factor * ghosted[rows[i]];
          }
        for (std::size_t node = mesh.n_unknowns(); node < values.size(); ++node)
          values[node] = values[mesh.unknowns[node]];
      }
  }

  Arguments Space::uniform_variables(const double time, const NodalFields &fields) const
  {
    Arguments arguments = Arguments().set("t", time);
    for (std::size_t k = 0; k < fields.scalars.size(); ++k)
      arguments.set(model.scalars.names[k], fields.scalars[k]);
    return arguments;
  }

  NodalVariables Space::variables(const Points &positions, const NodalFields &fields) const
  {
    NodalVariables all;
    for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
      all.insert({{reference_name(axis), mesh.nodes[axis]}, {current_name(axis), positions[axis]}});
    for (unsigned int s = 0; s < fields.size(); ++s)
      all[model.names[s]] = fields[s].data();
    return all;
  }

  double &Space::entry(Vector &v, const unsigned int species, const unsigned int node) const
  {
    const std::vector<unsigned int> &nodes = homes[block_of(species)]->nodes;
    return layout.part(
      v, block_of(species))[std::lower_bound(nodes.begin(), nodes.end(), mesh.unknowns[node]) -
                            nodes.begin()];
  }

  void Space::add_rows(Vector            &dst,
                       const unsigned int species,
                       const double       factor,
                       const Subdomain   &where,
                       const double      *values) const
  {
    double *const                    sums = layout.part(dst, block_of(species));
    const std::vector<unsigned int> &rows = rows_of(where, species);
    for (unsigned int i = 0, n = where.n_owned(); i < n; ++i)
      sums[rows[i]] += factor * values[i];
  }

  void Space::add_product(Vector             &dst,
                          const unsigned int  species,
                          const double        factor,
                          const Subdomain    &where,
                          const SparseMatrix &A,
                          const double       *values) const
  {
    if (fills_block(where, species))
      return A.vmult_add_ghosted(layout.part(dst, block_of(species)), factor, values);

    thread_local std::vector<double> product;
    product.resize(where.n_owned());
    A.vmult_ghosted(product.data(), values);
    add_rows(dst, species, factor, where, product.data());
  }

  void Space::add_matrix(SparseMatrix                              &target,
                         const unsigned int                         species,
                         const unsigned int                         other,
                         const Subdomain                           &where,
                         const std::function<void(SparseMatrix &)> &assemble) const
  {
    if (fills_block(where, species) && fills_block(where, other))
      return assemble(target);

    thread_local SparseMatrix own(*where.pattern);
    own.reinit(*where.pattern);
    assemble(own);
    const double factor = model.species[other].factor;
    for (const auto &[from, to] : slots_of(where, species, other))
      target[to] += factor * own[from];
  }

  std::string Space::locate_maximum(const Vector &v, const Points &positions) const
  {
    const auto [i, largest] = largest_entry(v);
    std::string place;
    for (unsigned int s = model.species.size(); s-- > 0;)
      if (const std::size_t row = i - layout.starts[block_of(s)]; row < layout.n_rows(block_of(s)))
        if (const unsigned int node = home_of_block(block_of(s)).nodes[row];
            std::binary_search(support(s).nodes.begin(), support(s).nodes.end(), node))
          place = fmt::format("in {} at {}", model.names[s], positions.describe(node));
    if (const std::size_t k = i - layout.starts.back(); k < model.scalars.n_unknowns)
      place = "in " + (k < model.variable_names.size() ?
                         model.variable_names[k] :
                         "an integral of " + model.scalars.integral(k)->origin.key);
    return from_process_with_largest(largest, place, communicator());
  }

  std::unique_lock<std::mutex> Space::take_turn_with_motion() const
  {
    return motion_is_formula ? std::unique_lock<std::mutex>() : std::unique_lock(motion_mutex);
  }
} // namespace tideline::finite_element
