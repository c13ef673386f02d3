#include "meshes/files/mesh_file.h"

#include <tideline/parameters/registry.h>

#include "base/text.h"
#include "base/text_file.h"
#include "meshes/files/coarse_mesh.h"
#include "meshes/files/formats.h"
#include "meshes/files/welding.h"

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    class File : public Mesh
    {
    public:
      File(const Section &section, const Context &context)
        : context(context)
        , section(section)
        , path(section.path("Path",
                            "The mesh is in this file, such as one from Gmsh, ParaView, FEniCS, "
                            "Abaqus, Salome or Cubit. Its groups name boundaries and regions."))
        , group_files(section.paths("Group files",
                                    "These files, separated by ';', add their groups to the mesh, "
                                    "as FEniCS's files of facet markers do."))
        , group_array(
            unquote(section.text("Group array",
                                 "",
                                 "This array of cell data gives the groups of a VTK or XDMF file. "
                                 "By default one of the usual names is taken.")))
        , is_periodic(
            section.choice("Periodic",
                           "auto",
                           {"auto", "true", "false"},
                           "This tells whether the periodic sides of a Gmsh file are joined. With "
                           "auto they are, unless a condition names them.") != "false")
      {}

      CoarseMesh create() const override
      {
        const Origin origin = section.origin("Path");
        if (path.empty())
          throw InputError(origin, "is empty; name a mesh file");
        CoarseMesh mesh;
        with_mesh_file({path, group_array}, origin, [&](files::RawMesh raw) {
          std::set<std::string> arrays = raw.arrays;
          for (const std::filesystem::path &file : group_files)
            with_mesh_file(
              {file, group_array}, section.origin("Group files"), [&](files::RawMesh other) {
                arrays.merge(other.arrays);
                add_groups(raw, other);
              });
          if (!group_array.empty() && arrays.count(group_array) == 0)
            throw InputError(section.origin("Group array"),
                             "the mesh has no such array" +
                               (arrays.empty() ?
                                  "; remove this key" :
                                  "; " + suggest(group_array, {arrays.begin(), arrays.end()})));
          mesh = to_coarse_mesh(std::move(raw), context.dimension, context.space_dimension);
        });
        mesh.origin = origin;
        if (!is_periodic)
          mesh.periodic_vertices.clear();
        return mesh;
      }

    private:
      const Context                            context;
      const Section                            section;
      const std::filesystem::path              path;
      const std::vector<std::filesystem::path> group_files;
      const std::string                        group_array;
      const bool                               is_periodic;
    };

    const Registration<Mesh, File> file_mesh("file",
                                             "The mesh comes from Gmsh or another program.");
  } // namespace

  void with_mesh_file(const files::ReadOptions                  &options,
                      const Origin                              &origin,
                      const std::function<void(files::RawMesh)> &work)
  {
    open_input(options.path, origin);
    try
      {
        files::RawMesh raw = files::read_any(read_beside(options, ""), options);
        check_nodes(raw);
        work(std::move(raw));
      }
    catch (const files::MeshFault &fault)
      {
        throw InputError(origin, fmt::format("'{}' {}", options.path.string(), fault.what()));
      }
  }

  CoarseMesh read_mesh(const std::filesystem::path &path,
                       const unsigned int           dimension,
                       const unsigned int           space_dimension,
                       const Origin                &origin)
  {
    CoarseMesh mesh;
    with_mesh_file({path}, origin, [&](files::RawMesh raw) {
      mesh = to_coarse_mesh(std::move(raw), dimension, space_dimension);
    });
    mesh.origin = origin;
    return mesh;
  }
} // namespace tideline
