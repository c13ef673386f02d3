// VTK's XML format. deal.II's reader takes only files that deal.II has written for itself.
#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/formats.h"
#include "meshes/files/vtk_cells.h"
#include "meshes/files/xml.h"

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/format.h>
#include <zlib.h>

namespace tideline::files
{
  namespace
  {
    /** Several padded pieces may follow each other. */
    std::string from_base64(const std::string_view text)
    {
      std::string  bytes;
      unsigned int bits = 0, n_bits = 0;
      for (const unsigned char letter : text)
        if (const auto value =
              static_cast<unsigned char>(boost::beast::detail::base64::get_inverse()[letter]);
            value < 64)
          {
            bits = bits << 6 | value;
            if ((n_bits += 6) >= 8)
              bytes += static_cast<char>(bits >> (n_bits -= 8));
          }
        else if (letter == '=')
          n_bits = 0;
      return bytes;
    }

    class XmlReader
    {
    public:
      /** `depth` counts the files that have led to this one. */
      XmlReader(const std::string_view bytes,
                const ReadOptions     &options,
                RawMesh               &mesh,
                std::size_t           &n_cells,
                const unsigned int     depth)
        : options(options)
        , mesh(mesh)
        , n_cells(n_cells)
        , depth(depth)
      {
        // Appended data are no XML.
        std::string text(bytes.substr(0, bytes.find("<AppendedData")));
        if (ByteCursor tail(bytes.substr(text.size())); tail.find(">"))
          {
            appends_text = bytes.substr(text.size(), 40).find("base64") != std::string_view::npos;
            tail.find("_");
            appended = tail.rest;
            text += "</VTKFile>";
          }
        document = parse_xml(text);

        const Xml &file        = child(document, "VTKFile");
        header                 = encoding(attribute(file, "header_type", "UInt32"));
        compressor             = attribute(file, "compressor");
        const std::string type = attribute(file, "type");
        if (type == "Collection")
          read_collection(child(file, type));
        else if (type == "PUnstructuredGrid" || type == "PPolyData")
          for (const Xml *piece : children(child(file, type), "Piece"))
            read_file(attribute(*piece, "Source"));
        else if (type == "UnstructuredGrid" || type == "PolyData")
          for (const Xml *piece : children(child(file, type), "Piece"))
            read_piece(*piece, type == "PolyData");
        else
          throw MeshFault("is a " + quote(type) +
                          "; apply ParaView's filter Append Datasets, and save it as .vtu");
      }

    private:
      void read_file(const std::string &name)
      {
        if (depth > 1 || name.empty())
          throw MeshFault("has a piece that is no unstructured grid; save it as one .vtu file");
        ReadOptions own = options;
        own.path        = find_input(options.path.parent_path(), name);
        const XmlReader piece(read_beside(options, name), own, mesh, n_cells, depth + 1);
      }

      void read_collection(const Xml &collection)
      {
        const std::vector<const Xml *> sets = children(collection, "DataSet");
        std::vector<double>            times;
        for (const Xml *set : sets)
          times.push_back(ByteCursor(attribute(*set, "timestep", "0")).number());
        const double time = times[pick_time(times, options)];
        for (std::size_t k = 0; k < sets.size(); ++k)
          if (times[k] == time)
            read_file(attribute(*sets[k], "file"));
      }

      ByteCursor::Encoding encoding(const std::string &type) const
      {
        const bool is_big_endian =
          attribute(child(document, "VTKFile"), "byte_order") == "BigEndian";
        for (const unsigned int size : {1, 2, 4, 8})
          for (const std::string kind : {"Int", "UInt", "Float"})
            if (type == kind + std::to_string(8 * size) && (kind != "Float" || size >= 4))
              return {lower_case(kind)[0], size, is_big_endian};
        throw MeshFault("has an array of the unknown type " + quote(type) + "; save it again");
      }

