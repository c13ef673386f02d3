#ifndef tideline_remeshing_gmsh_session_h
#define tideline_remeshing_gmsh_session_h

#include "base/host.h"

#include <filesystem>

namespace tideline
{
  /**
   * The Gmsh library, for one file. Gmsh runs whatever is not a mesh as a script, and also runs
   * NAME.opt beside a mesh, and scripts can start programs. So it gets a checked copy, alone in a
   * private folder.
   *
   * The host program may use Gmsh too. The session then works in a model of its own, and puts the
   * host's model and options back.
   */
  class GmshSession
  {
  public:
    GmshSession();
    ~GmshSession();

    GmshSession(const GmshSession &)            = delete;
    GmshSession &operator=(const GmshSession &) = delete;

  private:
    const OwnSettings     settings;
    const bool            is_guest;
    std::filesystem::path folder;

    std::string                                 hosts_model;
    std::vector<std::pair<std::string, double>> hosts_options;
  };
} // namespace tideline

#endif
