#ifndef tideline_meshes_mesh_h
#define tideline_meshes_mesh_h

#include <tideline/base/errors.h>

#include <deal.II/base/tensor.h>

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace tideline
{
  /** A point in any dimension. Axes that do not exist are zero. */
  using Place = dealii::Tensor<1, 3>;

  Place to_place(const std::vector<double> &coordinates);

  enum class CellShape
  {
    simplex,
    hypercube
  };

  /** Indices of vertices. A hypercube lists them as deal.II does: x runs fastest, then y. */
  using Corners = std::vector<unsigned int>;

  /** A mesh before refinement. Its cells may have either orientation. */
  struct CoarseMesh
  {
    CellShape            shape = CellShape::simplex;
    std::vector<Place>   vertices;
    std::vector<Corners> cells;

    /**
     * The ids of the boundaries that hold an outer face, given its sorted corners. Without this,
     * all have the id 0.
     */
    std::function<std::vector<int>(const Corners &)> boundary_ids;

    std::map<int, std::string> boundary_names;

    /** Axes along which the two ends of the mesh are one. Axis a ends at the ids 2a and 2a + 1. */
    std::vector<unsigned int> periodic_axes;

    /**
     * Maps the straight-sided mesh onto a curved domain. Refinement and nodes of any degree are
     * made on the straight mesh and then mapped, which curves the inner cells too, as high orders
     * need.
     */
    std::function<Place(const Place &)> curve;

    /** How far the middle of a curved edge lies off its chord; ends in order. */
    std::map<std::pair<unsigned int, unsigned int>, Place> bulges;

    /** Where a fault in the cells is to be reported. */
    Origin origin;

    /** The cells of each region, by its id. A cell may be in several. */
    std::map<int, std::vector<unsigned int>> regions      = {};
    std::map<int, std::string>               region_names = {};

    /** Faces in groups, by their sorted corners. Only those inside the mesh need be listed. */
    std::map<Corners, std::set<int>> face_groups = {};

    /** For each pair of periodic sides of any shape: the twin of each vertex on one of them. */
    std::vector<std::map<unsigned int, unsigned int>> periodic_vertices = {};

    /** Whether its file says that it stands for a body of revolution. */
    bool is_axisymmetric = false;

    /** What the user should know about how it was made. */
    std::vector<std::string> warnings = {};
  };

  /** The family of plugins that Mesh/Type chooses from. */
  class Mesh
  {
  public:
    struct Context
    {
      unsigned int dimension;
      unsigned int space_dimension;
      CellShape    shape;

      /** The key Mesh/Type. */
      Origin origin;

      /** Throws unless the space has so many dimensions more than the mesh. */
      void require_codimension(unsigned int codimension) const;
    };

    virtual ~Mesh() = default;

    /** Throws an InputError if the parameters or the file make no mesh. */
    virtual CoarseMesh create() const = 0;
  };

} // namespace tideline

#endif
