#include "checkpoint/fingerprint.h"

#include "base/collective.h"
#include "base/scramble.h"
#include "base/text.h"
#include "formula/syntax.h"

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tideline
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    const std::string remedy = "restore it to resume, or start again in another folder";

    bool is_among(const std::string &key, const std::vector<std::string> &keys_and_sections)
    {
      return std::any_of(
        keys_and_sections.begin(), keys_and_sections.end(), [&](const std::string &name) {
          return name.back() == '/' ? boost::starts_with(key, name) : key == name;
        });
    }

    /** These give the stored values, and the columns of the statistics, their meaning. */
    bool must_stay(const std::string &key)
    {
      return is_among(key,
                      {"Dimension",
                       "Species",
                       "Variables",
                       "Mesh/",
                       "Motion/",
                       "Discretization/",
                       "Equation/Symmetry",
                       "Time/Start",
                       "Output/Probes",
                       "Output/Quantities",
                       "Output/Fixed probes"});
    }

    bool is_free_to_change(const std::string &key)
    {
      return is_among(key, {"Time/End", "Output/", "Checkpoint/"});
    }

    /** The value without spaces, and with its constants worked out. */
    std::string meaning_of(const std::string &value, Scope &scope)
    {
      const auto of_item = [&](const std::string &item) {
        try
          {
            if (const std::optional<double> constant = scope.parse(item).constant())
              return fmt::format("{:.15g}", *constant);
          }
        catch (const FormulaError &)
          {} // Not every value is a formula.
        return boost::erase_all_copy(boost::erase_all_copy(item, " "), "\t");
      };
      std::vector<std::string> lists;
      for (const std::string &list : split(value, ';'))
        {
          std::vector<std::string> items = split(list, ',');
          std::transform(items.begin(), items.end(), items.begin(), of_item);
          // One value stands for all axes.
          if (!items.empty() && std::equal(items.begin() + 1, items.end(), items.begin()))
            items.resize(1);
          lists.push_back(fmt::format("{}", fmt::join(items, ", ")));
        }
      return fmt::format("{}", fmt::join(lists, "; "));
    }

    std::string nodes_name(const unsigned int axis)
    {
      return fmt::format("mesh/nodes/{}", axis);
    }

    /** For each axis: a sum of the positions with random weights, and their size. */
    std::vector<double> sample_motion(const Fingerprint &problem, const double time)
    {
      const Grid &grid      = problem.discretization.given_grid();
      Points      positions = grid.reference;
      collectively(problem.communicator,
                   [&] { problem.motion.move(time, grid.reference, positions); });

      std::vector<double> sums(2 * positions.dimension(), 0);
      for (unsigned int axis = 0; axis < positions.dimension(); ++axis)
        for (std::size_t node = 0; node < positions.size(); ++node)
          if (const double x = positions[axis][node]; grid.numbers[node] && std::isfinite(x))
            {
              sums[2 * axis] += (2 * uniform_random(*grid.numbers[node]) - 1) * x;
              sums[2 * axis + 1] += x * x;
            }
      MPI::sum(sums, problem.communicator, sums);
      return sums;
    }
  } // namespace

  void Fingerprint::save(Record &record, const double time) const
  {
    for (const auto &[key, value] : parameters.values_in_effect())
      record.texts["parameters/" + key] = meaning_of(value, parameters.scope);
    for (const auto &[name, function] : parameters.scope.functions())
      record.texts["data/" + name] = std::to_string(function->data->digest);

    const Grid               &grid = discretization.given_grid();
    std::vector<unsigned int> owned;
    std::vector<std::size_t>  places;
    for (unsigned int node = 0; node < grid.numbers.size(); ++node)
      if (grid.numbers[node])
        {
          owned.push_back(node);
          places.push_back(*grid.numbers[node]);
        }
    const Points nodes = grid.reference.select(owned);
    for (unsigned int axis = 0; axis < nodes.dimension(); ++axis)
      record.numbers[nodes_name(axis)] = collect(places, nodes[axis], grid.n_nodes, communicator);
    record.texts["mesh/connectivity"] = std::to_string(discretization.connectivity_digest());

    // The times are uneven, so that they cannot fall in with a period.
    std::vector<double> &times = record.numbers["path/times"];
    for (const double share : {1., 0.7391, 0.2718, 0.})
      {
        times.push_back(std::min(start + share * (time - start), time));
        record.numbers[fmt::format("path/{}", times.size() - 1)] =
          sample_motion(*this, times.back());
      }
  }

  std::vector<std::string> Fingerprint::check_keys(const Record &record) const
  {
    std::vector<std::string> warnings;
    for (const auto &[key, value] : parameters.values_in_effect())
      {
        const auto        old = record.texts.find("parameters/" + key);
        const std::string now = meaning_of(value, parameters.scope);
        if (old == record.texts.end() || old->second == now)
          continue;
        // These were the defaults when format 1 began.
        if (key == "Time/Absolute tolerance" && now == "auto" &&
            old->second == meaning_of("1e-12", parameters.scope))
          continue;
        if (key == "Equation/Material velocity" && now == "auto" && old->second == "mesh")
          continue;

        const KeyPath     path = split(key, '/');
        const std::string change =
          fmt::format("is {}, but the checkpoint has {}; ", quote(now), quote(old->second));
        if (must_stay(key))
          parameters.reject(path, change + remedy);
        else if (!is_free_to_change(key))
          warnings.push_back(
            parameters.origin(path).annotate(change + "what has been computed stays as it is"));
        else if (key == "Time/End" && std::stod(now) < std::stod(old->second))
          warnings.push_back(parameters.origin(path).annotate(change + "the run ends earlier"));
      }
    for (const auto &[name, function] : parameters.scope.functions())
      if (const auto old = record.texts.find("data/" + name);
          old != record.texts.end() && old->second != std::to_string(function->data->digest))
        warnings.push_back(
          parameters.origin({function->data->can_switch() ? "Tables" : "Fields"})
            .annotate("the data of " + quote(name) +
                      " have changed since the checkpoint; what has been computed stays as it is"));
    parameters.throw_mistakes();
    return warnings;
  }

  void Fingerprint::check_mesh(const Record &record) const
  {
    const Grid &grid   = discretization.given_grid();
    const auto  refuse = [&](const std::string &difference) {
      throw InputError(
        {parameters.origin({"Mesh"}).file, 0, "Mesh"},
        fmt::format("the mesh has changed since the checkpoint: {}; {}", difference, remedy));
    };
    const unsigned int n_axes = grid.reference.dimension();
    if (record.numbers.count(nodes_name(n_axes - 1)) == 0 ||
        record.numbers.count(nodes_name(n_axes)) > 0)
      refuse("it lies in a space of another dimension");
    if (const std::size_t n_nodes = record.numbers.at(nodes_name(0)).size();
        n_nodes != grid.n_nodes)
      refuse(fmt::format("it has {} nodes instead of {}", grid.n_nodes, n_nodes));

    double size = 0;
    for (unsigned int axis = 0; axis < n_axes; ++axis)
      for (const double x : record.numbers.at(nodes_name(axis)))
        size = std::max(size, std::abs(x));
    collectively(communicator, [&] {
      for (unsigned int axis = 0; axis < n_axes; ++axis)
        {
          const std::vector<double> &old = record.numbers.at(nodes_name(axis));
          for (std::size_t node = 0; node < grid.numbers.size(); ++node)
            if (grid.numbers[node] &&
                std::abs(grid.reference[axis][node] - old[*grid.numbers[node]]) > 1e-12 * size)
              refuse("the node at " + grid.reference.describe(node) + " was elsewhere");
        }
    });
    if (record.texts.at("mesh/connectivity") !=
        std::to_string(discretization.connectivity_digest()))
      refuse("its cells or boundaries differ, or its symmetry or a partition");
  }

  void Fingerprint::check_motion(const Record &record) const
  {
    const std::vector<double> &times = record.numbers.at("path/times");
    for (std::size_t i = 0; i < times.size(); ++i)
      {
        const std::vector<double>  now   = sample_motion(*this, times[i]);
        const std::vector<double> &old   = record.numbers.at(fmt::format("path/{}", i));
        double                     size  = 0;
        double                     shift = 0;
        for (std::size_t k = 0; k < now.size(); k += 2)
          {
            size  = std::max(size, std::sqrt(old.at(k + 1)));
            shift = std::max({shift,
                              std::abs(now[k] - old[k]),
                              std::abs(std::sqrt(now[k + 1]) - std::sqrt(old[k + 1]))});
          }
        if (shift > 1e-9 * size)
          throw InputError(
            {parameters.origin({"Motion"}).file, 0, "Motion"},
            fmt::format(
              "the motion has changed since the checkpoint, through a definition, a file, "
              "a plugin or the end time: the nodes lie elsewhere at t = {:.6g}; {}",
              times[i],
              remedy));
      }
  }
} // namespace tideline
