#ifndef tideline_meshes_gmsh_session_h
#define tideline_meshes_gmsh_session_h

#include <tideline/base/errors.h>

#include <filesystem>

namespace tideline
{
  /**
   * Holds a mesh file open in the Gmsh library. Gmsh runs whatever is not a mesh as a script, and
   * also runs NAME.opt beside a mesh, and scripts can start programs. So it gets a checked copy,
   * alone in a private folder.
   */
  class GmshSession
  {
  public:
    GmshSession(const std::filesystem::path &path, const Origin &origin);
    ~GmshSession();

    GmshSession(const GmshSession &)            = delete;
    GmshSession &operator=(const GmshSession &) = delete;

  private:
    void close() const;

    std::filesystem::path folder;
  };
} // namespace tideline

#endif
