#include "algebra/ordering.h"

#include "algebra/sparse_matrix.h"

#include <algorithm>

namespace tideline
{
  namespace
  {
    class FrontWalker
    {
    public:
      explicit FrontWalker(const Graph &graph)
        : ranks(graph.size())
        , graph(graph)
        , marks(graph.size(), unseen)
        , keys(graph.size())
      {}

      /** Appends the connected component of `start`, unless it is ordered already. */
      void add_part(const unsigned int start)
      {
        if (marks[start] != unseen)
          return;

        // Fronts are narrowest if they start at a peripheral vertex, which a first sweep finds.
        const std::size_t first = order.size();
        sweep(start);
        const unsigned int far_end = order.back();
        for (; order.size() > first; order.pop_back())
          marks[order.back()] = unseen;
        sweep(far_end);
      }

      /** The vertices in their order, and the place of each in it. */
      std::vector<unsigned int> order;
      std::vector<unsigned int> ranks;

    private:
      enum Mark : char
      {
        unseen,
        in_front,
        placed
      };

      void sweep(const unsigned int start)
      {
        marks[start] = in_front;
        for (std::vector<unsigned int> front = {start}; !front.empty(); front = next_front(front))
          for (const unsigned int vertex : front)
            walk_from(vertex);
      }

      /** The next front, sorted by the mean rank of each vertex's neighbours in `front`. */
      std::vector<unsigned int> next_front(const std::vector<unsigned int> &front)
      {
        std::vector<unsigned int> next;
        for (const unsigned int vertex : front)
          for (const unsigned int neighbour : graph[vertex])
            if (marks[neighbour] == unseen)
              {
                marks[neighbour] = in_front;
                next.push_back(neighbour);
              }

        for (const unsigned int vertex : next)
          {
            double sum = 0;
            double n   = 0;
            for (const unsigned int neighbour : graph[vertex])
              if (marks[neighbour] == placed)
                {
                  sum += ranks[neighbour];
                  ++n;
                }
            keys[vertex] = sum / n;
          }
        std::stable_sort(next.begin(), next.end(), [&](const unsigned int a, const unsigned int b) {
          return keys[a] < keys[b];
        });
        return next;
      }

      void walk_from(unsigned int vertex)
      {
        while (marks[vertex] == in_front)
          {
            marks[vertex] = placed;
            ranks[vertex] = order.size();
            order.push_back(vertex);
            for (const unsigned int neighbour : graph[order.back()])
              if (marks[neighbour] == in_front &&
                  (marks[vertex] == placed || keys[neighbour] < keys[vertex]))
                vertex = neighbour;
          }
      }

      const Graph        &graph;
      std::vector<Mark>   marks;
      std::vector<double> keys;
    };

    /** Whether most entries would have a neighbour on their diagonal, by a sample of the rows. */
    bool has_bands(const Graph                     &graph,
                   const std::vector<unsigned int> &order,
                   const std::vector<unsigned int> &ranks)
    {
      std::size_t n_entries = 0, n_in_bands = 0;
      for (std::size_t row = 0; row + 1 < order.size(); row += SlicedPattern::sampling_stride)
        for (const unsigned int vertex : graph[order[row]])
          if (vertex != order[row] && ranks[vertex] + 1 < order.size())
            {
              const std::vector<unsigned int> &next = graph[order[row + 1]];
              ++n_entries;
              n_in_bands += std::count(next.begin(), next.end(), order[ranks[vertex] + 1]);
            }
      return 2 * n_in_bands >= n_entries;
    }

    /** Brings rows of equal length together, but no further than keeps their columns in the cache.
     */
    void group_by_degree(const Graph &graph, std::vector<unsigned int> &order)
    {
      constexpr std::size_t window = 128;
      for (std::size_t first = 0; first < order.size(); first += window)
        std::stable_sort(order.data() + first,
                         order.data() + std::min(first + window, order.size()),
                         [&](const unsigned int a, const unsigned int b) {
                           return graph[a].size() < graph[b].size();
                         });
    }
  } // namespace

  std::vector<unsigned int> order_by_fronts(const Graph &graph)
  {
    FrontWalker walker(graph);
    for (unsigned int vertex = 0; vertex < graph.size(); ++vertex)
      walker.add_part(vertex);
    if (!has_bands(graph, walker.order, walker.ranks))
      group_by_degree(graph, walker.order);
    return walker.order;
  }
} // namespace tideline
