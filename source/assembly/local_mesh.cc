#include "assembly/local_mesh.h"

#include <tideline/algebra/system.h>

#include "algebra/ordering.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <algorithm>
#include <numeric>

namespace tideline
{
  namespace
  {
    using dealii::types::global_dof_index;

    constexpr unsigned int absent = -1;

    /** The unknowns of all processes, of which this one owns a range. */
    struct Numbering
    {
      std::vector<unsigned int> unknown_of_node;
      unsigned int              first;
      unsigned int              last;

      bool owns(const unsigned int node) const
      {
        return unknown_of_node[node] >= first && unknown_of_node[node] < last;
      }
    };

    /** Each vertex's process: from METIS, or else by cutting `order` into equal parts. */
    std::vector<unsigned int> partition(const Graph                     &graph,
                                        const std::vector<unsigned int> &order,
                                        const unsigned int               n_processes)
    {
      std::vector<unsigned int> owners(graph.size());
#ifdef DEAL_II_WITH_METIS
      if (n_processes > 1 && owners.size() > std::size_t(16) * n_processes)
        {
          dealii::DynamicSparsityPattern couplings(graph.size());
          for (unsigned int vertex = 0; vertex < graph.size(); ++vertex)
            couplings.add_entries(vertex, graph[vertex].begin(), graph[vertex].end(), true);
          dealii::SparsityPattern compressed;
          compressed.copy_from(couplings);
          dealii::SparsityTools::partition(compressed, n_processes, owners);
          return owners;
        }
#endif
      for (std::size_t i = 0; i < owners.size(); ++i)
        owners[order[i]] = i * n_processes / owners.size();
      return owners;
    }

    /**
     * For each of the first `n_rows` vertices, all with which it shares an element, in their order.
     * Each node stands for a vertex, or is `absent`.
     */
    Graph neighbours_in(const Connectivity              &elements,
                        const std::vector<unsigned int> &vertices,
                        const std::size_t                n_rows)
    {
      std::vector<std::size_t> ends(n_rows + 1, 0);
      for (const unsigned int node : elements.nodes)
        if (vertices[node] < n_rows)
          ++ends[vertices[node] + 1];
      std::partial_sum(ends.begin(), ends.end(), ends.begin());
      std::vector<unsigned int> around(ends.back());
      for (std::size_t element = 0, n = elements.size(); element < n; ++element)
        for (unsigned int i = 0; i < elements.nodes_each; ++i)
          if (const unsigned int row = vertices[elements[element][i]]; row < n_rows)
            around[ends[row]++] = element;

      Graph                     graph(n_rows);
      std::vector<unsigned int> last_row(vertices.size(), absent), found;
      for (std::size_t row = 0, k = 0; row < n_rows; ++row)
        {
          for (found.clear(); k < ends[row]; ++k)
            for (unsigned int i = 0; i < elements.nodes_each; ++i)
              if (const unsigned int other = vertices[elements[around[k]][i]];
                  other != absent && std::exchange(last_row[other], row) != row)
                found.push_back(other);
          std::sort(found.begin(), found.end());
          graph[row] = found;
        }
      return graph;
    }

    /** Which of these nodes share a cell, themselves or through their periodic copies. */
    Graph couplings_of(const std::vector<unsigned int> &masters, const NodalMesh &mesh)
    {
      std::vector<unsigned int> vertices(mesh.nodes.size(), absent);
      for (unsigned int vertex = 0; vertex < masters.size(); ++vertex)
        vertices[masters[vertex]] = vertex;
      for (std::size_t node = 0; node < vertices.size(); ++node)
        vertices[node] = vertices[mesh.masters[node]];
      return neighbours_in(mesh.cells, vertices, masters.size());
    }

    Numbering number_unknowns(const NodalMesh &mesh, MPI_Comm communicator)
    {
      namespace MPI = dealii::Utilities::MPI;

      std::vector<unsigned int> masters;
      for (unsigned int node = 0; mesh.owns(node); ++node)
        if (mesh.masters[node] == node)
          masters.push_back(node);
      const Graph               graph = couplings_of(masters, mesh);
      std::vector<unsigned int> order = order_by_fronts(graph);

      unsigned int n_owned = order.size();
      if (!mesh.is_divided())
        {
          const auto owners = partition(graph, order, MPI::n_mpi_processes(communicator));
          std::stable_sort(
            order.begin(), order.end(), [&](const unsigned int a, const unsigned int b) {
              return owners[a] < owners[b];
            });
          n_owned = std::count(owners.begin(), owners.end(), MPI::this_mpi_process(communicator));
        }
      const std::vector<unsigned int> counts = MPI::all_gather(communicator, n_owned);
      const unsigned int              first =
        std::accumulate(counts.begin(), counts.begin() + MPI::this_mpi_process(communicator), 0U);

      Vector unknowns(mesh.partitioner);
      for (unsigned int i = 0; i < order.size(); ++i)
        unknowns.local_element(masters[order[i]]) = i + (mesh.is_divided() ? first : 0);
      unknowns.update_ghost_values();
      Numbering numbering{{}, first, first + n_owned};
      for (const unsigned int master : mesh.masters)
        numbering.unknown_of_node.push_back(
          static_cast<unsigned int>(unknowns.local_element(master)));
      return numbering;
    }

