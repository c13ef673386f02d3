#include "discretizations/finite_element/driven/skeleton.h"

#include "base/collective.h"

#include <boost/pending/disjoint_sets.hpp>

namespace tideline::finite_element
{
  namespace
  {
    Location with_walls(Location fronts, const Walls &walls)
    {
      fronts.labels.insert(walls.location.labels.begin(), walls.location.labels.end());
      return fronts;
    }

    std::map<unsigned int, unsigned int> sides_of_fronts(const Space &space)
    {
      std::map<unsigned int, unsigned int> sides;
      if (space.placement.fronts.is_on_faces)
        for (const Placement::Piece &law : space.placement.laws)
          sides.merge(space.placement.sides(law));
      else if (on_any_process(space.communicator(),
                              space.mesh.orientations.size() < space.mesh.cells.size()))
        throw InputError(space.model.drive->origin,
                         "the surface has only one side, or is branched, so it has no normal; use "
                         "Motion/Type = velocity");
      return sides;
    }

    unsigned int row_of(const Subdomain &where, const unsigned int unknown)
    {
      return std::lower_bound(where.nodes.begin(), where.nodes.end(), unknown) -
             where.nodes.begin();
    }

    /** Takes a normal out of the directions that are free, and returns its part in those. */
    Place take_out(dealii::Tensor<2, 3> &free, const Place &normal)
    {
      // As a corner flattens, its two normals cease to fix its place along the front.
      constexpr double flat   = 0.04;
      const Place      rest   = free * normal;
      const double     square = rest.norm_square();
      free -= outer_product(rest, rest) * (square > flat ? 1 / square : (2 - square / flat) / flat);
      return rest;
    }
  } // namespace

  Skeleton::Skeleton(const Space &space, const Skeleton *earlier)
    : space(space)
    , walls(space, earlier != nullptr ? &earlier->walls : nullptr)
    , where(space.subdomain_at(with_walls(space.placement.fronts, walls)))
    , fronts(space.subdomain_at(space.placement.fronts))
    , sides(sides_of_fronts(space))
    , front_rule(fronts.make_assembler(space.mesh,
                                       space.mesh.element.degree + 1 + space.model.radial_power / 2,
                                       false))
    , oriented(space.mesh, *front_rule, fronts.location, sides)
    , plain_rule(where.make_assembler(
        space.mesh,
        where.assembler->element.is_linear_simplex() ? 1 : space.mesh.element.degree + 1,
        false,
        false))
  {
    find_fans();
    const Connectivity &cells = front_rule->cells;
    const auto          row   = [&](const unsigned int node) {
      return row_of(where, space.mesh.unknowns[node]);
    };
    for (std::size_t k = 0; k < cells.nodes.size(); ++k)
      for (unsigned int j = 0; j < cells.nodes_each; ++j)
        slots.push_back(
          where.pattern->slot(row(cells.nodes[k]), row(cells[k / cells.nodes_each][j])));
  }

  void Skeleton::find_fans()
  {
    if (const auto &fields = space.placement.front_fields;
        !fields.empty() && fields.back().sources.empty())
      curved = fields.back().where.location.labels;
    check_junctions();

    const Connectivity &cells     = front_rule->cells;
    const auto          is_curved = [&](const std::size_t k) {
      return curved.count(oriented.labels[k / cells.nodes_each]) > 0;
    };
    const auto normal = [&](const std::size_t k) {
      return oriented.normal_at_node(k / cells.nodes_each, k % cells.nodes_each);
    };
    std::vector<std::vector<std::size_t>> at_nodes(fronts.n_owned());
    for (std::size_t k = 0; k < cells.nodes.size(); ++k)
      if (space.mesh.owns_node(cells.nodes[k]))
        at_nodes[row_of(fronts, space.mesh.unknowns[cells.nodes[k]])].push_back(k);

    // Curvature rounds a corner at once.
    fan_numbers.assign(cells.nodes.size(), no_fan);
    for (unsigned int row = 0; row < at_nodes.size(); ++row)
      {
        std::vector<std::size_t> &own = at_nodes[row];
        std::stable_partition(own.begin(), own.end(), std::not_fn(is_curved));
        boost::disjoint_sets_with_storage<> pieces(own.size());
        for (std::size_t i = 0; i < own.size(); ++i)
          for (std::size_t j = 0; j < i; ++j)
            if (is_curved(own[j]) ||
                OrientedElements::meet_smoothly(normal(own[i]), normal(own[j])))
              pieces.union_set(i, j);

        std::map<std::size_t, unsigned int> numbers;
        for (std::size_t i = 0; i < own.size(); ++i)
          {
            const auto [entry, is_new] = numbers.try_emplace(pieces.find_set(i), fans.size());
            if (is_new)
              fans.push_back({row_of(where, fronts.nodes[row]), row, false, 1});
            fans[entry->second].is_curved = is_curved(own[i]);
            fan_numbers[own[i]]           = entry->second;
          }
        for (const auto &entry : numbers)
          fans[entry.second].share = 1. / double(numbers.size());
      }
  }

