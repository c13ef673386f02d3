#include "meshes/gmsh_session.h"

#include "base/text.h"
#include "base/text_file.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <gmsh.h>

#include <clocale>
#include <cstdlib>
#include <cstring>
#include <sstream>

namespace tideline
{
  namespace
  {
    /** The file from `$MeshFormat` on, in the form that Gmsh writes. */
    std::string read_checked(const std::filesystem::path &path, const Origin &origin)
    {
      const auto fault = [&](const std::string &text) {
        return InputError(origin, fmt::format("'{}' {}", path.string(), text));
      };

      // A binary mesh is no text, and stays as it is.
      std::ifstream      file = open_input(path, origin);
      std::ostringstream content;
      if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored))
        content << file.rdbuf();
      std::string bytes = content.str();
      if (std::optional<std::string> text = decode_text(bytes))
        bytes = std::move(*text);

      bytes.erase(0, bytes.find_first_not_of(" \t\n"));
      if (bytes.rfind("$MeshFormat", 0) != 0)
        throw fault("is not a Gmsh mesh, which starts with $MeshFormat; save it from Gmsh as "
                    "version 2.2 or 4.1");
      if (bytes.find("$EndElements") == std::string::npos)
        throw fault("ends before its elements do; mesh the model in Gmsh and "
                    "save it again");
      return bytes;
    }
  } // namespace

  GmshSession::GmshSession(const std::filesystem::path &path, const Origin &origin)
  {
    const std::string bytes = read_checked(path, origin);
    std::string       name  = std::filesystem::temp_directory_path() / "tideline-XXXXXX";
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

    std::string failure;
    try
      {
        if (std::ofstream(folder / "mesh.msh", std::ios::binary) << bytes << std::flush)
          gmsh::open(folder / "mesh.msh");
        else
          failure = "no room for a copy in the temporary folder";
      }
    catch (const std::string &message)
      {
        failure = message;
      }
    catch (const std::exception &error)
      {
        failure = error.what();
      }
    if (!failure.empty())
      {
        close();
        boost::replace_all(failure, (folder / "mesh.msh").string(), path.filename().string());
        throw InputError(origin,
                         fmt::format("cannot read '{}' ({}); check that Gmsh opens it",
                                     path.string(),
                                     excerpt(failure)));
      }
  }

  GmshSession::~GmshSession()
  {
    close();
  }

  void GmshSession::close() const
  {
    gmsh::finalize();
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }
} // namespace tideline