    /** The elements with an owned unknown, in the order of the unknowns, and their numbers. */
    std::pair<Connectivity, std::vector<unsigned int>> touching(const Connectivity &all,
                                                                const Numbering    &numbering)
    {
      std::vector<std::pair<unsigned int, std::size_t>> keyed;
      for (std::size_t element = 0; element < all.size(); ++element)
        {
          unsigned int lowest = absent;
          for (unsigned int i = 0; i < all.nodes_each; ++i)
            if (numbering.owns(all[element][i]))
              lowest = std::min(lowest, numbering.unknown_of_node[all[element][i]]);
          if (lowest != absent)
            keyed.emplace_back(lowest, element);
        }
      std::sort(keyed.begin(), keyed.end());

      Connectivity              some{all.nodes_each, {}};
      std::vector<unsigned int> numbers;
      for (const auto &entry : keyed)
        some.append(all[numbers.emplace_back(entry.second)]);
      return {std::move(some), std::move(numbers)};
    }
  } // namespace

  LocalMesh::LocalMesh(const NodalMesh &given, MPI_Comm communicator)
    : element(given.element)
    , labels(given.labels)
  {
    const Numbering numbering = number_unknowns(given, communicator);
    std::tie(cells, zones)    = touching(given.cells, numbering);
    for (unsigned int &entry : zones)
      {
        if (!given.orientations.empty())
          orientations.push_back(given.orientations[entry]);
        entry = given.zones[entry];
      }
    for (const Connectivity &patch : given.patches)
      patches.push_back(touching(patch, numbering).first);

    std::vector<unsigned int>                owned_masters(numbering.last - numbering.first);
    std::map<global_dof_index, unsigned int> ghost_masters;
    for (const unsigned int node : cells.nodes)
      (numbering.owns(node) ? owned_masters[numbering.unknown_of_node[node] - numbering.first] :
                              ghost_masters[numbering.unknown_of_node[node]]) = given.masters[node];

    dealii::IndexSet owned(dealii::Utilities::MPI::max(numbering.last, communicator));
    dealii::IndexSet ghosts(owned.size());
    owned.add_range(numbering.first, numbering.last);
    for (const auto &ghost : ghost_masters)
      ghosts.add_index(ghost.first);
    partitioner = std::make_shared<SlicedPattern::Partitioner>(owned, ghosts, communicator);

    std::vector<unsigned int> local_numbers(given.nodes.size(), absent);
    const auto                localize = [&](const unsigned int node) {
      if (local_numbers[node] == absent)
        {
          local_numbers[node] = given_nodes.size();
          given_nodes.push_back(node);
          whole_numbers.push_back(given.numbers[node]);
          unknowns.push_back(local_numbers[given.masters[node]]);
        }
      return local_numbers[node];
    };
    std::for_each(owned_masters.begin(), owned_masters.end(), localize);
    for (const auto &ghost : ghost_masters)
      localize(ghost.second);
    std::transform(cells.nodes.begin(), cells.nodes.end(), cells.nodes.begin(), localize);
    for (Connectivity &patch : patches)
      std::transform(patch.nodes.begin(), patch.nodes.end(), patch.nodes.begin(), localize);
    shape = given.nodes.select(given_nodes);
    nodes = given.reference.size() > 0 ? given.reference.select(given_nodes) : shape;
  }

  SlicedPattern make_pattern(const Connectivity                                      &elements,
                             const std::vector<unsigned int>                         &unknowns,
                             const std::shared_ptr<const SlicedPattern::Partitioner> &partitioner)
  {
    return {neighbours_in(elements, unknowns, partitioner->locally_owned_size()), partitioner};
  }

  void LocalMesh::add_copies(double *values) const
  {
    for (std::size_t copy = n_unknowns(); copy < unknowns.size(); ++copy)
      values[unknowns[copy]] += values[copy];
  }

  void LocalMesh::distribute(double *values) const
  {
    update_ghosts(*partitioner, values);
    for (std::size_t copy = n_unknowns(); copy < unknowns.size(); ++copy)
      values[copy] = values[unknowns[copy]];
  }

  Connectivity LocalMesh::faces(const std::vector<unsigned int> &patch_numbers) const
  {
    Connectivity result{element.face().n_nodes(), {}};
    for (const unsigned int patch : patch_numbers)
      result.nodes.insert(
        result.nodes.end(), patches[patch].nodes.begin(), patches[patch].nodes.end());
    return result;
  }

  Connectivity LocalMesh::elements_at(const Location &location) const
  {
    if (location.is_on_faces)
      return faces({location.labels.begin(), location.labels.end()});
    Connectivity result{cells.nodes_each, {}};
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      if (location.labels.count(zones[cell]) > 0)
        result.append(cells[cell]);
    return result;
  }

  std::vector<unsigned int> LocalMesh::unknowns_on(const Connectivity &faces) const
  {
    std::vector<bool> is_used(n_unknowns(), false);
    for (const unsigned int node : faces.nodes)
      is_used[unknowns[node]] = true;
    std::vector<unsigned int> result;
    for (unsigned int unknown = 0; unknown < is_used.size(); ++unknown)
      if (is_used[unknown])
        result.push_back(unknown);
    return result;
  }
} // namespace tideline