  void Skeleton::check_junctions() const
  {
    const LocalMesh &mesh = space.mesh;
    collectively(space.communicator(), [&] {
      std::map<unsigned int, std::array<std::set<unsigned int>, 2>> zones_at;
      for (const auto &[patch, behind] : sides)
        for (std::size_t k = 0; curved.count(patch) > 0 && k < mesh.patches[patch].nodes.size();
             ++k)
          {
            const unsigned int node  = mesh.patches[patch].nodes[k];
            const auto         zones = mesh.labels.patch(patch).zones;
            auto &[back, ahead]      = zones_at[node];
            back.insert(behind);
            ahead.insert(zones.size() == 1 ? mesh.labels.n_zones : zones[0] + zones[1] - behind);
            if (back.size() > 1 && ahead.size() > 1)
              throw InputError(space.model.drive->origin,
                               "fronts that use the curvature branch, or face opposite ways, at " +
                                 mesh.shape.describe(node) + "; use it on one sheet there");
          }
    });
  }

  template <typename Visitor>
  void Skeleton::for_each_fan_point(const Visitor &visit) const
  {
    const unsigned int n_nodes  = front_rule->cells.nodes_each,
                       n_points = front_rule->points_per_cell();
    for (std::size_t e = 0; e < oriented.labels.size(); ++e)
      for (unsigned int i = 0; i < n_nodes; ++i)
        if (const unsigned int fan = fan_numbers[e * n_nodes + i]; fan != no_fan)
          for (unsigned int q = 0; q < n_points; ++q)
            visit(fan, e * n_points + q, front_rule->table.shapes[q].values[i]);
  }

  void Skeleton::measure_fronts(Shape &shape, const Points &positions) const
  {
    const Assembler   &rule = *front_rule;
    const unsigned int n = rule.cells.nodes_each, power = rule.table.radial_power;
    shape.normals.reinit(positions.dimension(), rule.n_points());
    shape.JxW.resize(rule.n_points());
    shape.pulls.resize(fans.size());
    std::vector<double> radii(power > 0 ? rule.n_points() : 0);
    if (power > 0)
      rule.to_points(positions[0], radii.data());

    for_each_frame(
      rule,
      positions,
      [&](const std::size_t e, const std::size_t point, const unsigned int q, const Frame &frame) {
        const Shapes &shapes = rule.table.shapes[q];
        const double  JxW    = shape.JxW[point] =
          rule.table.weights[q] * frame.area *
          (power > 0 ? 2 * M_PI * power * std::pow(radii[point], power) : 1);
        for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
          shape.normals[axis][point] = oriented.signs[e] * frame.normal[axis];
        if (curved.count(oriented.labels[e]) == 0)
          return;
        for (unsigned int i = 0; i < n; ++i)
          if (const unsigned int fan = fan_numbers[e * n + i]; fan != no_fan)
            {
              shape.pulls[fan] += JxW * frame.gradient(shapes.gradients[i]);
              shape.pulls[fan][0] += power > 0 ? JxW * power * shapes.values[i] / radii[point] : 0;
            }
      });
  }

  Skeleton::Shape Skeleton::measure(const Points &positions) const
  {
    Shape shape{{}, {}, {}, {}, {}, {}, {}, SparseMatrix(*where.pattern)};
    measure_fronts(shape, positions);

    // A little mass holds a periodic front, along which every node could drift alike.
    std::vector<double> scales(where.n_owned(), 1);
    if (plain_rule->element.dimension > 0)
      {
        plain_rule->add_diffusion(shape.laplacian, positions, 1);
        shape.laplacian.copy_diagonal(scales.data());
        const double part = 1e-3 * std::pow(double(where.pattern->partitioner->size()),
                                            -2. / plain_rule->element.dimension);
        for (unsigned int row = 0; row < scales.size(); ++row)
          shape.laplacian[where.pattern->diagonal_slot(row)] *= 1 + part;
      }

    // Squares keep the weights positive at any degree.
    std::vector<Place>  normals(fans.size());
    std::vector<double> weights(fans.size(), 0);
    for_each_fan_point([&](const unsigned int fan, const std::size_t point, const double value) {
      weights[fan] += shape.JxW[point] * value * value;
      normals[fan] += shape.JxW[point] * value * value * place_of(shape.normals, point);
    });

    for (unsigned int row = 0, fan = 0; row < scales.size(); ++row)
      {
        const auto held = walls.projection(where.nodes[row], place_of(positions, where.nodes[row]));
        dealii::Tensor<2, 3> free = -held;
        for (unsigned int axis = 0; axis < 3; ++axis)
          free[axis][axis] += 1;
        for (; fan < fans.size() && fans[fan].row == row; ++fan)
          {
            const Place normal = normals[fan] / normals[fan].norm(), rest = take_out(free, normal);
            shape.factors.push_back(scales[row] / weights[fan] * (normal - held * normal));
            shape.directions.push_back(rest.norm() > 1e-6 ? rest / rest.norm() : Place());
          }
        shape.held.push_back(scales[row] * held);
        shape.free.push_back(free);
      }
    return shape;
  }

