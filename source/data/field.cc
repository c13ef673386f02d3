#include "data/field.h"

#include "base/text.h"
#include "data/sources.h"
#include "meshes/files/mesh_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>

namespace tideline::data
{
  namespace
  {
    /** A sampler for several threads, with what holds outside its data. */
    class SharedSampler
    {
    public:
      /** `outside` is empty for the nearest value. With an `origin`, places far outside get a
       * complaint. */
      SharedSampler(std::unique_ptr<Sampler>    given,
                    const std::optional<double> outside,
                    std::optional<Origin>       origin)
        : sampler(std::move(given))
        , outside(outside)
        , origin(std::move(origin))
      {}

      void evaluate(const Operation::Operands &x, const std::size_t n, double *results)
      {
        // A run asks for the same blocks of points at every step, and finding them is slow.
        std::uint64_t key = n;
        for (unsigned int axis = 0; axis < sampler->dimension; ++axis)
          key = digest_of(x[axis], n, key);
        const std::lock_guard lock(mutex);
        if (const auto found = known.find(key); found != known.end() && found->second.size() == n)
          {
            std::copy_n(found->second.data(), n, results);
            return;
          }
        for (std::size_t i = 0; i < n; ++i)
          {
            Place place;
            for (unsigned int axis = 0; axis < sampler->dimension; ++axis)
              place[axis] = x[axis][i];
            results[i] = std::isfinite(place.norm_square()) ? value_at(place) : NAN;
          }
        if ((n_known += n) > max_known)
          {
            known.clear();
            n_known = 0;
          }
        if (n > 1)
          known[key].assign(results, results + n);
      }

      Interval range(const IntervalRule::Operands &x)
      {
        Place low, high;
        for (unsigned int axis = 0; axis < sampler->dimension; ++axis)
          std::tie(low[axis], high[axis]) =
            std::pair(std::max(-1e100, x[axis].low), std::min(1e100, x[axis].high));
        const std::lock_guard lock(mutex);
        Interval              result = {0, 0};
        if (low == high)
          result.low = result.high = sampler->at(low).value;
        else
          result = sampler->range(low, high);
        if (outside && (sampler->at(low).distance > 0 || sampler->at(high).distance > 0))
          result = {std::min(result.low, *outside), std::max(result.high, *outside)};
        return result;
      }

      std::optional<std::string> complaint()
      {
        const std::lock_guard lock(mutex);
        if (!stray || !origin)
          return std::nullopt;
        return origin->annotate(fmt::format(
          "the field is used at ({:.4g}), far outside its data, and takes the nearest value there; "
          "check the units, or set this key",
          fmt::join(&(*stray)[0], &(*stray)[0] + sampler->dimension, ", ")));
      }

      const std::unique_ptr<const Sampler> sampler;

    private:
      static constexpr std::size_t max_known = 1U << 23U;

      double value_at(const Place &place)
      {
        const auto [value, distance] = sampler->at(place);
        if (distance > 2 && !stray)
          stray = place;
        return outside && distance > 0.1 ? *outside : value;
      }

      const std::optional<double> outside;
      const std::optional<Origin> origin;

      std::mutex                                             mutex;
      std::unordered_map<std::uint64_t, std::vector<double>> known;
      std::size_t                                            n_known = 0;
      std::optional<Place>                                   stray;
    };

    /** A field, or its slope along an axis. */
    class FieldFunction : public DataFunction
    {
    public:
      FieldFunction(std::shared_ptr<SharedSampler> given, const std::optional<unsigned int> axis)
        : shared(std::move(given))
        , axis(axis)
      {
        digest = shared->sampler->digest;
      }

      unsigned int n_operands() const override { return shared->sampler->dimension; }

      void evaluate(const Operation::Operands &x,
                    const std::size_t          n,
                    double                    *results) const override
      {
        if (!axis)
          return shared->evaluate(x, n, results);
        const double        step = 1e-4 * shared->sampler->spacing;
        std::vector<double> shifted(n), values(n);
        Operation::Operands beside = x;
        beside[*axis]              = shifted.data();
        std::fill_n(results, n, 0);
        for (const double shift : {-step, step})
          {
            std::transform(x[*axis], x[*axis] + n, shifted.begin(), [&](const double one) {
              return one + shift;
            });
            shared->evaluate(beside, n, values.data());
            for (std::size_t i = 0; i < n; ++i)
              results[i] += values[i] / (2 * shift);
          }
      }

