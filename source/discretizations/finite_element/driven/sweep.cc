#include "discretizations/finite_element/driven/sweep.h"

#include "base/collective.h"
#include "discretizations/finite_element/driven/ripples.h"

namespace tideline::finite_element
{
  namespace
  {
    /** Solves on the skeleton cost little beside those in the cells, and their errors are rough. */
    double on_skeleton(const double reduction)
    {
      return std::max(0.01 * reduction, 1e-8);
    }
  } // namespace

  DrivenSystem::Sweep::Sweep(const Tangent &tangent, const double alpha, const double beta)
    : tangent(tangent)
    , system(tangent.system)
    , configuration(*tangent.configuration)
    , alpha(alpha)
    , beta(beta)
    , of_species(tangent.of_species->solver(alpha, beta))
  {
    NodalFields values;
    system.space.spread(tangent.state, values);
    const Scene scene{tangent.view->time(), configuration.operators, values};
    law_rows = configuration.law_rows(scene);
    for (const FrontField &field : system.fields)
      {
        loads.push_back(field.loads(scene));
        of_fields.push_back(field.make_solver(scene));
      }
    if (system.skeleton)
      prepare_skeleton(scene);

    if (system.interior)
      {
        of_interior = system.interior_solvers.acquire(system.interior->layout.blocks);
        system.interior->prepare(*of_interior, configuration.laplacian());
      }
  }

  void DrivenSystem::Sweep::prepare_skeleton(const Scene &scene)
  {
    // A step tau damps a ripple by 1 + tau (a k + b k^2 + c k^3 + d k^4), which is about
    // (1 + l k)(1 + m k^2)(1 + n k^2). The filter takes the first factor, the skeleton's matrix the
    // second, and the smoother the third. Cells overrate the flux of short ripples.
    constexpr double    excess    = 1.7;
    const Skeleton     &skeleton  = *system.skeleton;
    const Points       &positions = scene.operators.positions;
    const Ripples       ripples(configuration, tangent.state);
    const double        tau = beta / alpha;
    std::vector<double> m(ripples.a.size());
    Points              l_squares(1, m.size()), n(1, m.size());
    double              reach = 0;
    for (std::size_t point = 0; point < m.size(); ++point)
      {
        const double c      = std::max(excess * tau * ripples.c[point], 0.),
                     l      = std::max(excess * tau * ripples.a[point], std::cbrt(c));
        m[point]            = std::max(tau * ripples.b[point], 0.) + (c > 0 ? c / l : 0);
        const double d      = std::max(tau * ripples.d[point], 0.);
        m[point]            = std::max(m[point], std::sqrt(d));
        n[0][point]         = d > 0 ? d / m[point] : 0;
        l_squares[0][point] = l * l;
        reach               = std::max(reach, l * ripples.highest_wave_numbers[point]);
      }
    reduce(&reach, 1, system.space.communicator(), MPI_MAX);

    BlockMatrix  matrix(system.skeleton_layout->blocks);
    SparseMatrix identity(*skeleton.where.pattern);
    skeleton.linearize(matrix, configuration.shape(), positions, m);
    for (unsigned int row = 0; row < skeleton.where.n_owned(); ++row)
      identity[skeleton.where.pattern->diagonal_slot(row)] = 1;
    const BlockMatrix  no_capacity(matrix.layout);
    BlockSolver::Hints hints;
    hints.capacity = &no_capacity;
    of_skeleton.emplace(matrix.layout).reinit(1, identity, 1, matrix, hints);

    std::vector<double> volumes;
    if (std::any_of(
          system.fields.begin(), system.fields.end(), std::mem_fn(&FrontField::is_bending)))
      {
        smoother.emplace(*system.front_layout);
        skeleton.front_rule->add_mass(smoother->mass, positions, volumes);
        skeleton.front_rule->add_diffusion(smoother->stiffness(), positions, n);
        smoother->add_shift(1);
      }

    // The midpoint rule for 1/(1 + z), which is the integral of 1/(1 + z^2/exp(2 s))/(pi cosh s).
    constexpr double spacing = 1.5;

    if (reach < 0.05)
      return;
    filter.emplace(*system.front_layout);
    skeleton.front_rule->add_mass(filter->mass, positions, volumes);
    skeleton.front_rule->add_diffusion(filter->stiffness(), positions, l_squares);
    for (double s = -2 * spacing; std::exp(s) < 3 * reach && filter_weights.size() < 10;
         s += spacing)
      {
        filter_weights.push_back(spacing / (M_PI * std::cosh(s)));
        filter->add_shift(std::exp(-2 * s));
      }
  }

