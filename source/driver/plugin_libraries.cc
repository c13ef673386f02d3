#include "driver/plugin_libraries.h"

#include <tideline/integrators/integrator.h>
#include <tideline/meshes/mesh.h>
#include <tideline/model/term.h>
#include <tideline/output/observer.h>
#include <tideline/parameters/registry.h>

#include "base/collective.h"
#include "base/files.h"
#include "base/text.h"
#include "base/text_file.h"
#include "discretizations/discretization.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

namespace tideline
{
  namespace
  {
    std::string library_holding(const void *address)
    {
      Dl_info holder{};
      dladdr(address, &holder);
      return holder.dli_fname != nullptr ? holder.dli_fname : "";
    }

    template <typename Family>
    void add_family(std::vector<PluginName> &plugins, const std::string &family)
    {
      for (const auto &[name, entry] : Registry<Family>::entries())
        plugins.push_back({family, name, entry.description, library_holding(entry.built_for)});
    }

    /** The parts of TIDELINE_BUILT_FOR, each with its remedy. */
    void compare_builds(const std::string &theirs, const std::function<void(std::string)> &refuse)
    {
      const std::string              prefix = "tideline plugin for ";
      const std::vector<std::string> found  = split(theirs.substr(prefix.size()), ',');
      const std::vector<std::string> ours =
        split(std::string(TIDELINE_BUILT_FOR).substr(prefix.size()), ',');
      const std::array<const char *, 3> causes = {"another version of tideline's interface",
                                                  "another version of deal.II",
                                                  "the other flavour of deal.II"};
      for (std::size_t i = 0; i < ours.size(); ++i)
        if (const std::string part = i < found.size() ? found[i] : ""; part != ours[i])
          refuse(fmt::format("was built against {}: {} instead of '{}'; build it again with "
                             "this tideline's CMake package",
                             causes.at(i),
                             quote(part),
                             ours[i]));
    }

    /** The loader crashes on a file that ends before the table at its end. */
    bool is_cut_short(const std::string &bytes)
    {
      ElfW(Ehdr) header{};
      bytes.copy(reinterpret_cast<char *>(&header), sizeof(header));
      return bytes.rfind(ELFMAG, 0) == 0 &&
             header.e_shoff + std::size_t(header.e_shnum) * header.e_shentsize > bytes.size();
    }

    void load(const std::filesystem::path &path, const Origin &named_at)
    {
      const auto refuse = [&](const std::string &message) {
        throw InputError(named_at, fmt::format("'{}' {}", path.string(), message));
      };

      // Loading runs the library's code, which may crash if it was built for something else.
      open_input(path, named_at);
      const std::string bytes = read_file(path).value_or("");
      const std::string mark  = "tideline plugin for interface ";
      if (is_cut_short(bytes))
        refuse("is cut short; build it or copy it again");
      if (bytes.find(mark) == std::string::npos)
        refuse("is not a library of tideline plugins; name the compiled library, and define a "
               "Registration in it");
      for (std::size_t at = 0; (at = bytes.find(mark, at)) != std::string::npos; ++at)
        compare_builds(bytes.c_str() + at, refuse);

      const std::string file = absolute(path).string();
      if (dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr)
        refuse(fmt::format(
          "cannot be loaded: {}; build it again with this tideline's CMake package", dlerror()));

      const std::vector<PluginName> plugins      = registered_plugins();
      const auto                    is_from_here = [&](const PluginName &plugin) {
        std::error_code ignored;
        return equivalent(path, plugin.library, ignored);
      };
      if (std::none_of(plugins.begin(), plugins.end(), is_from_here))
        refuse("registers no plugin; define its Registration outside any function, and compile it "
               "without -fvisibility=hidden");
      for (const PluginName &plugin : plugins)
        for (const PluginName &other : plugins)
          if (&other != &plugin && other.family == plugin.family &&
              lower_case(other.name) == lower_case(plugin.name) && is_from_here(plugin))
            refuse(fmt::format(
              "adds {} to {}, but that name is already taken by '{}'; rename the plugin",
              quote(plugin.name),
              plugin.family,
              other.library));
    }
  } // namespace

  void load_plugin_libraries(const Section &root, MPI_Comm communicator)
  {
    const std::string key = "Plugin libraries";
    for (const std::filesystem::path &path :
         root.paths(key,
                    "These shared libraries, separated by ';', add your own motions, integrators, "
                    "terms, meshes or observers."))
      collectively(communicator, [&] { load(path, root.origin(key)); });
  }

  bool is_built_in_observer(const std::string &name)
  {
    return library_holding(Registry<Observer>::entries().find(name)->second.built_for) ==
           library_holding(TIDELINE_BUILT_FOR);
  }

  std::vector<PluginName> registered_plugins()
  {
    std::vector<PluginName> plugins;
    add_family<Mesh>(plugins, "Mesh/Type");
    add_family<Motion>(plugins, "Motion/Type");
    add_family<Term>(plugins, "Equation/Terms");
    add_family<Discretization>(plugins, "Discretization/Type");
    add_family<Integrator>(plugins, "Time/Integrator");
    add_family<Observer>(plugins, "Output");
    return plugins;
  }
} // namespace tideline
