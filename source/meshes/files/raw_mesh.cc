#include "meshes/files/raw_mesh.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    constexpr unsigned int no_index = -1;

    /** Cutting a polygon takes the square of this in time. */
    constexpr unsigned int max_corners = 2000;

    MeshFault unlisted(const char *kind, const double label)
    {
      return MeshFault(
        fmt::format("uses {} {} but does not list it; save the mesh again", kind, label));
    }
  } // namespace

  void RawMesh::add(const CellType     &type,
                    const unsigned int *cell_nodes,
                    const int           group,
                    const std::size_t   number)
  {
    const Topology    &own       = topology(type.shape);
    const bool         is_free   = type.shape == Shape::polygon;
    const unsigned int n_corners = is_free ? type.n_nodes : own.n_corners;
    if (type.n_nodes < std::max(n_corners, 1U) || n_corners > max_corners)
      throw MeshFault(
        fmt::format("holds a {} with {} nodes; {}",
                    own.name,
                    type.n_nodes,
                    n_corners > max_corners ? "cut it into triangles" : "save the mesh again"));
    for (unsigned int k = 0; k < type.n_nodes; ++k)
      checked_node(cell_nodes[k], nodes.size());

    const bool is_quadratic = type.n_nodes > n_corners && type.is_quadratic();
    has_high_order          = has_high_order || (type.n_nodes > n_corners && !is_quadratic);
    cells.push_back({is_free ? face_shape(n_corners) : type.shape,
                     is_quadratic,
                     n_corners,
                     connectivity.size(),
                     group,
                     static_cast<unsigned int>(number)});
    connectivity.insert(connectivity.end(), cell_nodes, cell_nodes + n_corners);

    const std::string_view listed = type.edges.empty() ? own.edges : type.edges;
    for (std::size_t edge = 0; is_quadratic && edge < own.edges.size(); edge += 2)
      for (std::size_t k = 0; k < listed.size(); k += 2)
        if (std::minmax(listed[k], listed[k + 1]) ==
            std::minmax(own.edges[edge], own.edges[edge + 1]))
          connectivity.push_back(cell_nodes[n_corners + k / 2]);
  }

  void RawMesh::add_face(const Cell &cell, const std::string_view corners, const int group)
  {
    Corners face;
    for (const char corner : corners)
      face.push_back(nodes_of(cell)[corner - '0']);
    add({Shape::polygon, static_cast<unsigned int>(face.size())}, face.data(), group);
  }

  void RawMesh::add_side(const Cell &cell, const unsigned int corner, const int group)
  {
    const std::array ends = {nodes_of(cell)[corner], nodes_of(cell)[(corner + 1) % cell.n_corners]};
    add({Shape::polygon, cell.dimension()}, ends.data(), group);
  }

  void RawMesh::add_nodes(const std::vector<double> &coordinates, const unsigned int n_axes)
  {
    if (n_axes < 1 || n_axes > 3 || coordinates.size() % n_axes != 0)
      throw MeshFault("has coordinates that make no whole points; save it again");
    for (std::size_t first = 0; first < coordinates.size(); first += n_axes)
      std::copy_n(&coordinates[first], n_axes, &nodes.emplace_back()[0]);
  }

  bool RawMesh::offer(const std::string &array, const ReadOptions &options)
  {
    arrays.insert(array);
    return !array.empty() && array == options.array;
  }

  void RawMesh::set_values(const bool                 on_cells,
                           const std::size_t          first,
                           const std::size_t          n,
                           const std::vector<double> &values,
                           const ReadOptions         &options)
  {
    if (n == 0)
      return;
    const std::size_t width = values.size() / n;
    if (width == 0 || width * n != values.size())
      throw MeshFault(fmt::format("has {} values of {} for {} {}; save it again",
                                  values.size(),
                                  quote(options.array),
                                  n,
                                  on_cells ? "cells" : "nodes"));
    if (options.component > width || (options.component == 0 && width > 1))
      throw MeshFault(fmt::format("has {} components of {}; set Component to one from 1 to {}",
                                  width,
                                  quote(options.array),
                                  width));
    std::vector<double> &all = on_cells ? cell_values : node_values;
    all.resize(std::max(all.size(), first + n), NAN);
    for (std::size_t i = 0; i < n; ++i)
      all[first + i] = values[i * width + std::max(options.component, 1U) - 1];
  }

  unsigned int RawMesh::dimension() const
  {
    unsigned int highest = 0;
    for (const Cell &cell : cells)
      highest = std::max(highest, cell.dimension());
    return highest;
  }

  void Labels::add(const double label, const std::size_t index)
  {
    if (label != std::floor(label))
      throw MeshFault(
        fmt::format("has {} as the number of a {}; save the mesh again", label, kind));
    const bool is_near =
      label >= 0 && label < 4 * double(++n_labels) + 1e5 && far.count(label) == 0;
    if (is_near)
      near.resize(std::max(near.size(), std::size_t(label) + 1), no_index);
    if (is_near ? std::exchange(near[std::size_t(label)], index) != no_index :
                  !far.emplace(label, index).second)
      throw MeshFault(fmt::format("lists {} {} twice; save the mesh again", kind, label));
  }

  unsigned int Labels::at(const double label) const
  {
    if (label >= 0 && label < double(near.size()) && label == std::floor(label) &&
        near[std::size_t(label)] != no_index)
      return near[std::size_t(label)];
    const auto found = far.find(label);
    if (found == far.end())
      throw unlisted(kind, label);
    return found->second;
  }

  std::size_t checked_count(const double       claimed,
                            const std::size_t  bytes_left,
                            const std::string &of_what)
  {
    if (!(claimed >= 0 && claimed <= double(bytes_left) && claimed == std::floor(claimed)))
      throw MeshFault(
        fmt::format("claims {:.0f} {}, which it has no room for; it is damaged or cut "
                    "short, so save it again",
                    claimed,
                    of_what));
    return static_cast<std::size_t>(claimed);
  }

  unsigned int checked_node(const double number, const std::size_t n)
  {
    if (!(number >= 0 && number < double(n) && number == std::floor(number)))
      throw unlisted("node", number);
    return static_cast<unsigned int>(number);
  }

  int checked_id(const double id)
  {
    if (!(std::abs(id) < INT_MAX && id == std::floor(id)))
      throw MeshFault(fmt::format("has {} where a whole number belongs; save it again", id));
    return static_cast<int>(id);
  }

  std::size_t pick_time(const std::vector<double> &times, const ReadOptions &options)
  {
    if (times.empty())
      throw MeshFault("holds a series without any time; save it again");
    if (!options.time)
      return times.size() - 1;
    const auto distance = [&](const double time) { return std::abs(time - *options.time); };
    const auto nearest =
      std::min_element(times.begin(), times.end(), [&](const double a, const double b) {
        return distance(a) < distance(b);
      });
    if (!(distance(*nearest) <= 1e-5 * std::abs(*nearest)))
      throw MeshFault(fmt::format(
        "holds nothing at the time {}; the nearest is {:.8g}", *options.time, *nearest));
    return nearest - times.begin();
  }

  std::string read_beside(const ReadOptions &options, const std::string &name)
  {
    const std::filesystem::path path =
      name.empty() ? options.path : find_input(options.path.parent_path(), name);
    std::error_code ignored;
    std::ifstream   file;
    if (is_regular_file(path, ignored))
      file.open(path, std::ios::binary);
    if (!file.is_open())
      throw MeshFault(name.empty() ? "is no ordinary file; name a mesh file" :
                                     fmt::format("needs '{}', which cannot be read; put it there",
                                                 excerpt(path.string())));

    // A cell takes at most about 100 bytes of a file.
    if (double(file_size(path)) / 100 * min_bytes_per_cell > available_memory())
      throw MeshFault(
        fmt::format("has {:.3g} GB, which is more than a tenth of the memory; use a coarser mesh",
                    double(file_size(path)) / 1e9));
    std::string bytes(file_size(path), '\0');
    bytes.resize(file.read(bytes.data(), std::streamsize(bytes.size())).gcount());
    return bytes;
  }

  std::string conversion(const ReadOptions &options, const std::string &tool)
  {
    const std::string name = options.path.filename().string(), stem = options.path.stem().string();
    return tool == "gmsh" ?
             fmt::format(
               R"(convert it by: gmsh "{}" -save -format msh41 -o "{}-41.msh")", name, stem) :
             fmt::format(R"(convert it by: meshio convert "{}" "{}-plain.vtu")", name, stem);
  }
} // namespace tideline::files