  double DrivenSystem::Sweep::nudge(const Vector                             &change,
                                    const std::function<void(const Scene &)> &use) const
  {
    const double  step = tangent.increment(change, false);
    const Scratch y(change);
    combine(y, {{1, tangent.state}, {step, change}});
    configuration.constrain(y);

    thread_local NodalFields values;
    system.space.spread(y, values);
    use({tangent.view->time(), configuration.operators, values, system.front_values(y)});
    return step;
  }

  void DrivenSystem::Sweep::solve(Vector &x, const Vector &rhs, const double reduction) const
  {
    const Scratch head(system.species.zero);
    of_species->solve(head, system.head_of(rhs), reduction);
    system.set_head(x, head);

    const std::size_t n = system.starts[system.velocity(0)] - system.starts[system.displacement(0)];
    double *const     displacements = system.part(x, system.displacement(0));
    const double *const given       = system.part(rhs, system.displacement(0)), *const velocities =
                                                                            system.part(
                                                                              x,
                                                                              system.velocity(0));
    const auto follow_velocities = [&] {
      for (std::size_t i = 0; i < n; ++i)
        displacements[i] = (given[i] + beta * velocities[i]) / alpha;
      solve_for_curvature(x, rhs, reduction);
    };
    solve_for_derivatives(x, rhs, reduction);
    follow_velocities();
    solve_for_velocity(x, rhs, reduction);
    follow_velocities();
  }

  void DrivenSystem::Sweep::solve_for_derivatives(Vector       &x,
                                                  const Vector &rhs,
                                                  const double  reduction) const
  {
    if (system.fields.empty() || system.fields[0].is_of_shape())
      return;

    std::vector<std::vector<double>> nudged;
    const double                     step = nudge(x, [&](const Scene &scene) {
      for (const FrontField &field : system.fields)
        nudged.push_back(field.loads(scene));
    });
    const Scratch                    of_q(system.species.zero), of_minus_f(system.species.zero);
    tangent.of_species->apply_to_all_rows(&*of_q, &*of_minus_f, system.head_of(x));

    for (const FrontField &field : system.fields)
      if (const std::size_t k = field.number; !field.is_of_shape())
        {
          double *const own = system.part(x, system.field(k));
          for (std::size_t i = 0; i < loads[k].size(); ++i)
            own[i] =
              -system.part(rhs, system.field(k))[i] / beta - (nudged[k][i] - loads[k][i]) / step;
          field.add_rows_of(of_q, alpha / beta, own);
          field.add_rows_of(of_minus_f, 1, own);
          of_fields[k]->solve(own, on_skeleton(reduction));
        }
  }

