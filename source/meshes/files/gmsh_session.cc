#include "meshes/files/gmsh_session.h"

#include "base/text.h"
#include <tideline/base/errors.h>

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
} // namespace tideline
