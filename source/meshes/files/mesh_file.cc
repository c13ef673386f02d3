#include "meshes/files/mesh_file.h"

#include <tideline/parameters/registry.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "meshes/files/raw_mesh.h"

#include <fmt/format.h>

#include <sstream>

namespace tideline
{
  namespace
  {
    /** The formats that have a signature go by it, and the others by the file's name. */
    RawMesh read_any(std::string bytes, const std::string &extension)
    {
      // A binary file is no text, and stays as it is.
      const auto is_binary = [&](const char *mark) {
        return bytes.substr(0, 600).find(mark) != std::string::npos;
      };
      if (!is_binary("\nBINARY") && !is_binary("\nformat binary"))
        if (std::optional<std::string> text = decode_text(bytes))
          bytes = std::move(*text);
      if (extension == ".stl")
        return read_surface(bytes, "stl");

      bytes.erase(0, bytes.find_first_not_of(" \t\n"));
      const auto starts_with = [&](const char *mark) { return bytes.rfind(mark, 0) == 0; };
      if (starts_with("$MeshFormat") || starts_with("$Comments"))
        return read_gmsh(std::move(bytes));
      if (starts_with("# vtk DataFile"))
        return read_vtk(bytes);
      if (starts_with("<"))
        return read_vtu(bytes);
      if (starts_with("ply"))
        return read_surface(bytes, "ply");
      if (extension == ".obj")
        return read_surface(bytes, "obj");
      if (extension == ".inp")
        return read_abaqus(bytes);
      throw MeshFault("is not a Gmsh mesh, which starts with $MeshFormat, nor a .vtk, .vtu, .inp, "
                      ".stl, .obj or .ply file; save it as one of these");
    }

    class File : public Mesh
    {
    public:
      File(const Section &section, const Context &context)
        : context(context)
        , path(section.path("Path",
                            "The mesh is read from this Gmsh, VTK, VTU, Abaqus, STL, OBJ or PLY "
                            "file. Its groups give the ids and names of boundaries and regions."))
        , origin(section.origin("Path"))
      {}

      CoarseMesh create() const override
      {
        if (path.empty())
          throw InputError(origin, "is empty; name a mesh file");
        return read_mesh(path, context.dimension, context.space_dimension, origin);
      }

    private:
      const Context               context;
      const std::filesystem::path path;
      const Origin                origin;
    };

    const Registration<Mesh, File> file_mesh("file", "A mesh from Gmsh or another program.");
  } // namespace

  CoarseMesh read_mesh(const std::filesystem::path &path,
                       const unsigned int           dimension,
                       const unsigned int           space_dimension,
                       const Origin                &origin)
  {
    std::ifstream      file = open_input(path, origin);
    std::ostringstream content;
    if (std::error_code ignored; is_regular_file(path, ignored))
      {
        // A cell takes at most about 100 bytes of a file.
        check_memory(double(file_size(path)) / 100, min_bytes_per_cell, origin);
        content << file.rdbuf();
      }
    try
      {
        CoarseMesh mesh = to_coarse_mesh(
          read_any(content.str(), lower_case(path.extension())), dimension, space_dimension);
        mesh.origin = origin;
        return mesh;
      }
    catch (const MeshFault &fault)
      {
        throw InputError(origin, fmt::format("'{}' {}", path.string(), fault.what()));
      }
  }
} // namespace tideline
