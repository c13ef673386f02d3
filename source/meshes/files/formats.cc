#include "meshes/files/formats.h"

#include "base/text.h"
#include "base/text_file.h"

#include <fmt/format.h>

namespace tideline::files
{
  namespace
  {
    bool is_among(const std::string &extension, const std::string &list)
    {
      return !extension.empty() && (list + " ").find(extension + " ") != std::string::npos;
    }

    /** Says what a file is that we do not read, and how to get one that we do. */
    MeshFault unread(const std::string &extension, const ReadOptions &options)
    {
      const std::string name = options.path.filename().string();
      if (is_among(extension, ".geo .step .stp .iges .igs .brep"))
        return MeshFault(fmt::format(
          "is a geometry and no mesh; mesh it by: gmsh \"{}\" -2, or with -3 for a solid", name));
      if (is_among(extension, ".png .tif .tiff .jpg .jpeg .bmp"))
        return MeshFault("is an image; set Mesh/Type = image, and give it as PNG or TIFF");
      if (is_among(extension, ".gz .zip .bz2 .xz"))
        return MeshFault("is packed; unpack it first");
      if (is_among(extension, ".h5 .hdf5"))
        return MeshFault("holds only arrays; name the .xdmf file that describes them");
      if (is_among(extension, ".mphtxt .mphbin .cdb .cas .foam"))
        return MeshFault(
          "has its program's own format; export it from there as .vtu, .inp or .unv");
      if (is_among(extension, ".bdf .nas .neu .p3d .wrl .diff"))
        return MeshFault("has a format that tideline does not read; " +
                         conversion(options, "gmsh"));
      if (is_among(extension,
                   ".xml .meshb .cgns .vol .su2 .node .ele .h5m .mdpa .ugrid .f3grid .tec .dat "
                   ".fem .post .dato .wkt"))
        return MeshFault("has a format that tideline does not read; " + conversion(options));
      return MeshFault("is not a Gmsh mesh, which starts with $MeshFormat, nor a VTK, XDMF, "
                       "Abaqus, Medit, MED, Exodus, UNV, UCD, "
                       "STL, OBJ, PLY or OFF file; if it is a mesh, " +
                       conversion(options));
    }
  } // namespace

  RawMesh read_any(std::string bytes, const ReadOptions &options)
  {
    const std::string extension   = lower_case(options.path.extension());
    const auto        starts_with = [&](const char *mark) { return bytes.rfind(mark, 0) == 0; };
    const auto        has_early   = [&](const char *mark) {
      return lower_case(bytes.substr(0, 2000)).find(mark) != std::string::npos;
    };
    if (starts_with("\x89HDF") && is_among(extension, ".med .rmed .mmed"))
      return read_med(options);
    if (starts_with("CDF") ||
        (starts_with("\x89HDF") && is_among(extension, ".e .exo .ex2 .exii .g .gen .nc")))
      return read_exodus(std::move(bytes), options);

    // A binary file is no text, and stays as it is.
    if (!has_early("\nbinary") && !has_early("\nformat binary"))
      if (std::optional<std::string> text = decode_text(bytes))
        bytes = std::move(*text);
    if (extension == ".stl")
      return read_surface(std::move(bytes), "stl");

    bytes.erase(0, bytes.find_first_not_of(" \t\n"));
    if (starts_with("$MeshFormat") || starts_with("$Comments") || starts_with("$NOD"))
      return read_gmsh(bytes, options);
    if (starts_with("#") && has_early("vtk datafile"))
      return read_vtk(bytes, options);
    if (starts_with("<") && has_early("<xdmf"))
      return read_xdmf(bytes, options);
    if (starts_with("<") && (has_early("<vtkfile") || extension == ".vtu"))
      return read_vtu(bytes, options);
    if (starts_with("ply"))
      return read_surface(std::move(bytes), "ply");
    if (extension == ".obj")
      return read_surface(std::move(bytes), "obj");
    if (has_early("meshversionformatted"))
      return read_medit(bytes, options);
    if (extension == ".off")
      return read_off(bytes, options);
    if (extension == ".unv")
      return read_unv(bytes, options);

    // deal.II saves UCD under the extension of Abaqus.
    if (is_among(extension, ".ucd .avs") ||
        (extension == ".inp" && bytes.find_first_of("#0123456789") == 0))
      return read_ucd(bytes, options);
    if (extension == ".inp")
      return read_abaqus(bytes, options);
    throw unread(extension, options);
  }
} // namespace tideline::files
