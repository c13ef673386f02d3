#ifndef tideline_parameters_registry_h
#define tideline_parameters_registry_h

#include <tideline/base/interface.h>
#include <tideline/parameters/section.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace tideline
{
  /**
   * The plugins of one family, such as Motion or Integrator. A plugin's constructor takes its own
   * section and the family's `Context`. It reads its parameters and does no other work, because
   * every plugin is constructed so that its keys are known, whether it is chosen or not.
   */
  template <typename Family>
  class Registry
  {
  public:
    using Context = typename Family::Context;

    struct Entry
    {
      std::string                                                              description;
      std::function<std::unique_ptr<Family>(const Section &, const Context &)> create;

      const char *built_for;
    };

    static std::multimap<std::string, Entry> &entries()
    {
      static std::multimap<std::string, Entry> all;
      return all;
    }

    /** Makes the plugin that `key` names. Its section is inside `section`. */
    static std::unique_ptr<Family> select(const Section     &section,
                                          const std::string &key,
                                          const std::string &fallback,
                                          const std::string &description,
                                          const Context     &context)
    {
      std::vector<std::string> names;
      for (const auto &entry : entries())
        names.push_back(entry.first);
      const std::string chosen = section.choice(key, fallback, names, description);
      if (entries().count(chosen) > 1)
        section.reject(key, "two plugins are named '" + chosen + "'; rename one");

      const std::string       reason = section.origin(key).key + " is " + chosen;
      std::unique_ptr<Family> result;
      for (const auto &[name, entry] : entries())
        if (auto plugin = entry.create(section.subsection(name), context); name == chosen)
          result = std::move(plugin);
        else
          section.subsection(name).mark_unused(reason);
      return result;
    }

    /** Makes every plugin, for families of which all act. They share `section`. */
    static std::multimap<std::string, std::unique_ptr<Family>> create_all(const Section &section,
                                                                          const Context &context)
    {
      std::multimap<std::string, std::unique_ptr<Family>> all;
      for (const auto &[name, entry] : entries())
        all.emplace(name, entry.create(section, context));
      return all;
    }
  };

  /**
   * Adds a plugin to its family. Define one in the plugin's own file:
   *
   * @code
   * const Registration<Motion, Twist> twist("twist", "Turns the rim.");
   * @endcode
   *
   * Further arguments go to the constructor, after the section and the context.
   */
  template <typename Family, typename Plugin>
  struct Registration
  {
    template <typename... Extra>
    Registration(const std::string &name, const std::string &description, const Extra &...extra)
    {
      Registry<Family>::entries().insert(
        {name,
         {description,
          [=](const Section &section, const typename Family::Context &context) {
            return std::make_unique<Plugin>(section, context, extra...);
          },
          TIDELINE_BUILT_FOR}});
    }
  };
} // namespace tideline

#endif