  void DrivenSystem::Sweep::solve_for_curvature(Vector       &x,
                                                const Vector &rhs,
                                                const double  reduction) const
  {
    if (system.fields.empty() || !system.fields.back().is_curvature())
      return;

    const Subdomain         &where = system.fields.back().term.where;
    const std::vector<Place> directions =
      system.skeleton->bending_directions(configuration.shape());
    const std::size_t   block = system.field(system.fields.back().number);
    double *const       own   = system.part(x, block);
    std::vector<double> shifts(where.n_owned()), pulls(shifts.size());
    for (std::size_t i = 0; i < shifts.size(); ++i)
      own[i] = -system.part(rhs, block)[i] / beta;
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      {
        for (std::size_t i = 0; i < shifts.size(); ++i)
          shifts[i] = system.part(x, system.displacement(axis))[where.nodes[i]];
        of_fields.back()->stiffness().vmult(pulls.data(), shifts.data());
        for (std::size_t i = 0; i < shifts.size(); ++i)
          own[i] += directions[i][axis] * pulls[i];
      }
    of_fields.back()->solve(own, on_skeleton(reduction));

    for (const FrontField &field : system.fields)
      if (field.is_bending())
        {
          double *const bendings = system.part(x, system.field(field.number));
          of_fields.back()->stiffness().vmult(pulls.data(), own);
          for (std::size_t i = 0; i < pulls.size(); ++i)
            bendings[i] = -system.part(rhs, system.field(field.number))[i] / beta - pulls[i];
          of_fields[field.number]->solve(bendings, on_skeleton(reduction));
        }
  }

  void DrivenSystem::Sweep::solve_for_velocity(Vector       &x,
                                               const Vector &rhs,
                                               const double  reduction) const
  {
    const std::vector<unsigned int> &nodes =
      (system.skeleton ? system.skeleton->where : system.space.whole).nodes;
    Points       rows;
    const double step = nudge(x, [&](const Scene &scene) { rows = configuration.law_rows(scene); });
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      for (std::size_t i = 0; i < rows.size(); ++i)
        rows[axis][i] = system.part(rhs, system.velocity(axis))[nodes[i]] / beta +
                        (rows[axis][i] - law_rows[axis][i]) / step;
    if (system.skeleton)
      solve_skeleton(rows, on_skeleton(reduction));

    std::vector<double> inside(system.interior ? system.space.mesh.n_owned() : 0);
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      {
        double *const own = system.part(x, system.velocity(axis));
        for (std::size_t i = 0; i < rows.size(); ++i)
          own[nodes[i]] = rows[axis][i];
        if (!system.interior)
          continue;

        std::transform(system.part(rhs, system.velocity(axis)),
                       system.part(rhs, system.velocity(axis) + 1),
                       inside.begin(),
                       [&](const double residual) { return residual / beta; });
        configuration.laplacian().find(0, 0)->vmult_add(inside.data(), -1, own);
        system.interior->layout.solve(*of_interior, inside.data(), reduction);
        std::transform(inside.begin(), inside.end(), own, own, std::plus<>());
      }
  }

  void DrivenSystem::Sweep::solve_skeleton(Points &rows, const double reduction) const
  {
    const auto damp = [&](const ScalarSolver &solver, const std::vector<double> &weights) {
      const std::vector<double> parts = system.skeleton->normal_parts(configuration.shape(), rows);
      std::vector<double>       changes(parts.size(), 0), product(parts.size());
      for (std::size_t k = 0; k < weights.size(); ++k)
        {
          std::vector<double> smooth = parts;
          solver.solve(smooth.data(), reduction, k);
          solver.mass.vmult(product.data(), smooth.data());
          for (std::size_t i = 0; i < parts.size(); ++i)
            changes[i] += weights[k] * (product[i] - parts[i]);
        }
      system.skeleton->add_normal_parts(configuration.shape(), changes, rows);
    };
    if (filter)
      damp(*filter, filter_weights);
    if (smoother)
      damp(*smoother, {1});

    std::vector<double> values;
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      values.insert(values.end(), rows[axis], rows[axis] + rows.size());
    system.skeleton_layout->solve(*of_skeleton, values.data(), reduction);
    for (unsigned int axis = 0; axis < system.n_axes; ++axis)
      std::copy_n(values.data() + axis * rows.size(), rows.size(), rows[axis]);
  }
} // namespace tideline::finite_element
