#ifndef tideline_discretizations_finite_element_driven_skeleton_h
#define tideline_discretizations_finite_element_driven_skeleton_h

#include "assembly/oriented_elements.h"
#include "discretizations/finite_element/driven/front_field.h"
#include "discretizations/finite_element/driven/walls.h"

namespace tideline::finite_element
{
  /**
   * The fronts and the walls, and the equations for the velocity w of their nodes.
   *
   * A node's elements on fronts form smooth fans: one, or more at a corner. Over each, the integral
   * of (V - w.n) times the node's shape function vanishes. Walls allow no motion across them. In
   * the directions that are left, w is harmonic along the skeleton, which deforms that least. The
   * three kinds of equations are added as vectors, so each node has one for each axis.
   */
  class Skeleton
  {
  public:
    /** What depends on the positions. */
    struct Shape
    {
      /** At the points of `front_rule`. */
      Points              normals;
      std::vector<double> JxW;

      /** For each fan: the vector with which its equation is added, and the unit vector along which
       * it alone moves the node. */
      std::vector<Place> factors, directions;

      /** For each fan: the gradient of the area that feels the curvature, by its node's position.
       */
      std::vector<Place> pulls;

      /** For each owned node: multiples of the projections across the walls, and onto the
       * directions that are left. */
      std::vector<dealii::Tensor<2, 3>> held, free;

      SparseMatrix laplacian;
    };

    /** `earlier` is that of the mesh before, if there was one. */
    Skeleton(const Space &space, const Skeleton *earlier);

    Shape measure(const Points &positions) const;

    /** The residuals at the owned nodes, for speeds at the points of `front_rule`. */
    Points rows(const Shape               &shape,
                const Points              &velocities,
                const std::vector<double> &speeds) const;

    /** Sets minus their derivative by w. `stiffness` at points is what the speed loses with the
     * Laplacian of w. */
    void linearize(BlockMatrix               &matrix,
                   const Shape               &shape,
                   const Points              &positions,
                   const std::vector<double> &stiffness) const;

    /** The fans' parts of such residuals, summed at the owned nodes of `fronts`; and a way to add
     * to those. */
    std::vector<double> normal_parts(const Shape &shape, const Points &rows) const;
    void add_normal_parts(const Shape &shape, const std::vector<double> &parts, Points &rows) const;

    /** The residuals of one of the front fields that the shape gives. */
    std::vector<double> field_rows(const FrontField  &field,
                                   const Shape       &shape,
                                   const Points      &positions,
                                   const FrontValues &front) const;

    /** For each owned node of the curvature's subdomain, the direction in which that pulls it. */
    std::vector<Place> bending_directions(const Shape &shape) const;

    const Space     &space;
    const Walls      walls;
    const Subdomain &where, &fronts;

    /** For each front patch, the zone out of which it moves. */
    const std::map<unsigned int, unsigned int> sides;

    const std::unique_ptr<const Assembler> front_rule;
    const OrientedElements                 oriented;

  private:
    struct Fan
    {
      /** Its node among those of `where`, and among those of `fronts`. */
      unsigned int row, front_row;
      bool         is_curved;
      double       share;
    };

    static constexpr unsigned int no_fan = -1;

    /**
     * The residuals of a curvature, at the owned nodes of its subdomain. It is the change of the
     * area as a node moves, so it needs no second derivative. Along a wall, that makes the front
     * meet it at a right angle.
     */
    std::vector<double> curvature_rows(const Shape               &shape,
                                       const std::vector<double> &curvatures) const;

    /** Those of the bending, Laplace(H) + H (|grad n|^2 - H^2/2) for the curvature H, in weak form.
     */
    std::vector<double> bending_rows(const Shape               &shape,
                                     const Points              &positions,
                                     const std::vector<double> &curvatures,
                                     const std::vector<double> &bendings) const;

    void find_fans();

    /** Throws if the elements that feel the curvature are no single sheet at some node. */
    void check_junctions() const;

    /** Sets the normals, the weights and the pulls. */
    void measure_fronts(Shape &shape, const Points &positions) const;

    /** Calls visit(fan, point, value of its shape function) wherever that is of an owned node. */
    template <typename Visitor>
    void for_each_fan_point(const Visitor &visit) const;

    const std::unique_ptr<const Assembler> plain_rule;

    /** The patches or zones that feel the curvature. */
    std::set<unsigned int> curved;

    /** Node by node, and in each a curved one last; and the fan of each node of each front element.
     */
    std::vector<Fan>          fans;
    std::vector<unsigned int> fan_numbers;

    /** For each pair of nodes of each front element, its entry in a matrix of `where`. */
    std::vector<std::uint32_t> slots;
  };
} // namespace tideline::finite_element

#endif
