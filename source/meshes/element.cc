#include "meshes/element.h"

#include "meshes/deal_ii_element.h"

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    constexpr auto standard_orientation = dealii::numbers::default_geometric_orientation;
#else
    constexpr unsigned char standard_orientation = 1;
#endif
  } // namespace

  Element::Element(const unsigned int dimension, const CellShape shape, const unsigned int degree)
    : dimension(dimension)
    , shape(shape)
    , degree(degree)
  {
    if (dimension == 0)
      {
        unit_points = {Place()};
        shapes      = [](const Place &) { return Shapes{{1}, {Place()}}; };
        quadrature  = [](unsigned int) { return std::vector{std::pair(Place(), 1.)}; };
      }
    else if (dimension == 1)
      adopt<1>();
    else if (dimension == 2)
      adopt<2>();
    else
      adopt<3>();
  }

  template <int dim>
  void Element::adopt()
  {
    const auto                  fe   = make_finite_element<dim>(*this);
    const dealii::ReferenceCell cell = fe->reference_cell();
    for (const dealii::Point<dim> &point : fe->get_unit_support_points())
      unit_points.push_back(to_place(point));

    shapes = [fe, is_barycentric = is_linear_simplex()](const Place &unit) {
      // deal.II takes far longer for these, which set-up needs at every node.
      if (is_barycentric)
        {
          Shapes linear{std::vector(dim + 1, 1.), std::vector<Place>(dim + 1)};
          for (unsigned int axis = 0; axis < dim; ++axis)
            {
              linear.values[0] -= linear.values[axis + 1]                   = unit[axis];
              linear.gradients[0][axis] -= linear.gradients[axis + 1][axis] = 1;
            }
          return linear;
        }

      Shapes result;
      for (unsigned int i = 0; i < fe->n_dofs_per_cell(); ++i)
        {
          result.values.push_back(fe->shape_value(i, to_point<dim>(unit)));
          result.gradients.push_back(to_place(fe->shape_grad(i, to_point<dim>(unit))));
        }
      return result;
    };

    quadrature = [cell](const unsigned int n) {
      using Rule      = dealii::Quadrature<dim>;
      const Rule rule = cell.is_hyper_cube() ? Rule(dealii::QGauss<dim>(n)) :
                                               Rule(dealii::QWitherdenVincentSimplex<dim>(n));
      std::vector<std::pair<Place, double>> points;
      for (unsigned int q = 0; q < rule.size(); ++q)
        points.emplace_back(to_place(rule.point(q)), rule.weight(q));
      return points;
    };

    for (const unsigned int f : cell.face_indices())
      {
        Corners &corners = face_corners.emplace_back();
        for (unsigned int v = 0; v < cell.face_reference_cell(f).n_vertices(); ++v)
          corners.push_back(cell.face_to_cell_vertices(f, v, standard_orientation));
      }
  }

  std::vector<std::vector<unsigned int>> Element::face_nodes() const
  {
    const Element flat_face(dimension - 1, shape, 1);
    const Element whole_face = face();

    std::vector<std::vector<unsigned int>> result;
    for (const Corners &corners : face_corners)
      {
        std::vector<Place> places;
        for (const unsigned int corner : corners)
          places.push_back(unit_points[corner]);
        std::vector<unsigned int> &nodes = result.emplace_back();
        for (const Place &on_face : whole_face.unit_points)
          nodes.push_back(node_at(interpolate(places, flat_face.shapes(on_face).values)));
      }
    return result;
  }

  unsigned int Element::node_at(const Place &unit) const
  {
    return std::find_if(unit_points.begin(),
                        unit_points.end(),
                        [&](const Place &p) { return (p - unit).norm() < 1e-9; }) -
           unit_points.begin();
  }

  ShapeTable Element::tabulate(const unsigned int n, const unsigned int radial_power) const
  {
    ShapeTable table{{}, {}, radial_power};
    for (unsigned int i = 0; n == 0 && i < n_nodes(); ++i)
      {
        table.weights.push_back(1);
        table.shapes.push_back(shapes(unit_points[i]));
      }
    for (const auto &[point, weight] : n > 0 ? quadrature(n) : decltype(quadrature(n))())
      {
        table.weights.push_back(weight);
        table.shapes.push_back(shapes(point));
      }
    return table;
  }

  Place Element::pull_back(const std::vector<Place> &nodes, const Place &point) const
  {
    Place unit;
    for (unsigned int i = 0; i < n_corners(); ++i)
      unit += unit_points[i] / n_corners();

    // Gauss-Newton, with the identity on the axes that the cell does not have.
    for (unsigned int iteration = 0; iteration < (is_linear_simplex() ? 1 : 20); ++iteration)
      {
        const Shapes         here = shapes(unit);
        dealii::Tensor<2, 3> jacobian;
        for (unsigned int i = 0; i < n_nodes(); ++i)
          jacobian += outer_product(nodes[i] - nodes[0], here.gradients[i]);
        dealii::Tensor<2, 3> metric = transpose(jacobian) * jacobian;
        for (unsigned int axis = dimension; axis < 3; ++axis)
          metric[axis][axis] = 1;
        const Place step = invert(metric) * ((point - interpolate(nodes, here.values)) * jacobian);
        unit += step;
        if (!(step.norm() > 1e-10))
          break;
      }
    return unit;
  }

  double Element::distance_outside(const Place &unit) const
  {
    double distance = shape == CellShape::simplex ? unit[0] + unit[1] + unit[2] - 1 : -1;
    for (unsigned int axis = 0; axis < dimension; ++axis)
      distance = std::max({distance, -unit[axis], unit[axis] - 1});
    return distance;
  }

  Place interpolate(const std::vector<Place> &nodes, const std::vector<double> &weights)
  {
    // Offsets from the nearest node keep a point on the plane x = 1 exactly there.
    const Place &nearest =
      nodes[std::max_element(weights.begin(), weights.end()) - weights.begin()];
    Place offset;
    for (std::size_t i = 0; i < weights.size(); ++i)
      if (std::abs(weights[i]) > 1e-14)
        offset += weights[i] * (nodes[i] - nearest);
    return nearest + offset;
  }
} // namespace tideline