      std::shared_ptr<const DataFunction> derivative(const unsigned int operand) const override
      {
        return axis ? nullptr : std::make_shared<FieldFunction>(shared, operand);
      }

      Interval range(const IntervalRule::Operands &x) const override
      {
        return axis ? Interval{-HUGE_VAL, HUGE_VAL} : shared->range(x);
      }

      bool may_hide_features(const IntervalRule::Operands &x) const override
      {
        return std::any_of(x.begin(),
                           x.begin() + n_operands(),
                           [&](const Interval &one) {
                             return one.width() > 2.5 * shared->sampler->spacing;
                           }) &&
               range(x).width() > 0;
      }

      std::optional<std::string> complaint() const override { return shared->complaint(); }

    private:
      const std::shared_ptr<SharedSampler> shared;
      const std::optional<unsigned int>    axis;
    };

    std::optional<double> optional_number(const Section     &section,
                                          const std::string &key,
                                          const std::string &text)
    {
      return text.empty() ? std::nullopt : section.parse(key, text, {}).constant();
    }

    std::unique_ptr<Sampler> read_array(const Source      &source,
                                        files::ReadOptions options,
                                        const unsigned int space_dimension)
    {
      if (std::error_code ignored; is_directory(options.path, ignored))
        options.path /= "solution.pvd";
      const bool is_named = !options.array.empty();
      if (!is_named)
        options.array = source.name;

      std::unique_ptr<Sampler> sampler;
      std::set<std::string>    arrays;
      const auto               take = [&](files::RawMesh mesh) {
        arrays = mesh.arrays;
        if (arrays.count(options.array) > 0)
          sampler = sample_mesh(std::move(mesh), space_dimension);
      };
      with_mesh_file(options, source.origin, take);
      arrays.erase("region");
      if (!sampler && !is_named && arrays.size() == 1)
        {
          options.array = *arrays.begin();
          with_mesh_file(options, source.origin, take);
        }
      if (!sampler)
        throw InputError(
          source.section.origin("Array"),
          fmt::format("'{}' has no array {}; {}",
                      options.path.string(),
                      quote(options.array),
                      arrays.empty() ?
                        "tideline reads them from VTK, Gmsh, XDMF, Exodus and UCD files" :
                        "set this key to one of " +
                          excerpt(fmt::format("{}", fmt::join(arrays, ", ")))));
      return sampler;
    }
  } // namespace

  std::shared_ptr<const DataFunction> read_field(const Source      &source,
                                                 const unsigned int space_dimension)
  {
    const Section    &section = source.section;
    const std::string outside =
      section.text("Outside",
                   "",
                   "The field has this value outside its data. With nearest it has that of the "
                   "nearest point; so it has by default, but with a warning.");
    const std::optional<double> fixed =
      optional_number(section, "Outside", lower_case(outside) == "nearest" ? "" : outside);

    std::unique_ptr<Sampler> sampler;
    if (is_image(source.path))
      {
        const ImageFrame frame(section, std::max(space_dimension, 2U));
        Image            image = read_image(source.path, source.origin);
        if (image.is_in_colour || image.dimension() > std::max(space_dimension, 2U) ||
            !std::all_of(image.values.begin(), image.values.end(), [](const float value) {
              return std::isfinite(value);
            }))
          throw InputError(source.origin,
                           fmt::format("'{}' {}",
                                       source.path.string(),
                                       image.is_in_colour ?
                                         "is in colour; save one channel as a grey image" :
                                       image.dimension() > std::max(space_dimension, 2U) ?
                                         "is a stack, but the space has no z; save one slice" :
                                         "has pixels that are no numbers; fill them"));
        sampler = sample_image(std::move(image), frame);
      }
    else
      sampler = read_array(
        source,
        {source.path,
         "",
         unquote(section.text("Array",
                              "",
                              "The field takes this array of the file. By default it takes that of "
                              "its own name, or the only one.")),
         section.integer("Component",
                         0,
                         "The field takes this component of a vector, counted from 1. With 0 the "
                         "array must be a scalar.",
                         0,
                         9),
         optional_number(
           section,
           "Time",
           section.text(
             "Time",
             "",
             "The field is taken at this time of a series. By default it is taken at the last."))},
        space_dimension);
    return std::make_shared<FieldFunction>(
      std::make_shared<SharedSampler>(std::move(sampler),
                                      fixed,
                                      outside.empty() ? std::optional(section.origin("Outside")) :
                                                        std::nullopt),
      std::nullopt);
  }
} // namespace tideline::data