  Points Skeleton::rows(const Shape               &shape,
                        const Points              &velocities,
                        const std::vector<double> &speeds) const
  {
    Points              result(velocities.dimension(), where.n_owned()), at_points;
    std::vector<double> storage, defects = speeds;
    front_rule->to_points(velocities, at_points);
    for (unsigned int axis = 0; axis < result.dimension(); ++axis)
      {
        shape.laplacian.vmult_ghosted(result[axis],
                                      where.restrict_to_unknowns(velocities[axis], storage));
        for (std::size_t point = 0; point < defects.size(); ++point)
          defects[point] -= at_points[axis][point] * shape.normals[axis][point];
      }

    std::vector<Place> sums(result.size());
    for (unsigned int row = 0; row < sums.size(); ++row)
      sums[row] = -(shape.free[row] * place_of(result, row)) -
                  shape.held[row] * place_of(velocities, where.nodes[row]);
    for_each_fan_point([&](const unsigned int fan, const std::size_t point, const double value) {
      sums[fans[fan].row] += shape.JxW[point] * value * defects[point] * shape.factors[fan];
    });
    for (unsigned int axis = 0; axis < result.dimension(); ++axis)
      for (unsigned int row = 0; row < sums.size(); ++row)
        result[axis][row] = sums[row][axis];
    return result;
  }

  void Skeleton::linearize(BlockMatrix               &matrix,
                           const Shape               &shape,
                           const Points              &positions,
                           const std::vector<double> &stiffness) const
  {
    const unsigned int          n_axes = positions.dimension();
    std::vector<SparseMatrix *> blocks;
    matrix.clear();
    for (unsigned int k = 0; k < n_axes * n_axes; ++k)
      blocks.push_back(&matrix.block(k / n_axes, k % n_axes));
    const auto add = [&](const std::size_t slot, const dealii::Tensor<2, 3> &entry) {
      for (unsigned int k = 0; k < blocks.size(); ++k)
        (*blocks[k])[slot] += entry[k / n_axes][k % n_axes];
    };

    where.pattern->for_each_entry(
      [&](const unsigned int row, unsigned int /*column*/, const std::size_t slot) {
        add(slot, shape.laplacian[slot] * shape.free[row]);
      });
    for (unsigned int row = 0; row < where.n_owned(); ++row)
      add(where.pattern->diagonal_slot(row), shape.held[row]);

    const Assembler    &rule = *front_rule;
    const unsigned int  n    = rule.cells.nodes_each;
    std::vector<Place>  carried(n * n), gradients(n);
    std::vector<double> bent(n * n);
    for_each_frame(
      rule,
      positions,
      [&](const std::size_t e, const std::size_t point, const unsigned int q, const Frame &frame) {
        const Shapes &shapes = rule.table.shapes[q];
        const Place   normal = place_of(shape.normals, point);
        for (unsigned int i = 0; i < n; ++i)
          gradients[i] = frame.gradient(shapes.gradients[i]);
        for (unsigned int i = 0, k = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j, ++k)
            {
              carried[k] += shape.JxW[point] * shapes.values[i] * shapes.values[j] * normal;
              bent[k] += shape.JxW[point] * stiffness[point] * (gradients[i] * gradients[j]);
            }
        if (q + 1 < rule.points_per_cell())
          return;

        for (unsigned int k = 0; k < n * n; ++k)
          if (const unsigned int fan = fan_numbers[e * n + k / n]; fan != no_fan)
            add(slots[e * n * n + k],
                outer_product(shape.factors[fan], carried[k] + bent[k] * shape.directions[fan]));
        std::fill(carried.begin(), carried.end(), Place());
        std::fill(bent.begin(), bent.end(), 0);
      });
  }

