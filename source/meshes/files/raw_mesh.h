#ifndef tideline_meshes_files_raw_mesh_h
#define tideline_meshes_files_raw_mesh_h

#include <tideline/meshes/mesh.h>

#include "meshes/files/cell_type.h"

#include <climits>
#include <filesystem>
#include <optional>
#include <set>
#include <stdexcept>
#include <unordered_map>

namespace tideline::files
{
  /** A fault in a mesh file, worded to follow the file's name. */
  class MeshFault : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /** What a reader needs beside the bytes. */
  struct ReadOptions
  {
    /** The files that it names lie beside it. */
    std::filesystem::path path = {};

    /** The array of cell data that gives the groups, if not one of the usual names. */
    std::string group_array = {};

    /** An array to read into the mesh's values. Components count from one; zero needs a scalar. */
    std::string  array     = {};
    unsigned int component = 0;

    /** Picks one of a series; without it, the last. */
    std::optional<double> time = {};
  };

  /** What all formats are read into. */
  struct RawMesh
  {
    static constexpr int no_group = INT_MIN;

    /** A cell of any dimension. It may come again in another group. */
    struct Cell
    {
      unsigned int dimension() const { return topology(shape).dimension; }

      Shape        shape;
      bool         is_quadratic;
      unsigned int n_corners;

      /** In `connectivity`: its corners, and the middles of its edges in the topology's order. */
      std::size_t first;

      int group;

      /** Its place in `cell_values`. */
      unsigned int number;
    };

    /** Throws a MeshFault at a node that is not listed yet. */
    void add(const CellType     &type,
             const unsigned int *cell_nodes,
             int                 group  = no_group,
             std::size_t         number = 0);

    /** Adds some corners of a cell, given by their digits, as a face. */
    void add_face(const Cell &cell, std::string_view corners, int group);

    /** Adds the edge that starts at a corner of a flat cell, or the end of a line. */
    void add_side(const Cell &cell, unsigned int corner, int group);

    /** Adds three values for each node. */
    void add_nodes(const std::vector<double> &coordinates, unsigned int n_axes = 3);

    /** Notes that the file has an array, and returns whether it is the wanted one. */
    bool offer(const std::string &array, const ReadOptions &options);

    /** Takes the wanted component of the values of `n` cells or nodes, from the `first` on. */
    void set_values(bool                       on_cells,
                    std::size_t                first,
                    std::size_t                n,
                    const std::vector<double> &values,
                    const ReadOptions         &options);

    const unsigned int *nodes_of(const Cell &cell) const { return &connectivity[cell.first]; }

    /** The highest dimension of its cells. */
    unsigned int dimension() const;

    std::vector<Place>        nodes;
    std::vector<Cell>         cells;
    std::vector<unsigned int> connectivity;

    /** Groups that hold each face whose corners are all among their nodes. */
    std::map<int, std::set<unsigned int>> node_groups;

    /** By dimension and id. Without a dimension, for all. */
    std::map<std::pair<std::optional<unsigned int>, int>, std::string> group_names;

    /** By the dimension of two sides: the twin of each node on one of them. */
    std::multimap<unsigned int, std::map<unsigned int, unsigned int>> periodic_nodes;

    /** The wanted array, in one of the two. They may be short, and are NaN where it has no value.
     */
    std::vector<double>   node_values, cell_values;
    std::set<std::string> arrays;

    /** Nodes that lie at the same place are one. */
    bool repeats_nodes = false;

    /** The likely cause if cells are missing. */
    bool saves_only_groups = false;

    bool is_axisymmetric = false;
    bool has_high_order  = false;
  };

  /** The index of each node or cell that a file knows by a label. */
  class Labels
  {
  public:
    explicit Labels(const char *kind)
      : kind(kind)
    {}

    void add(double label, std::size_t index);

    unsigned int at(double label) const;

    std::size_t size() const { return n_labels; }

  private:
    const char *kind;
    std::size_t n_labels = 0;

    /** Most labels are small, and the others may be of any size. */
    std::vector<unsigned int>                near;
    std::unordered_map<double, unsigned int> far;
  };

  /** Refuses a count in a header that the rest of the file has no room for. */
  std::size_t checked_count(double claimed, std::size_t bytes_left, const std::string &of_what);

  /** Of a node whose number counts from zero, among `n`. */
  unsigned int checked_node(double number, std::size_t n);

  int checked_id(double id);

  /** The place of the wanted time in a series. */
  std::size_t pick_time(const std::vector<double> &times, const ReadOptions &options);

  /** Of a file that a mesh file names. */
  std::string read_beside(const ReadOptions &options, const std::string &name);

  /** The end of a message, for a file that another program can convert. */
  std::string conversion(const ReadOptions &options, const std::string &tool = "meshio");
} // namespace tideline::files

#endif
