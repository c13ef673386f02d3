// Abaqus's input format. deal.II's reader knows no triangles or tetrahedra.
#include "base/text.h"
#include "meshes/files/abaqus_cards.h"
#include "meshes/files/formats.h"

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace tideline::files
{
  namespace
  {
    using Row = std::vector<std::string>;

    /** A name in an instance, or with no instance in the assembly. Both are in lower case. */
    using ScopedName = std::pair<std::string, std::string>;

    class AbaqusReader
    {
    public:
      explicit AbaqusReader(const std::vector<Card> &cards)
      {
        std::map<std::string, std::vector<const Card *>> parts;
        std::vector<const Card *>                       *part          = nullptr;
        const bool                                       has_instances = std::any_of(
          cards.begin(), cards.end(), [](const Card &card) { return card.keyword == "instance"; });
        const Card *instance = nullptr;
        for (const Card &card : cards)
          if (card.keyword == "part" && has_instances)
            part = &parts[lower_case(card.get("name"))];
          else if (card.keyword == "endpart")
            part = nullptr;
          else if (part != nullptr)
            part->push_back(&card);
          else if (card.keyword == "instance")
            {
              if (parts.count(lower_case(card.get("part"))) == 0)
                throw MeshFault("has an instance of the part " + quote(card.get("part")) +
                                ", which it does not hold; write the input file again");
              instance = &card;
              scope    = lower_case(card.get("name"));
              instances.emplace_back(card.get("name"), mesh.cells.size());
              first_node = mesh.nodes.size();
              for (const Card *own : parts[lower_case(card.get("part"))])
                read(*own);
            }
          else if (card.keyword == "endinstance" && instance != nullptr)
            {
              place(*std::exchange(instance, nullptr));
              scope.clear();
            }
          else
            read(card);
        if (instance != nullptr || part != nullptr)
          throw MeshFault("ends within a part or an instance; save it again");
        add_groups();
      }

      RawMesh mesh;

    private:
      struct Numbers
      {
        Labels nodes{"node"}, elements{"element"};
      };

      /** Members are indices into the mesh. */
      struct Group
      {
        int                    id;
        std::string            name;
        std::set<unsigned int> nodes = {}, elements = {};

        /** Elements, each with the name of one of its sides. */
        std::vector<std::pair<unsigned int, std::string>> sides = {};
      };

      static constexpr unsigned int no_cell = -2;

      void read(const Card &card)
      {
        static const std::set<std::string> generators = {"ngen",
                                                         "elgen",
                                                         "ncopy",
                                                         "nfill",
                                                         "elcopy",
                                                         "nmap",
                                                         "import",
                                                         "symmetricmodelgeneration"};
        const std::string                 &keyword    = card.keyword;
        if (generators.count(keyword) > 0 ||
            (keyword == "node" && card.has("system") && lower_case(card.get("system")) != "r") ||
            (keyword == "system" && !card.data.empty()))
          throw MeshFault("places nodes or elements through " + quote("*" + keyword) +
                          "; import it into Abaqus/CAE, and write the input file from there");
        if (keyword == "node")
          read_nodes(card);
        else if (keyword == "element")
          read_elements(card);
        // meshio saves Gmsh's own records as sets, whose numbers are not those of elements.
        else if (keyword == "nset" ||
                 (keyword == "elset" && !boost::starts_with(card.get(keyword), "gmsh:")))
          pending.emplace_back(&card, scope, &group(card.get(keyword)));
        else if (keyword == "surface")
          pending.emplace_back(&card, scope, nullptr);
      }

      /** Ids count the names as they come, in any letter case. */
      Group &group(const std::string &name)
      {
        const auto [entry, is_new] =
          groups.try_emplace({scope, lower_case(name)}, Group{n_names + 1, name});
        n_names += is_new ? 1 : 0;
        return entry->second;
      }

      void read_nodes(const Card &card)
      {
        Group *const set = card.has("nset") ? &group(card.get("nset")) : nullptr;
        card.for_each_row([&](const Row &row) {
          if (row.empty() || (row.size() > 4 && row.size() != 7))
            throw MeshFault(fmt::format("gives node {} too many values; use decimal points",
                                        excerpt(row.empty() ? "" : row[0])));
          if (set != nullptr)
            set->nodes.insert(mesh.nodes.size());
          numbers[scope].nodes.add(abaqus_number(row[0]), mesh.nodes.size());
          Place &place = mesh.nodes.emplace_back();
          for (std::size_t axis = 0; axis < 3 && axis + 1 < row.size(); ++axis)
            place[axis] = abaqus_number(row[axis + 1]);
        });
      }

      void read_elements(const Card &card)
      {
        const AbaqusElement element(card.get("type"));
        Group *const        set = card.get("elset").empty() ? nullptr : &group(card.get("elset"));
        Numbers            &own = numbers[scope];
        if (!element.type)
          return card.for_each_row([&](const Row &row) {
            own.elements.add(abaqus_number(row.empty() ? "" : row[0]), no_cell);
          });

        const CellType &type = *element.type;
        mesh.is_axisymmetric = mesh.is_axisymmetric || element.is_axisymmetric;
        std::vector<double> values;
        Corners             nodes(type.n_nodes);
        card.for_each_row([&](const Row &row) {
          // A beam may name one more node, which only orients it.
          std::transform(row.begin(), row.end(), std::back_inserter(values), abaqus_number);
          if (values.size() != type.n_nodes + 1 &&
              (type.shape != Shape::line || values.size() != type.n_nodes + 2))
            return;
          for (unsigned int k = 0; k < type.n_nodes; ++k)
            nodes[k] = own.nodes.at(values[k + 1]);

          // Abaqus has a line's middle second, and meshio last.
          if (type.shape == Shape::line && type.n_nodes == 3 &&
              (mesh.nodes[nodes[1]] - mesh.nodes[nodes[0]]).norm() <
                (mesh.nodes[nodes[2]] - mesh.nodes[nodes[0]]).norm())
            std::swap(nodes[1], nodes[2]);
          own.elements.add(values[0], mesh.cells.size());
          if (set != nullptr)
            set->elements.insert(mesh.cells.size());
          mesh.add(type, nodes.data());
          values.clear();
        });
        if (!values.empty())
          throw MeshFault(
            fmt::format("gives element {} the wrong number of nodes for its type {}; save it again",
                        values[0],
                        quote(card.get("type"))));
      }

      /** An instance is shifted, and then turned about an axis through two points. */
      void place(const Card &instance)
      {
        std::vector<std::vector<double>> rows;
        instance.for_each_row([&](const Row &row) {
          std::transform(
            row.begin(), row.end(), std::back_inserter(rows.emplace_back()), abaqus_number);
        });
        rows.resize(2);
        rows[0].resize(3);
        rows[1].resize(7);
        const Place  shift = to_place(rows[0]), centre({rows[1][0], rows[1][1], rows[1][2]});
        Place        axis  = Place({rows[1][3], rows[1][4], rows[1][5]}) - centre;
        const double angle = rows[1][6] * M_PI / 180;
        axis /= axis.norm();
        for (std::size_t node = first_node; node < mesh.nodes.size(); ++node)
          {
            const Place arm = (mesh.nodes[node] += shift) - centre;
            if (angle != 0)
              mesh.nodes[node] = centre + std::cos(angle) * arm +
                                 std::sin(angle) * cross_product_3d(axis, arm) +
                                 (1 - std::cos(angle)) * (axis * arm) * axis;
          }
      }

      /** Adds what a field stands for: a number or a set, perhaps after an instance and a point. */
      void add_members(const std::string      &field,
                       const std::string      &instance,
                       const bool              of_nodes,
                       std::set<unsigned int> &members)
      {
        ScopedName name{instance, lower_case(field)};
        name.second.erase(std::remove(name.second.begin(), name.second.end(), '"'),
                          name.second.end());
        if (const std::size_t point = name.second.rfind('.');
            point != std::string::npos && numbers.count(name.second.substr(0, point)) > 0 &&
            point > 0)
          name = {name.second.substr(0, point), name.second.substr(point + 1)};
        if (const auto set = groups.find(name); set != groups.end())
          members.merge(std::set(of_nodes ? set->second.nodes : set->second.elements));
        else if (name.second.find_first_not_of("0123456789. ") != std::string::npos)
          throw MeshFault("uses the set " + quote(field) +
                          " but does not define it; save the mesh again");
        else if (!name.second.empty())
          members.insert((of_nodes ? numbers[name.first].nodes : numbers[name.first].elements)
                           .at(abaqus_number(name.second)));
      }

      void read_set(const Card &card, Group &set)
      {
        const bool        of_nodes = card.keyword == "nset" && !card.has("elset");
        const std::string instance =
          card.has("instance") ? lower_case(card.get("instance")) : scope;
        std::set<unsigned int> members;
        if (card.keyword == "nset" && !of_nodes)
          add_members(card.get("elset"), instance, false, members);
        card.for_each_row([&](const Row &row) {
          if (!card.has("generate") || row.size() < 2)
            {
              for (const std::string &field : row)
                add_members(field, instance, of_nodes, members);
              return;
            }
          const Labels &labels = of_nodes ? numbers[instance].nodes : numbers[instance].elements;
          const double  first  = abaqus_number(row[0]),
                       step    = row.size() > 2 ? abaqus_number(row[2]) : 1;
          const std::size_t n =
            checked_count(std::floor((abaqus_number(row[1]) - first) / step) + 1,
                          labels.size(),
                          "members of a set");
          for (std::size_t i = 0; i < n; ++i)
            members.insert(labels.at(first + double(i) * step));
        });
        if (!of_nodes)
          members.erase(no_cell);
        if (card.keyword == "elset" || of_nodes)
          (of_nodes ? set.nodes : set.elements).merge(members);
        else
          for (const unsigned int cell : members)
            set.nodes.insert(mesh.nodes_of(mesh.cells[cell]),
                             mesh.nodes_of(mesh.cells[cell]) + mesh.cells[cell].n_corners);
      }

      void read_surface_card(const Card &card)
      {
        // The other types are analytical shapes for contact, which have no nodes.
        const std::string type = lower_case(card.get("type"));
        if (!type.empty() && type != "element" && type != "node")
          return;
        if (card.has("combine") || card.has("crop"))
          throw MeshFault("combines or crops the surface " + quote(card.get("name")) +
                          "; list its faces instead");
        Group &surface = group(card.get("name"));
        card.for_each_row([&](Row row) {
          row.resize(2);
          std::set<unsigned int> members;
          add_members(row[0], scope, type == "node", type == "node" ? surface.nodes : members);
          for (const unsigned int cell : members)
            if (cell != no_cell)
              surface.sides.emplace_back(cell, lower_case(row[1]));
        });
      }

      /** Without the name of a side, a surface has all sides of an element that are free. */
      void add_sides(const RawMesh::Cell     cell,
                     const std::string      &side,
                     const int               id,
                     std::set<unsigned int> &free_nodes)
      {
        const std::vector<std::string_view> &faces = topology(cell.shape).faces;
        const std::size_t                    k =
          side.empty() || std::isdigit(static_cast<unsigned char>(side.back())) == 0 ?
                               9 :
                               side.back() - '1';
        if (cell.dimension() == highest && side.empty())
          free_nodes.insert(mesh.nodes_of(cell), mesh.nodes_of(cell) + cell.n_corners);
        else if (k < faces.size())
          mesh.add_face(cell, faces[k], id);
        else if (k < cell.n_corners && faces.empty())
          mesh.add_side(cell, k, id);
        else if (side.empty() || side == "spos" || side == "sneg")
          mesh.cells.emplace_back(cell).group = id;
        else
          throw MeshFault(fmt::format(
            "names the side {} of a {}; save it again", quote(side), topology(cell.shape).name));
      }

      void add_groups()
      {
        // Sets may name what comes later, and surfaces get their ids last.
        for (const bool are_surfaces : {false, true})
          for (const auto &[card, own_scope, set] : pending)
            if (scope = own_scope; (set == nullptr) == are_surfaces)
              are_surfaces ? read_surface_card(*card) : read_set(*card, *set);

        highest = mesh.dimension();
        instances.emplace_back("", mesh.cells.size());
        std::map<std::string, unsigned int> n_uses;
        for (const auto &entry : groups)
          ++n_uses[entry.first.second];
        for (const auto &[key, own] : groups)
          {
            const std::size_t first = mesh.cells.size();
            for (const unsigned int cell : own.elements)
              mesh.cells.emplace_back(RawMesh::Cell(mesh.cells[cell])).group = own.id;
            for (const auto &[cell, side] : own.sides)
              add_sides(mesh.cells[cell], side, own.id, mesh.node_groups[own.id]);
            if (std::none_of(mesh.cells.begin() + std::ptrdiff_t(first),
                             mesh.cells.end(),
                             [&](const RawMesh::Cell &cell) { return cell.dimension() < highest; }))
              mesh.node_groups[own.id].insert(own.nodes.begin(), own.nodes.end());

            // A name that several scopes share is the assembly's, and the others follow their
            // instance.
            mesh.group_names[{std::nullopt, own.id}] =
              n_uses[key.second] > 1 && !key.first.empty() ? key.first + "." + own.name : own.name;
          }

        for (std::size_t k = 0; instances.size() > 2 && k + 1 < instances.size(); ++k)
          {
            mesh.group_names[{highest, ++n_names}] = instances[k].first;
            for (std::size_t cell = instances[k].second; cell < instances[k + 1].second; ++cell)
              mesh.cells[cell].group =
                mesh.cells[cell].dimension() == highest ? n_names : RawMesh::no_group;
          }
      }

      /** The instance that is being read, and its first node. */
      std::string scope;
      std::size_t first_node = 0;

      /** Each with its first cell. */
      std::vector<std::pair<std::string, std::size_t>> instances;

      std::map<std::string, Numbers> numbers;
      std::map<ScopedName, Group>    groups;
      int                            n_names = 0;
      unsigned int                   highest = 0;

      /** The cards of sets and of surfaces, each with its scope and its set. */
      std::vector<std::tuple<const Card *, std::string, Group *>> pending;
    };
  } // namespace

  RawMesh read_abaqus(const std::string_view text, const ReadOptions &options)
  {
    return std::move(AbaqusReader(read_cards(text, options)).mesh);
  }
} // namespace tideline::files