  std::vector<double> Skeleton::curvature_rows(const Shape               &shape,
                                               const std::vector<double> &curvatures) const
  {
    const unsigned int  n = front_rule->points_per_cell();
    std::vector<double> values(front_rule->n_points()), sums(fans.size(), 0), rows;
    front_rule->to_points(curvatures.data(), values.data());
    for (std::size_t e = 0; e < oriented.labels.size(); ++e)
      std::fill_n(&values[e * n], curved.count(oriented.labels[e]) > 0 ? 0 : n, 0);
    for_each_fan_point([&](const unsigned int fan, const std::size_t point, const double value) {
      sums[fan] += shape.JxW[point] * value * values[point];
    });
    for (std::size_t k = 0; k < fans.size(); ++k)
      if (fans[k].is_curved)
        rows.push_back(sums[k] - shape.directions[k] * shape.pulls[k]);
    return rows;
  }

  std::vector<double> Skeleton::bending_rows(const Shape               &shape,
                                             const Points              &positions,
                                             const std::vector<double> &curvatures,
                                             const std::vector<double> &bendings) const
  {
    Points normals(3, positions.size());
    for (std::size_t k = 0; k < fans.size(); ++k)
      for (unsigned int axis = 0; axis < 3 && fans[k].is_curved; ++axis)
        normals[axis][where.nodes[fans[k].row]] = shape.directions[k][axis];
    for (unsigned int axis = 0; axis < 3; ++axis)
      space.mesh.distribute(normals[axis]);

    const Assembler    &rule = *front_rule;
    const unsigned int  n = rule.cells.nodes_each, power = rule.table.radial_power;
    std::vector<double> sums(fans.size(), 0), rows;
    std::vector<Place>  gradients(n);
    for_each_frame(
      rule,
      positions,
      [&](const std::size_t e, const std::size_t point, const unsigned int q, const Frame &frame) {
        if (curved.count(oriented.labels[e]) == 0)
          return;
        const Shapes        &shapes = rule.table.shapes[q];
        double               H = 0, bending = 0, radius = 0;
        Place                slope;
        dealii::Tensor<2, 3> turning;
        for (unsigned int i = 0; i < n; ++i)
          {
            const unsigned int node = rule.cells[e][i];
            gradients[i]            = frame.gradient(shapes.gradients[i]);
            H += shapes.values[i] * curvatures[node];
            bending += shapes.values[i] * bendings[node];
            radius += shapes.values[i] * positions[0][node];
            slope += curvatures[node] * gradients[i];
            turning += outer_product(place_of(normals, node), gradients[i]);
          }

        // Only a surface needs the normals to tell its principal curvatures apart.
        const double around = power > 0 ? shape.normals[0][point] / radius : 0;
        const double excess =
          rule.element.dimension == 2 ?
            turning.norm_square() - std::pow(trace(turning), 2) / 2 :
            std::pow(H - power * around, 2) + power * around * around - H * H / 2;
        for (unsigned int i = 0; i < n; ++i)
          if (const unsigned int fan = fan_numbers[e * n + i]; fan != no_fan)
            sums[fan] +=
              shape.JxW[point] * ((bending - H * excess) * shapes.values[i] + slope * gradients[i]);
      });
    for (std::size_t k = 0; k < fans.size(); ++k)
      if (fans[k].is_curved)
        rows.push_back(sums[k]);
    return rows;
  }

  std::vector<double> Skeleton::field_rows(const FrontField  &field,
                                           const Shape       &shape,
                                           const Points      &positions,
                                           const FrontValues &front) const
  {
    return field.is_curvature() ? curvature_rows(shape, front.back()) :
                                  bending_rows(shape, positions, front.back(), front[field.number]);
  }

  std::vector<double> Skeleton::normal_parts(const Shape &shape, const Points &rows) const
  {
    std::vector<double> parts(fronts.n_owned(), 0);
    for (std::size_t k = 0; k < fans.size(); ++k)
      if (const double own = shape.factors[k] * shape.directions[k]; own > 0)
        parts[fans[k].front_row] += place_of(rows, fans[k].row) * shape.directions[k] / own;
    return parts;
  }

  void Skeleton::add_normal_parts(const Shape               &shape,
                                  const std::vector<double> &parts,
                                  Points                    &rows) const
  {
    for (std::size_t k = 0; k < fans.size(); ++k)
      for (unsigned int axis = 0; axis < rows.dimension(); ++axis)
        rows[axis][fans[k].row] +=
          fans[k].share * parts[fans[k].front_row] * shape.factors[k][axis];
  }

  std::vector<Place> Skeleton::bending_directions(const Shape &shape) const
  {
    std::vector<Place> directions;
    for (std::size_t k = 0; k < fans.size(); ++k)
      if (fans[k].is_curved)
        directions.push_back(shape.directions[k]);
    return directions;
  }
} // namespace tideline::finite_element
