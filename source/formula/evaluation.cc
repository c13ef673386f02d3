#include <tideline/base/errors.h>

#include "base/parallel.h"
#include "formula/tape.h"

#include <deal.II/base/aligned_vector.h>

#include <algorithm>

namespace tideline
{
  namespace
  {
    /** So many points at a time keep a formula's registers in the first cache. */
    constexpr std::size_t block_size = 192;

    /** Where the values of one node are. */
    struct Location
    {
      /** Its own array, if it is a variable that has one. */
      const double *array  = nullptr;
      bool          varies = false;

      /** The last node that reads it at each point; zero if none does. */
      std::size_t last_reader = 0;

      /** Its value, unless it varies. Once that is needed for a block, its register. */
      double      uniform = 0;
      std::size_t number  = 0;
    };

    /** Gives a register to each node that needs one, and returns how many there are. */
    std::size_t allot_registers(const std::vector<Tape::Node> &nodes,
                                std::vector<Location>         &locations)
    {
      // A register is free again after its last reader, unless it serves all blocks.
      std::size_t                           n_registers = 0;
      thread_local std::vector<std::size_t> unused;
      unused.clear();
      for (std::size_t i = 0; i < nodes.size(); ++i)
        if (Location &own = locations[i]; !own.varies)
          own.number = own.last_reader > 0 ? n_registers++ : 0;
        else if (own.array == nullptr)
          {
            own.number = unused.empty() ? n_registers++ : unused.back();
            if (!unused.empty())
              unused.pop_back();
            for (unsigned int k = 0; k < nodes[i].n_operands(); ++k)
              if (Location &operand = locations[nodes[i].operands[k]];
                  operand.varies && operand.array == nullptr && operand.last_reader == i)
                {
                  unused.push_back(operand.number);
                  operand.last_reader = 0;
                }
          }
      return n_registers;
    }
  } // namespace

  void Tape::evaluate(const Arguments           &arguments,
                      const std::size_t          n,
                      const std::vector<Output> &outputs) const
  {
    if (n > 0)
      in_ranges(n, [&](const std::size_t first, const std::size_t end) {
        evaluate_range(arguments, first, end, outputs);
      });
  }

  void Tape::evaluate_range(const Arguments           &arguments,
                            const std::size_t          begin,
                            const std::size_t          end,
                            const std::vector<Output> &outputs) const
  {
    thread_local std::vector<Location> storage;
    std::vector<Location>             &locations = storage;
    locations.assign(nodes.size(), {});
    for (std::size_t i = 0; i < nodes.size(); ++i)
      {
        const Node &node = nodes[i];
        Location   &own  = locations[i];
        own.uniform      = node.number;
        if (!node.variable.empty())
          {
            const auto argument = arguments.values.find(node.variable);
            if (argument == arguments.values.end())
              throw RunError("a formula was evaluated without a value for its variable " +
                             node.variable);
            own.uniform = argument->second.uniform;
            own.array   = argument->second.array;
            own.varies  = own.array != nullptr;
          }
        for (unsigned int k = 0; k < node.n_operands(); ++k)
          own.varies = own.varies || locations[node.operands[k]].varies;
        for (unsigned int k = 0; own.varies && k < node.n_operands(); ++k)
          locations[node.operands[k]].last_reader = i;
        if (const auto &[a, b, c] = node.operands; node.operation != nullptr && !own.varies)
          node.operation->apply(
            {&locations[a].uniform, &locations[b].uniform, &locations[c].uniform}, 1, &own.uniform);
      }
    for (const Output &output : outputs)
      locations[output.node].last_reader = nodes.size();

    const std::size_t                          block = std::min(end - begin, block_size);
    thread_local dealii::AlignedVector<double> buffer;
    if (const std::size_t size = allot_registers(nodes, locations) * block; size > buffer.size())
      buffer.resize(size);
    double *const registers = buffer.data();
    for (const Location &own : locations)
      if (!own.varies && own.last_reader > 0)
        std::fill_n(registers + own.number * block, block, own.uniform);

    for (std::size_t first = begin; first < end; first += block)
      {
        const std::size_t size      = std::min(block, end - first);
        const auto        values_of = [&](const Index i) {
          return locations[i].array != nullptr ? locations[i].array + first :
                                                        registers + locations[i].number * block;
        };
        for (std::size_t i = 0; i < nodes.size(); ++i)
          if (const auto &[a, b, c] = nodes[i].operands;
              locations[i].varies && nodes[i].operation != nullptr)
            nodes[i].operation->apply({values_of(a), values_of(b), values_of(c)},
                                      size,
                                      registers + locations[i].number * block);
        for (const Output &output : outputs)
          std::copy_n(values_of(output.node), size, output.values + first);
      }
  }
} // namespace tideline
