#include "assembly/local_mesh.h"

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

    /** The unknowns of the whole mesh, each process's in one range. */
    struct Numbering
    {
      std::vector<unsigned int> unknown_of_node;
      std::vector<unsigned int> master_of_unknown;
      std::vector<unsigned int> range_starts;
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

    Numbering number_unknowns(const NodalMesh &mesh, const unsigned int n_processes)
    {
      std::vector<unsigned int> masters;
      std::vector<unsigned int> vertex_of_master(mesh.nodes.size());
      for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
        if (mesh.masters[node] == node)
          {
            vertex_of_master[node] = masters.size();
            masters.push_back(node);
          }

      Graph graph(masters.size());
      for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        for (unsigned int i = 0; i < mesh.cells.nodes_each; ++i)
          for (unsigned int j = 0; j < mesh.cells.nodes_each; ++j)
            graph[vertex_of_master[mesh.masters[mesh.cells[cell][i]]]].push_back(
              vertex_of_master[mesh.masters[mesh.cells[cell][j]]]);
      for (std::vector<unsigned int> &neighbours : graph)
        {
          std::sort(neighbours.begin(), neighbours.end());
          neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
        }

      std::vector<unsigned int>       order  = order_by_fronts(graph);
      const std::vector<unsigned int> owners = partition(graph, order, n_processes);
      std::stable_sort(order.begin(), order.end(), [&](const unsigned int a, const unsigned int b) {
        return owners[a] < owners[b];
      });

      Numbering numbering{std::vector<unsigned int>(mesh.nodes.size()),
                          {},
                          std::vector<unsigned int>(n_processes + 1, 0)};
      for (const unsigned int vertex : order)
        {
          numbering.unknown_of_node[masters[vertex]] = numbering.master_of_unknown.size();
          numbering.master_of_unknown.push_back(masters[vertex]);
          ++numbering.range_starts[owners[vertex] + 1];
        }
      for (unsigned int node = 0; node < mesh.nodes.size(); ++node)
        numbering.unknown_of_node[node] = numbering.unknown_of_node[mesh.masters[node]];
      std::partial_sum(numbering.range_starts.begin(),
                       numbering.range_starts.end(),
                       numbering.range_starts.begin());
      return numbering;
    }

    /** The elements with an unknown in the range, in the order of the unknowns. */
    Connectivity touching(const Connectivity &all,
                          const Numbering    &numbering,
                          const unsigned int  first,
                          const unsigned int  last)
    {
      std::vector<std::pair<unsigned int, std::size_t>> keyed;
      for (std::size_t element = 0; element < all.size(); ++element)
        {
          unsigned int lowest = absent;
          for (unsigned int i = 0; i < all.nodes_each; ++i)
            if (const unsigned int unknown = numbering.unknown_of_node[all[element][i]];
                unknown >= first && unknown < last)
              lowest = std::min(lowest, unknown);
          if (lowest != absent)
            keyed.emplace_back(lowest, element);
        }
      std::sort(keyed.begin(), keyed.end());

      Connectivity some{all.nodes_each, {}};
      for (const auto &entry : keyed)
        some.append(all[entry.second]);
      return some;
    }
  } // namespace

  LocalMesh::LocalMesh(const NodalMesh &whole, MPI_Comm communicator)
    : element(whole.element)
    , boundaries(whole.boundaries)
  {
    namespace MPI = dealii::Utilities::MPI;

    const Numbering    numbering = number_unknowns(whole, MPI::n_mpi_processes(communicator));
    const unsigned int first     = numbering.range_starts[MPI::this_mpi_process(communicator)];
    const unsigned int last      = numbering.range_starts[MPI::this_mpi_process(communicator) + 1];
    cells                        = touching(whole.cells, numbering, first, last);
    for (const Connectivity &patch : whole.patches)
      patches.push_back(touching(patch, numbering, first, last));

    dealii::IndexSet owned(numbering.master_of_unknown.size());
    dealii::IndexSet ghosts(owned.size());
    owned.add_range(first, last);
    std::set<global_dof_index> foreign;
    for (const unsigned int node : cells.nodes)
      if (const unsigned int unknown = numbering.unknown_of_node[node];
          unknown < first || unknown >= last)
        foreign.insert(unknown);
    ghosts.add_indices(foreign.begin(), foreign.end());
    partitioner = std::make_shared<SlicedPattern::Partitioner>(owned, ghosts, communicator);

    std::vector<unsigned int> local_numbers(whole.nodes.size(), absent);
    const auto                localize = [&](const unsigned int node) {
      if (local_numbers[node] == absent)
        {
          local_numbers[node] = whole_numbers.size();
          whole_numbers.push_back(node);
          unknowns.push_back(local_numbers[whole.masters[node]]);
        }
      return local_numbers[node];
    };
    for (const dealii::IndexSet *set : {&owned, &ghosts})
      for (const global_dof_index unknown : *set)
        localize(numbering.master_of_unknown[unknown]);
    std::transform(cells.nodes.begin(), cells.nodes.end(), cells.nodes.begin(), localize);
    for (Connectivity &patch : patches)
      std::transform(patch.nodes.begin(), patch.nodes.end(), patch.nodes.begin(), localize);
    nodes = whole.nodes.select(whole_numbers);
  }

  SlicedPattern LocalMesh::make_pattern() const
  {
    std::vector<std::vector<unsigned int>> rows(n_owned());
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      for (unsigned int i = 0; i < cells.nodes_each; ++i)
        if (owns_node(cells[cell][i]))
          for (unsigned int j = 0; j < cells.nodes_each; ++j)
            rows[unknowns[cells[cell][i]]].push_back(unknowns[cells[cell][j]]);
    return {std::move(rows), partitioner};
  }

  Connectivity LocalMesh::faces(const std::vector<unsigned int> &patch_numbers) const
  {
    Connectivity result{element.face().n_nodes(), {}};
    for (const unsigned int patch : patch_numbers)
      result.nodes.insert(
        result.nodes.end(), patches[patch].nodes.begin(), patches[patch].nodes.end());
    return result;
  }

  std::vector<unsigned int> LocalMesh::unknowns_on(const Connectivity &faces) const
  {
    std::set<unsigned int> result;
    for (const unsigned int node : faces.nodes)
      result.insert(unknowns[node]);
    return {result.begin(), result.end()};
  }
} // namespace tideline
