#ifndef tideline_meshes_element_h
#define tideline_meshes_element_h

#include <tideline/meshes/mesh.h>

#include <functional>
#include <vector>

namespace tideline
{
  /** The shape functions at one point of the unit cell. */
  struct Shapes
  {
    std::vector<double> values;
    std::vector<Place>  gradients;
  };

  /** A quadrature rule, with the shape functions at its points. */
  struct ShapeTable
  {
    std::vector<double> weights;
    std::vector<Shapes> shapes;

    /** 1 or 2 if x is the radius of a cylinder or a sphere, over all of which integrals extend. */
    unsigned int radial_power = 0;
  };

  /**
   * One of deal.II's Lagrange elements, without its dimension as a template argument. Its first
   * nodes are the corners. Dimension zero is a point.
   */
  class Element
  {
  public:
    Element(unsigned int dimension, CellShape shape, unsigned int degree);

    unsigned int n_nodes() const { return unit_points.size(); }

    unsigned int n_corners() const
    {
      return shape == CellShape::simplex ? dimension + 1 : 1U << dimension;
    }

    bool is_linear_simplex() const { return n_nodes() == dimension + 1; }

    Element face() const { return {dimension - 1, shape, degree}; }

    /** The nodes of each face, in the order of face()'s nodes. */
    std::vector<std::vector<unsigned int>> face_nodes() const;

    /** The node at a unit point. */
    unsigned int node_at(const Place &unit) const;

    /** A rule that is exact to degree 2n - 1; on hypercubes, in each variable. With n = 0 its
     * points are the nodes. */
    ShapeTable tabulate(unsigned int n, unsigned int radial_power = 0) const;

    /**
     * The unit point that a cell with these nodes maps to `point`, or on a surface to the nearest
     * point.
     */
    Place pull_back(const std::vector<Place> &nodes, const Place &point) const;

    /** How far a unit point lies outside the unit cell; negative inside. */
    double distance_outside(const Place &unit) const;

    unsigned int       dimension;
    CellShape          shape;
    unsigned int       degree;
    std::vector<Place> unit_points;

    std::function<Shapes(const Place &)> shapes;

    /** The points and weights of tabulate(). */
    std::function<std::vector<std::pair<Place, double>>(unsigned int)> quadrature;

  private:
    template <int dim>
    void adopt();

    std::vector<Corners> face_corners;
  };

  /** The sum of the nodes, each times its weight; the weights sum to one. */
  Place interpolate(const std::vector<Place> &nodes, const std::vector<double> &weights);
} // namespace tideline

#endif
