#ifndef tideline_remeshing_gmsh_session_h
#define tideline_remeshing_gmsh_session_h

#include "base/host.h"

namespace tideline
{
  /**
   * The Gmsh library, for one mesh. The host program may use Gmsh too, so the session works in a
   * model of its own, and puts the host's model and options back.
   */
  class GmshSession
  {
  public:
    GmshSession();
    ~GmshSession();

    GmshSession(const GmshSession &)            = delete;
    GmshSession &operator=(const GmshSession &) = delete;

  private:
    const OwnSettings settings;
    const bool        is_guest;

    std::string                                 hosts_model;
    std::vector<std::pair<std::string, double>> hosts_options;
  };
} // namespace tideline

#endif
