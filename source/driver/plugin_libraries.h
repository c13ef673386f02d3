#ifndef tideline_driver_plugin_libraries_h
#define tideline_driver_plugin_libraries_h

#include <tideline/parameters/section.h>

#include <mpi.h>

namespace tideline
{
  /**
   * Loads those that the key `Plugin libraries` names, for the life of the process. Throws an
   * InputError that says why one cannot be used.
   */
  void load_plugin_libraries(const Section &root, MPI_Comm communicator);

  /** A registered plugin of any family. */
  struct PluginName
  {
    /** The key that chooses among its family, or else the section that it reads. */
    std::string family;
    std::string name;
    std::string description;

    /** The file that holds its code. */
    std::string library;
  };

  /** For the name of a registered one. */
  bool is_built_in_observer(const std::string &name);

  /** By family. */
  std::vector<PluginName> registered_plugins();
} // namespace tideline

#endif
