#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"

#include <fmt/format.h>

#ifndef TIDELINE_WITHOUT_ASSIMP
#  include <assimp/Importer.hpp>
#  include <assimp/scene.h>
#endif

namespace tideline::files
{
#ifdef TIDELINE_WITHOUT_ASSIMP
  RawMesh read_surface(std::string /*bytes*/, const std::string & /*extension*/)
  {
    throw MeshFault("needs Assimp, and this tideline was built without it; save the mesh as .vtu");
  }
#else
  namespace
  {
    /** Assimp believes a header, and makes up the elements that are missing. */
    void check_ply(const std::string &bytes)
    {
      ByteCursor body(bytes);
      if (!body.find("end_header"))
        throw MeshFault("ends within its header; save it again");
      body.line();

      std::size_t n_items = 0, least_bytes = 0, n = 0;
      bool        is_text = false;
      ByteCursor  header(std::string_view(bytes).substr(0, bytes.size() - body.rest.size()));
      for (std::string_view key; (key = header.word()) != "end_header"; header.line())
        if (key == "format")
          is_text = header.word() == "ascii";
        else if (key == "element")
          {
            const std::string name(header.word());
            if (name == "tristrips" || name == "cell" || name == "tetra")
              throw MeshFault("holds elements of the kind " + quote(name) +
                              "; save it with faces, or as .vtu");
            n_items += n = checked_count(header.number(), body.rest.size(), "of " + quote(name));
          }
        else if (key == "property")
          {
            const std::string_view type = header.word();
            const auto             has  = [&](const char *part) {
              return type.find(part) != std::string_view::npos;
            };
            least_bytes += n * (has("double") || has("64") ? 8 :
                                has("float")               ? 4 :
                                has("list")                ? 4 :
                                                             1);
          }
      checked_count(double(is_text ? n_items : least_bytes),
                    is_text ? std::count(body.rest.begin(), body.rest.end(), '\n') +
                                (bytes.back() == '\n' ? 0 : 1) :
                              body.rest.size(),
                    is_text ? "lines" : "bytes");
    }

    /** Assimp loses a vertex with a number such as .5, and passes over what it does not know. */
    std::string checked_obj(const std::string &text)
    {
      std::string result;
      for (ByteCursor file(text, '#'); file.has_word();)
        {
          const std::string_view key = ByteCursor(file).word();
          if (key == "curv" || key == "curv2" || key == "surf")
            throw MeshFault("holds the free-form shape " + quote(key) + "; export it as polygons");
          for (const char letter : file.line())
            {
              if (letter == '.' && key == "v" &&
                  std::isdigit(static_cast<unsigned char>(result.back())) == 0)
                result += '0';
              result += letter;
            }
          result += '\n';
        }
      return result;
    }

    /** Assimp reads in single precision. */
    void check_precision(const RawMesh &mesh)
    {
      double extent = 0;
      for (const Place &node : mesh.nodes)
        extent = std::max(extent, (node - mesh.nodes[0]).norm());
      if (!mesh.nodes.empty() && mesh.nodes[0].norm() > 1000 * extent)
        throw MeshFault("lies so far from the origin that single precision cannot hold its shape; "
                        "move it there, or save it as .msh or .vtu");
    }
  } // namespace

  RawMesh read_surface(std::string bytes, const std::string &extension)
  {
    const bool is_text = bytes.find('\0') == std::string::npos;
    if (extension == "ply")
      {
        check_ply(bytes);
        // Assimp takes a line feed after the header for part of its end, so it gets one to take.
        if (const std::size_t end = bytes.find("end_header\n");
            end != std::string::npos && bytes[end + 11] == '\n')
          bytes.insert(end + 11, "\n");
      }
    if (extension == "obj")
      bytes = checked_obj(bytes);
    if (extension == "stl" && is_text &&
        bytes.find("endfacet", bytes.rfind("endsolid")) != std::string::npos)
      throw MeshFault("goes on after its last 'endsolid'; save it again");
    if (extension == "stl" && is_text && bytes.find("endsolid") == std::string::npos)
      throw MeshFault("ends before 'endsolid'; save it again");

    // The line feed is the last line's end, without which Assimp drops it.
    bytes += is_text ? "\n" : "";
    Assimp::Importer importer;
    const aiScene   *scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), 0, extension.c_str());
    if (scene == nullptr)
      throw MeshFault(
        fmt::format("cannot be read ({}); save it again", excerpt(importer.GetErrorString())));

    // The groups of an OBJ file, and the solids of an STL file, count as they come.
    std::map<std::string, int> groups;
    RawMesh                    mesh;
    for (unsigned int m = 0; m < scene->mNumMeshes; ++m)
      {
        const aiMesh      &part  = *scene->mMeshes[m];
        const unsigned int first = mesh.nodes.size();
        const int group = groups.try_emplace(part.mName.C_Str(), groups.size() + 1).first->second;
        mesh.group_names[{2, group}] = part.mName.C_Str();
        for (unsigned int v = 0; part.mVertices != nullptr && v < part.mNumVertices; ++v)
          mesh.nodes.push_back(
            Place({part.mVertices[v].x, part.mVertices[v].y, part.mVertices[v].z}));
        for (unsigned int f = 0; part.mFaces != nullptr && f < part.mNumFaces; ++f)
          if (const aiFace &face = part.mFaces[f]; face.mNumIndices > 1)
            {
              Corners nodes(face.mIndices, face.mIndices + face.mNumIndices);
              for (unsigned int &node : nodes)
                node = first + checked_node(node, part.mNumVertices);
              mesh.add({Shape::polygon, face.mNumIndices},
                       nodes.data(),
                       nodes.size() > 2 ? group : RawMesh::no_group);
            }
      }
    check_precision(mesh);
    mesh.repeats_nodes = true;
    return mesh;
  }
#endif
} // namespace tideline::files