      std::string unpack(ByteCursor stored) const
      {
        if (compressor.empty())
          return std::string(stored.bytes(stored.count("bytes", header)));

        if (compressor != "vtkZLibDataCompressor")
          throw MeshFault("is compressed by " + quote(compressor) +
                          "; save it with zlib, or without");
        const std::size_t         n_blocks = stored.count("blocks", header);
        const std::vector<double> sizes    = stored.numbers(2 + n_blocks, header);
        std::string               bytes;
        for (std::size_t block = 0; block < n_blocks; ++block)
          {
            // zlib shrinks by a factor of 1032 at most.
            const std::string_view packed =
              stored.bytes(checked_count(sizes[2 + block], stored.rest.size(), "bytes"));
            const double claimed = block + 1 == n_blocks && sizes[1] != 0 ? sizes[1] : sizes[0];
            uLongf       size    = checked_count(claimed, 1100 * packed.size(), "bytes");
            if (100 * claimed * double(n_blocks) > available_memory())
              throw MeshFault("unpacks to more than the memory can take; use a coarser mesh");
            bytes.resize(bytes.size() + size);
            if (uncompress(reinterpret_cast<Bytef *>(bytes.data() + bytes.size() - size),
                           &size,
                           reinterpret_cast<const Bytef *>(packed.data()),
                           packed.size()) != Z_OK)
              throw MeshFault("has compressed data that are damaged; save it again");
          }
        return bytes;
      }

      std::vector<double> values_of(const Xml &array) const
      {
        const std::string format = attribute(array, "format");
        if (format != "binary" && format != "appended")
          return ByteCursor(array.data()).all_numbers();

        std::string_view stored = array.data();
        if (format == "appended")
          stored = appended.substr(
            checked_count(array.get("<xmlattr>.offset", -1.), appended.size(), "bytes"));
        const ByteCursor::Encoding type  = encoding(attribute(array, "type"));
        const std::string          bytes = format == "binary" || appends_text ?
                                             unpack(ByteCursor(from_base64(stored))) :
                                             unpack(ByteCursor(stored));
        return ByteCursor(bytes).numbers(bytes.size() / type.size, type);
      }

      /** Empty if there is no array of that name. */
      std::vector<double> find_array(const Xml         &piece,
                                     const char        *part,
                                     const std::string &name) const
      {
        for (const Xml *arrays : children(piece, part))
          for (const Xml *array : children(*arrays, "DataArray"))
            if (name.empty() || attribute(*array, "Name") == name)
              return values_of(*array);
        return {};
      }

      void read_piece(const Xml &piece, const bool has_polygon_data)
      {
        const auto check = [&](const std::string &claim, const std::size_t found) {
          if (piece.get("<xmlattr>." + claim, 0.) != double(found))
            throw MeshFault(
              fmt::format("claims {} = {}, but has {}; save it again, with three coordinates",
                          claim,
                          quote(attribute(piece, claim)),
                          found));
        };
        VtkCells   cells(mesh, options, n_cells);
        const auto append = [&](const char *part, const std::vector<double> &types) {
          const std::vector<double> ends = find_array(piece, part, "offsets");
          check(std::string("NumberOf") + part, ends.size());
          cells.append(find_array(piece, part, "connectivity"), ends, types);
        };
        const std::vector<double> points = find_array(piece, "Points", "");
        check("NumberOfPoints", points.size() / 3);
        mesh.add_nodes(points);
        if (has_polygon_data)
          for (std::size_t k = 0; k < 4; ++k)
            append(std::array{"Verts", "Lines", "Polys", "Strips"}[k],
                   {VtkCells::polygon_data_types[k]});
        else
          append("Cells", find_array(piece, "Cells", "types"));

        for (const bool on_cells : {false, true})
          for (const Xml *arrays : children(piece, on_cells ? "CellData" : "PointData"))
            for (const Xml *array : children(*arrays, "DataArray"))
              cells.offer(attribute(*array, "Name"), on_cells, [&] { return values_of(*array); });
        cells.add_to_mesh();
        n_cells += cells.size();
      }

      const ReadOptions &options;
      RawMesh           &mesh;
      std::size_t       &n_cells;
      const unsigned int depth;

      Xml                  document;
      ByteCursor::Encoding header = ByteCursor::text;
      std::string          compressor;
      std::string_view     appended;
      bool                 appends_text = false;
    };
  } // namespace

  RawMesh read_vtu(const std::string_view bytes, const ReadOptions &options)
  {
    RawMesh         mesh;
    std::size_t     n_cells = 0;
    const XmlReader whole(bytes, options, mesh, n_cells, 0);
    return mesh;
  }
} // namespace tideline::files
