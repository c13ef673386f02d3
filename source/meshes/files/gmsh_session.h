#ifndef tideline_meshes_files_gmsh_session_h
#define tideline_meshes_files_gmsh_session_h

#include <filesystem>

namespace tideline
{
  /**
   * The Gmsh library, for one file. Gmsh runs whatever is not a mesh as a script, and also runs
   * NAME.opt beside a mesh, and scripts can start programs. So it gets a checked copy, alone in a
   * private folder.
   */
  class GmshSession
  {
  public:
    GmshSession();
    ~GmshSession();

    GmshSession(const GmshSession &)            = delete;
    GmshSession &operator=(const GmshSession &) = delete;

  private:
    std::filesystem::path folder;
  };
} // namespace tideline

#endif
