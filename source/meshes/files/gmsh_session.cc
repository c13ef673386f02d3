#include "meshes/files/gmsh_session.h"

#include "base/files.h"
#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <gmsh.h>

#include <clocale>
#include <cstdlib>
#include <cstring>

namespace tideline
{
  GmshSession::GmshSession()
  {
    std::string name = std::filesystem::temp_directory_path() / "tideline-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw RunError(
        fmt::format("cannot make a folder like '{}': {}; point TMPDIR at a writable folder",
                    name,
                    std::strerror(errno)));
    folder = name;

    // Gmsh adopts the user's locale, which would change how numbers are read.
    const std::string locale = std::setlocale(LC_ALL, nullptr);
    gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);
    std::setlocale(LC_ALL, locale.c_str());
    gmsh::option::setNumber("General.Terminal", 0);
  }

  GmshSession::~GmshSession()
  {
    gmsh::finalize();
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  void GmshSession::open(const std::string &bytes) const
  {
    write_file(folder / "mesh.msh", bytes);
    gmsh::open(folder / "mesh.msh");
  }

  RawMesh GmshSession::guarded(const std::function<RawMesh()> &work) const
  {
    std::string failure;
    try
      {
        return work();
      }
    catch (const MeshFault &)
      {
        throw;
      }
    catch (const RunError &)
      {
        throw;
      }
    catch (const std::string &message)
      {
        failure = message;
      }
    catch (const std::exception &error)
      {
        failure = error.what();
      }
    boost::replace_all(failure, (folder / "mesh.msh").string(), "the file");
    throw MeshFault(fmt::format("cannot be read ({}); check that Gmsh opens it", excerpt(failure)));
  }
} // namespace tideline
