#include "discretizations/finite_element/snapshot.h"

#include "algebra/vector_operations.h"
#include "base/collective.h"
#include "discretizations/finite_element/conservation.h"
#include "seam/error_norm.h"
#include "solvers/sparse_linearization.h"

#include <algorithm>

namespace tideline::finite_element
{
  namespace MPI = dealii::Utilities::MPI;

  SemiDiscrete::View::View(const SemiDiscrete                &system,
                           std::shared_ptr<const Instant>     new_instant,
                           std::shared_ptr<const BlockMatrix> modified_stiffness,
                           std::shared_ptr<const Vector>      modified_row_sums)
    : operators(*new_instant->operators)
    , system(system)
    , space(system.space)
    , instant(std::move(new_instant))
    , stiffness(modified_stiffness ?
                  std::move(modified_stiffness) :
                  std::shared_ptr<const BlockMatrix>(instant, &operators.stiffness))
    , is_symmetric(system.properties().symmetric)
    , modified_row_sums(std::move(modified_row_sums))
  {}

  void SemiDiscrete::View::apply_mass(Vector &dst, const Vector &src) const
  {
    space.layout.apply_to_each(operators.mass.by_block, dst, src);
  }

  void SemiDiscrete::View::apply_stiffness(Vector &dst, const Vector &src) const
  {
    stiffness->vmult(dst, src);
  }

  void SemiDiscrete::View::apply_stiffness_precisely(Vector &dst, const Vector &src) const
  {
    stiffness->vmult_by_differences(dst, src, SparseMatrix::RowSums::zero);
    add_row_sums(dst, src);
  }

  void SemiDiscrete::View::apply_both(const Snapshot & /*self*/,
                                      Vector       &of_mass,
                                      Vector       &dst,
                                      const Vector &src) const
  {
    const BlockLayout &layout = space.layout;
    for (unsigned int b = 0; b < layout.n_species(); ++b)
      operators.mass.by_block[b].vmult_beside(
        layout.part(of_mass, b), *stiffness->find(b, b), layout.part(dst, b), layout.part(src, b));
    layout.clear_fixed_rows(of_mass);
    add_row_sums(dst, src);
  }

  void SemiDiscrete::View::add_row_sums(Vector &dst, const Vector &src) const
  {
    const Vector &row_sums = stiffness_row_sums();
    for (std::size_t i = 0, n = row_sums.locally_owned_size(); i < n; ++i)
      dst.begin()[i] += row_sums.begin()[i] * src.begin()[i];
    space.layout.clear_fixed_rows(dst);
  }

  void SemiDiscrete::View::add_forcing(Vector &dst, const double factor, const Vector &u) const
  {
    if (system.forcing.has_load())
      combine(dst, {{1, dst}, {factor, instant->load}});
    if (system.forcing.depends_on_state())
      {
        space.spread(u, system.fields);
        system.forcing.add(dst, factor, {time(), operators, system.fields});
      }
    space.layout.clear_fixed_rows(dst);
  }

  std::shared_ptr<const Linearization> SemiDiscrete::View::without_forcing() const
  {
    return std::make_shared<SparseLinearization>(
      system.solvers,
      std::shared_ptr<const BlockDiagonal>(instant, &operators.mass.by_block),
      stiffness,
      system.hints(instant, is_symmetric, {}));
  }

  std::shared_ptr<const Linearization> SemiDiscrete::View::linearize(const Vector &u) const
  {
    if (!system.forcing.depends_on_state())
      return without_forcing();
    const auto matrix = system.matrices.acquire(space.layout);
    space.spread(u, system.fields);
    system.forcing.linearize(*matrix, *stiffness, {time(), operators, system.fields});
    return std::make_shared<SparseLinearization>(
      system.solvers,
      std::shared_ptr<const BlockDiagonal>(instant, &operators.mass.by_block),
      matrix,
      system.hints(instant, false, species_sizes(*this, u, space.layout.n_species())));
  }

  void SemiDiscrete::View::constrain(Vector &u) const
  {
    for (std::size_t i = 0; i < space.dirichlet.size(); ++i)
      system.constrain(u, *instant, i);
  }

  void SemiDiscrete::View::restore_mass(Vector         &u,
                                        const Snapshot &earlier,
                                        const Vector   &earlier_u) const
  {
    if (!system.conserved_sums.empty())
      restore_sums(
        u, system.conserved_sums, SemiDiscrete::operators(earlier).masses(earlier_u), operators);
  }

  std::string SemiDiscrete::View::locate_maximum(const Vector &v) const
  {
    return space.locate_maximum(v, operators.positions);
  }

  double SemiDiscrete::View::max_growth(const Snapshot &other) const
  {
    double growth = 0;
    for (const auto &[where, before] : SemiDiscrete::operators(other).JxW)
      {
        const std::vector<double> &now = operators.JxW.at(where);
        for (std::size_t point = 0; point < before.size(); ++point)
          growth = std::max(growth, now[point] / before[point]);
      }
    return MPI::max(growth, space.communicator());
  }

  std::shared_ptr<const Snapshot> SemiDiscrete::View::averaged_with(const Snapshot &other,
                                                                    const double    weight) const
  {
    const Operators &others  = SemiDiscrete::operators(other);
    const auto       average = copy_stiffness(1 - weight);
    average->add(weight, others.stiffness);
    for (unsigned int s = 0; operators.advection && s < space.layout.n_species(); ++s)
      {
        SparseMatrix &block = average->block(s, s);
        block.combine(1, block, weight - 0.5, *operators.advection->find(s, s));
        block.combine(1, block, 0.5 - weight, *others.advection->find(s, s));
      }
    const auto row_sums = std::make_shared<Vector>(operators.stiffness_row_sums);
    if (operators.advection)
      combine(*row_sums, {{0.5, *row_sums}, {0.5, others.stiffness_row_sums}});
    return std::make_shared<View>(system, instant, average, row_sums);
  }

  std::shared_ptr<const Snapshot> SemiDiscrete::View::with_dilution() const
  {
    thread_local Points velocities;
    collectively(space.communicator(), [&] { operators.mesh_velocity(time(), velocities); });
    const auto rates = system.matrices.acquire(space.layout);
    rates->clear();
    for (unsigned int s = 0; s < space.model.species.size(); ++s)
      space.add_matrix(rates->block(space.block_of(s), space.block_of(s)),
                       s,
                       s,
                       space.support(s),
                       [&](SparseMatrix &matrix) {
                         space.support(s).assembler->add_mass_rate(
                           matrix, operators.positions, velocities);
                       });

    const auto sum = copy_stiffness(1);
    sum->add(1, *rates);
    const auto row_sums = std::make_shared<Vector>(space.zero);
    for (unsigned int b = 0; b < space.layout.n_species(); ++b)
      rates->find(b, b)->sum_rows(space.layout.part(*row_sums, b));
    if (stiffness_row_sums().size() > 0)
      combine(*row_sums, {{1, *row_sums}, {1, stiffness_row_sums()}});
    return std::make_shared<View>(system, instant, sum, row_sums);
  }

  std::shared_ptr<BlockMatrix> SemiDiscrete::View::copy_stiffness(const double factor) const
  {
    auto copy = system.matrices.acquire(space.layout);
    copy->clear();
    copy->add(factor, *stiffness);
    return copy;
  }
} // namespace tideline::finite_element
