// Gmsh's format. Its library takes the memory that a header claims, runs scripts that lie beside a
// file, and reads a mesh several times slower.
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    CellType gmsh_type(const int number)
    {
      // Each list has a type's number and then its count of nodes.
      // clang-format off
      static const std::vector<std::tuple<Shape, const char *, std::map<int, unsigned int>>> families = {
        {Shape::point, "", {{15, 1}}},
        {Shape::line, "", {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}}},
        {Shape::triangle, "", {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}, {42, 28}}},
        {Shape::quadrilateral, "", {{3, 4}, {10, 9}, {16, 8}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}, {47, 49}}},
        {Shape::tetrahedron, "011220303231", {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {32, 22}, {33, 28}, {71, 84}, {137, 16}}},
        {Shape::hexahedron, "010304121523263745475667", {{5, 8}, {12, 27}, {17, 20}, {92, 64}, {93, 125}, {94, 216}, {95, 343}, {99, 32}, {100, 44}}},
        {Shape::wedge, "010203121425343545", {{6, 6}, {13, 18}, {18, 15}, {90, 40}, {91, 75}}},
        {Shape::pyramid, "0103041214232434", {{7, 5}, {14, 14}, {19, 13}, {118, 30}, {119, 55}}}};
      // clang-format on
      for (const auto &[shape, edges, counts] : families)
        if (const auto found = counts.find(number); found != counts.end())
          return {shape, found->second, edges};
      throw MeshFault(
        fmt::format("holds elements of Gmsh's type {}; mesh with the order 1 or 2", number));
    }

    class GmshReader
    {
    public:
      GmshReader(const std::string_view bytes, const ReadOptions &options)
        : file(bytes)
        , options(options)
      {
        while (file.has_word())
          read_section();
        if (ranks.empty())
          throw MeshFault("has no elements; mesh the model in Gmsh and save it again");
        if (!series.empty())
          read_values();

        // Checkpoints rest on the order in which Gmsh lists cells: by type, by entity, and before
        // version 4 by tag.
        std::stable_sort(mesh.cells.begin(),
                         mesh.cells.end(),
                         [&](const RawMesh::Cell &a, const RawMesh::Cell &b) {
                           return ranks[a.number] < ranks[b.number];
                         });
        mesh.saves_only_groups = true;
      }

      RawMesh mesh;

    private:
      using Encoding = ByteCursor::Encoding;

      void read_section()
      {
        const std::string name(file.word());
        if (name[0] != '$')
          throw MeshFault("has " + quote(name) + " where a section should start; save it again");
        const std::string end =
          (name == "$NOD" || name == "$ELM" ? "$END" : "$End") + name.substr(1);
        if (file.rest.find(end) == std::string_view::npos)
          throw MeshFault("ends before its section " + quote(name) + " does; save it again");
        file.line();

        if (name == "$MeshFormat")
          read_format();
        else if (name == "$PhysicalNames")
          read_names();
        else if (name == "$Entities" || name == "$PartitionedEntities")
          read_entities(name != "$Entities");
        else if (name == "$Nodes" || name == "$NOD" || name == "$ParametricNodes")
          read_nodes(name == "$ParametricNodes");
        else if (name == "$Elements" || name == "$ELM")
          version < 4 ? read_listed_elements() : read_element_blocks();
        else if (name == "$Periodic")
          read_periodic();
        else
          {
            // The format asks readers to pass over any other section. None holds cells or groups.
            if (name == "$NodeData" || name == "$ElementData")
              note_array(name == "$ElementData");
            file.find(end);
            return;
          }
        if (const std::string_view word = file.word(); word != end)
          throw MeshFault(
            fmt::format("has {} where its counts put {}; save it again", quote(word), end));
      }

      void read_format()
      {
        version                = file.number();
        const bool   is_binary = file.number() != 0;
        const double data_size = file.number();
        if (!(version >= 2 && version < 3) && version != 4.1)
          throw MeshFault(fmt::format(
            "has the version {} of Gmsh's format; {}", version, conversion(options, "gmsh")));
        if (!is_binary)
          return;
        file.line();
        const bool is_big_endian = file.bytes(4)[0] == 0;
        real                     = {'f', 8, is_big_endian};
        integer                  = {'i', 4, is_big_endian};
        size = version < 4 ? integer : Encoding{'u', data_size == 4 ? 4U : 8U, is_big_endian};
      }

      int id() { return checked_id(file.number(integer)); }

      /** Before version 4 it is a line of text, even in a binary file. */
      std::size_t listed_count(const std::string &of_what)
      {
        const std::size_t n = file.count(of_what);
        if (real.size > 0)
          file.line();
        return n;
      }

      void read_names()
      {
        for (std::size_t n = file.count("names"); n > 0; --n)
          {
            const unsigned int dimension         = checked_count(file.number(), 3, "dimensions");
            const int          group             = checked_id(file.number());
            mesh.group_names[{dimension, group}] = unquote(trim(file.line()));
          }
      }

      void read_entities(const bool are_parts)
      {
        if (are_parts)
          {
            file.number(size);
            for (std::size_t n = file.count("entities", size); n > 0; --n, file.number(integer))
              ghost_entities.insert(id());
          }
        std::array<std::size_t, 4> counts = {};
        for (std::size_t &n : counts)
          n = file.count("entities", size);
        for (int dimension = 0; dimension <= 3; ++dimension)
          for (std::size_t n = counts[dimension]; n > 0; --n)
            {
              // A border between two partitions has its parent's groups, but is in none of them.
              std::vector<int> &own       = groups[{dimension, id()}];
              const bool        is_border = are_parts && file.numbers(2, integer)[0] != dimension;
              if (are_parts)
                file.numbers(file.count("partitions", size), integer);
              file.numbers(dimension == 0 ? 3 : 6, real);
              for (const double group : file.numbers(file.count("groups", size), integer))
                if (!is_border)
                  own.push_back(std::abs(checked_id(group)));
              if (dimension > 0)
                file.numbers(file.count("entities", size), integer);
            }
      }

      /** Numbers them in the order of their tags. */
      void read_nodes(const bool are_parametric)
      {
        std::vector<std::pair<double, Place>> tagged;
        const auto                            read_place = [&](Place &place) {
          for (unsigned int axis = 0; axis < 3; ++axis)
            place[axis] = file.number(real);
        };
        const std::size_t n_blocks = version < 4 ? 0 : file.count("blocks", size);
        const std::size_t n = version < 4 ? listed_count("nodes") : file.count("nodes", size);
        while (version < 4 && tagged.size() < n)
          {
            read_place(tagged.emplace_back(checked_id(file.number(size)), Place()).second);
            if (are_parametric)
              file.numbers(checked_count(file.numbers(2, integer)[0], 3, "dimensions") % 3, real);
          }
        file.numbers(version < 4 ? 0 : 2, size);
        for (std::size_t block = 0; block < n_blocks; ++block)
          {
            const std::vector<double> head = file.numbers(3, integer);
            for (const double tag : file.numbers(file.count("nodes", size), size))
              {
                read_place(tagged.emplace_back(std::isnan(tag) ? 0.5 : tag, Place()).second);
                file.numbers(head[2] != 0 ? checked_count(head[0], 3, "dimensions") : 0, real);
              }
          }
        checked_count(double(n) - double(tagged.size()), 0, "more nodes");

        std::sort(tagged.begin(), tagged.end(), [](const auto &a, const auto &b) {
          return a.first < b.first;
        });
        for (const auto &[tag, place] : tagged)
          {
            nodes.add(tag, mesh.nodes.size());
            mesh.nodes.push_back(place);
          }
      }

      void read_element(const double               tag,
                        const CellType            &type,
                        const std::pair<int, int> &rank,
                        const std::vector<int>    &own_groups)
      {
        element_nodes.resize(type.n_nodes);
        for (unsigned int &node : element_nodes)
          node = nodes.at(file.number(size));
        for (std::size_t k = 0; k < std::max<std::size_t>(own_groups.size(), 1); ++k)
          mesh.add(type,
                   element_nodes.data(),
                   own_groups.empty() ? RawMesh::no_group : own_groups[k],
                   ranks.size());
        if (!options.array.empty())
          elements.add(tag, ranks.size());
        ranks.emplace_back(rank, version < 4 ? tag : 0);
      }

      void read_listed_elements()
      {
        const bool  is_binary = real.size > 0;
        int         type      = 0;
        std::size_t n_tags = 2, n_alike = 0;
        for (std::size_t n = listed_count("elements"); n > 0; --n, --n_alike)
          {
            if (is_binary && n_alike == 0)
              {
                type    = id();
                n_alike = checked_count(file.number(integer), n, "elements");
                n_tags  = file.count("tags", integer);
              }
            const double tag = file.number(integer);
            if (!is_binary)
              {
                type   = id();
                n_tags = version < 2 ? 3 : file.count("tags");
              }
            std::vector<double> tags = file.numbers(n_tags, integer);
            tags.resize(2);
            read_element(tag,
                         gmsh_type(type),
                         {type, checked_id(tags[1])},
                         tags[0] == 0 ? std::vector<int>() :
                                        std::vector{std::abs(checked_id(tags[0]))});
          }
      }

      void read_element_blocks()
      {
        const std::size_t      n_blocks = file.count("blocks", size);
        std::size_t            n_left   = file.count("elements", size);
        const std::vector<int> no_groups;
        file.numbers(2, size);
        for (std::size_t block = 0; block < n_blocks; ++block)
          {
            const int      dimension = id(), entity = id(), number = id();
            const CellType type     = gmsh_type(number);
            const auto     own      = groups.find({dimension, entity});
            const bool     is_ghost = own == groups.end() && ghost_entities.count(entity) > 0;
            for (std::size_t n = checked_count(file.number(size), n_left, "elements"); n > 0;
                 --n, --n_left)
              if (is_ghost)
                file.numbers(1 + type.n_nodes, size);
              else
                read_element(file.number(size),
                             type,
                             {number, entity},
                             own != groups.end() ? own->second : no_groups);
          }
        checked_count(double(n_left), 0, "more elements");
      }

      void read_periodic()
      {
        const Encoding count = version < 4 ? ByteCursor::text : size;
        for (std::size_t n = file.count("periodic sides", count); n > 0; --n)
          {
            const double dimension = file.numbers(3, version < 4 ? ByteCursor::text : integer)[0];
            if (version >= 4)
              file.numbers(file.count("values", size), real);
            else if (ByteCursor(file).word() == "Affine" && file.find("Affine"))
              file.numbers(16);
            auto &twins = mesh.periodic_nodes
                            .emplace(checked_count(dimension, 3, "dimensions"),
                                     std::map<unsigned int, unsigned int>())
                            ->second;
            const std::vector<double> pairs = file.numbers(2 * file.count("nodes", count), count);
            for (std::size_t k = 0; k < pairs.size(); k += 2)
              twins[nodes.at(pairs[k])] = nodes.at(pairs[k + 1]);
          }
      }

      void note_array(const bool on_cells)
      {
        if (options.array.empty())
          return;
        std::vector<std::string> names(file.count("names"));
        file.line();
        for (std::string &name : names)
          name = unquote(trim(file.line()));
        const std::vector<double> reals = file.numbers(file.count("tags"));
        if (mesh.offer(names.empty() ? "" : names[0], options))
          series.push_back({reals.empty() ? 0 : reals[0], on_cells, file});
      }

      void read_values()
      {
        std::vector<double> times;
        for (const Array &array : series)
          times.push_back(array.time);
        const double time = times[pick_time(times, options)];
        for (Array &array : series)
          if (ByteCursor &data = array.data; array.time == time)
            {
              std::vector<double> tags = data.numbers(data.count("tags"));
              tags.resize(3);
              data.line();
              const std::size_t width = checked_count(tags[1], 9, "components");
              for (std::size_t n = checked_count(tags[2], data.rest.size(), "values"); n > 0; --n)
                {
                  const unsigned int index =
                    (array.on_cells ? elements : nodes).at(data.number(integer));
                  mesh.set_values(array.on_cells, index, 1, data.numbers(width, real), options);
                }
            }
      }

      struct Array
      {
        double     time;
        bool       on_cells;
        ByteCursor data;
      };

      ByteCursor         file;
      const ReadOptions &options;
      double             version = 1;
      Encoding           real = ByteCursor::text, integer = real, size = real;

      Labels                    nodes{"node"}, elements{"element"};
      std::vector<unsigned int> element_nodes;

      /** The type and the entity of each element. */
      std::vector<std::pair<std::pair<int, int>, double>> ranks;

      /** Their elements are copies of cells in other partitions. */
      std::set<int> ghost_entities;

      /** Of each entity, by its dimension and its tag. */
      std::map<std::pair<int, int>, std::vector<int>> groups;

      /** The sections of the wanted array. */
      std::vector<Array> series;
    };
  } // namespace

  RawMesh read_gmsh(const std::string_view bytes, const ReadOptions &options)
  {
    return std::move(GmshReader(bytes, options).mesh);
  }
} // namespace tideline::files
